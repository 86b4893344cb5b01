package protocol

import (
	"bytes"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

var joins = Config{Answers: Join | Items, RevealNames: true}

func marked(his records, c Config, secret string) *Bob {
	bob := rt.Must(NewBob(his, c))
	bob.MarkEdition([]byte(secret))
	return bob
}

// fetch asks about her records at the places.
func fetch(t testing.TB, hers records, places, parts []int, q Query, bob *Bob) *Fetched {
	t.Helper()
	var some records
	for _, place := range places {
		some = append(some, hers[place])
	}
	alice := rt.Must(NewAlice(some, q))
	alice.Parts = parts
	f := fetchBy(t, alice, bob)
	f.Places = places
	return f
}

func fetchSince(t testing.TB, hers records, since int, q Query, bob *Bob) *Fetched {
	alice := rt.Must(NewAlice(hers, q))
	alice.Since = since
	return fetchBy(t, alice, bob)
}

func fetchBy(t testing.TB, alice *Alice, bob *Bob) *Fetched {
	t.Helper()
	herEnd, hisEnd := net.Pipe()
	defer herEnd.Close()
	go func() { _, _ = bob.Answer(t.Context(), hisEnd, hisEnd, nil) }()
	var spool bytes.Buffer
	if err := alice.Fetch(t.Context(), herEnd, herEnd, &spool); err != nil {
		t.Fatal(err)
	}
	return rt.Must(ReadFetched(io.NewSectionReader(bytes.NewReader(spool.Bytes()), 0, int64(spool.Len()))))
}

func opened(t testing.TB, hers records, q Query, answers ...*Fetched) (rows []similarity.Row, err error) {
	err = Open(t.Context(), hers, q, answers, nil, rt.Collect(&rows))
	return rows, err
}

func TestAPrivateJoinIsTheClearOneHoweverItIsDealt(t *testing.T) {
	t.Parallel()
	rng, q, withRows := rt.Rand(1), Query{Join: true}, 0
	for trial := range 60 {
		positions, values := 1+rng.IntN(11), 1+rng.IntN(9)
		hers, his := rt.KeyRecords(rng, 1+rng.IntN(6), positions, values), rt.KeyRecords(rng, 1+rng.IntN(6), positions, values)
		if trial%2 == 0 {
			hers, his = append(hers, hers[0], his[0]), append(his, his[0])
		}
		for _, side := range []records{hers, his} {
			for i := 0; trial%3 == 0 && i < len(side); i++ {
				side[i].Recipe, positions = rt.Recipe, 1
			}
		}
		bobs, want := []*Bob{marked(his, joins, "s"), marked(his, joins, "s")}, rt.Joined(hers, his)
		withRows += min(len(want), 1)
		if got := private(t, hers, q, bobs[0]); !slices.Equal(got, want) {
			t.Fatalf("trial %d:\n got %+v\nwant %+v", trial, got, want)
		}
		var answers []*Fetched
		for places := range slices.Chunk(rng.Perm(len(hers)), 1+rng.IntN(len(hers))) {
			for parts := range slices.Chunk(rng.Perm(positions), 1+rng.IntN(positions)) {
				answers = append(answers, fetch(t, hers, places, parts, q, bobs[rng.IntN(2)]))
			}
		}
		if got := rt.Must(opened(t, hers, q, append(answers, answers[0])...)); !slices.Equal(got, want) {
			t.Fatalf("trial %d, dealt:\n got %+v\nwant %+v", trial, got, want)
		}
		if rows, err := opened(t, hers, q, answers[1:]...); !errors.Is(err, errIncomplete) || len(rows) > 0 {
			t.Fatalf("trial %d, with an answer missing: %v", trial, err)
		}
	}
	if withRows < 50 {
		t.Errorf("only %d trials had rows", withRows)
	}
}

func TestAJoinOfManyPiecesAndACrowdedKey(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(2)
	his := slices.Repeat(records{rt.Keyed("same", "x", "y")}, joinkey.MaxHolders)
	his = append(append(his, rt.Keyed("more", "x", "")), rt.KeyRecords(rng, 300, 2, 500)...)
	hers := append(rt.KeyRecords(rng, 2*pieceSize+3, 2, 500), his[0])
	bob := marked(his, joins, "s")
	checkRows(t, private(t, hers, Query{Join: true}, bob), rt.Joined(hers, his))
	if bob.Crowded() != 1 {
		t.Errorf("%d crowded keys", bob.Crowded())
	}
}

func TestJoinsOfBandsItemsAndPaddedSets(t *testing.T) {
	t.Parallel()
	hers, his := records{rt.Range(0, 30), rt.Range(90, 92)}, records{rt.Range(10, 35), rt.Range(50, 60), rt.Range(29, 30)}
	bands := func(sets records) (keys records) {
		for _, r := range sets {
			keys = append(keys, rt.Must(minhash.Bands(t.Context(), r, 0.5, 0)))
		}
		return keys
	}
	checkRows(t, private(t, bands(hers), Query{Join: true}, marked(bands(his), joins, "s")), rt.Joined(bands(hers), bands(his)))

	padding := joins
	padding.Pad = 16
	items := private(t, hers, Query{Items: true}, rt.Must(NewBob(his, Config{Answers: Items, RevealNames: true, Pad: 16})))
	checkRows(t, private(t, hers, Query{Join: true, Items: true, Pad: 7}, marked(his, padding, "s")), items)
	for _, r := range private(t, hers, Query{Join: true}, marked(his, padding, "s")) {
		if r.SizeB.Known || r.Jaccard.Known || !r.AInB.Known {
			t.Errorf("%+v", r)
		}
	}
}

func TestBatchesByPairsGiveTheRowsOfOneQuery(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(3)
	for name, s := range allScenarios() {
		if s.query.Join {
			continue
		}
		hers := slices.Concat(s.hers, s.hers, s.hers, s.hers)
		if s.hers[0].Set != nil {
			hers[1], hers[2] = rt.Range(3, 4), rt.Range(90, 93)
		}
		bob := marked(s.his, s.config(), "s")
		var answers []*Fetched
		for places := range slices.Chunk(rng.Perm(len(hers)), 3-2*bob.config.MaxRecords) {
			answers = append(answers, fetch(t, hers, places, nil, s.query, bob))
		}
		got := rt.Must(opened(t, hers, s.query, answers...))
		if name != "blind" && name != "noisy" {
			checkRows(t, got, private(t, hers, s.query, bob))
		} else if again := rt.Must(opened(t, hers, s.query, answers...)); len(got) != len(hers)*len(s.his) || !slices.Equal(got, again) {
			t.Errorf("%s: %+v", name, got)
		}
		if _, err := opened(t, hers, s.query, answers[1:]...); !errors.Is(err, errIncomplete) {
			t.Errorf("%s, with an answer missing: %v", name, err)
		}
	}
}

func TestAnswersOfTwoVersionsAreNeverMixed(t *testing.T) {
	t.Parallel()
	hers, his, q := records{rt.Keyed("a", "x", "y")}, records{rt.Keyed("b", "x", "y")}, Query{Join: true}
	first := fetch(t, hers, []int{0}, []int{0}, q, marked(his, joins, "s"))
	for name, other := range map[string]*Bob{
		"changed":        marked(records{rt.Keyed("b", "x", "z")}, joins, "s"),
		"another secret": marked(his, joins, "t"),
		"no secret":      rt.Must(NewBob(his, joins)),
		"no names":       marked(his, Config{Answers: Join}, "s"),
	} {
		if rows, err := opened(t, hers, q, first, fetch(t, hers, []int{0}, []int{1}, q, other)); err == nil || len(rows) > 0 {
			t.Errorf("%s: %+v", name, rows)
		}
	}
}

func TestAJoinIsChargedByItsElements(t *testing.T) {
	t.Parallel()
	hers := rt.KeyRecords(rt.Rand(4), 10, 4, 5)
	for want, parts := range map[int][]int{3: {2}, 5: {3, 0}, 10: {0, 1, 2, 3}} {
		request := hello{Version: version, ID: make([]byte, idSize), Records: len(hers),
			Query: parameters{Protocol: joinName, Form: hers[0].Form()}}
		for _, part := range parts {
			request.Parts = append(request.Parts, part+1)
		}
		in := rt.Must(marked(hers, joins, "s").Inspect(bytes.NewReader(helloAlone(request))))
		if in.Charge != want || in.Items != int64(10*len(parts)) {
			t.Errorf("%v: %+v", parts, in)
		}
		request.Parts = append(request.Parts, request.Parts[0])
		if _, err := respond(marked(hers, joins, "s"), helloAlone(request)); err == nil || !strings.Contains(err.Error(), "twice") {
			t.Errorf("with a part twice: %v", err)
		}
	}
}

func TestEveryCutAndFlipOfAJoinGivesNoRow(t *testing.T) {
	t.Parallel()
	s := largeScenarios()["join"]
	request, state := s.oneWay(t)
	response := rt.Must(respond(rt.Must(NewBob(s.his, s.config())), request)).Bytes()
	for bad := range damaged(response) {
		var rows []similarity.Row
		err := rt.Must(ReadState(bytes.NewReader(state))).ReadResponse(t.Context(), bytes.NewReader(bad), rt.Collect(&rows))
		if !fault.IsRemote(err) || len(rows) > 0 {
			t.Fatalf("a response of %d bytes: %v, %+v", len(bad), err, rows)
		}
	}
}

type closeWatch struct {
	net.Conn
	closed bool
}

func (c *closeWatch) Close() error {
	c.closed = true
	return c.Conn.Close()
}

func TestAskClosesBeforeItOpensAJoin(t *testing.T) {
	t.Parallel()
	his := []record.Record{rt.Keyed("b", "x")}
	herEnd, hisEnd := net.Pipe()
	go func() { _, _ = marked(his, joins, "s").Answer(t.Context(), hisEnd, hisEnd, nil) }()
	conn, rows := &closeWatch{Conn: herEnd}, 0
	err := rt.Must(NewAlice(his, Query{Join: true})).Ask(t.Context(), conn, conn, func(similarity.Row) error {
		if rows++; !conn.closed {
			t.Error("a row came while the connection was open")
		}
		return nil
	})
	if err != nil || rows != 1 {
		t.Errorf("%d rows, %v", rows, err)
	}
}

func TestEachFetchOfSomePartsHasItsOwnKeys(t *testing.T) {
	t.Parallel()
	hers := records{rt.Keyed("a", "x")}
	alice, seen := rt.Must(NewAlice(hers, Query{Join: true})), map[string]bool{}
	alice.Parts = []int{0}
	for range 3 {
		herEnd, hisEnd := net.Pipe()
		var request bytes.Buffer
		go func() {
			_, _ = marked(hers, joins, "s").Answer(t.Context(), io.TeeReader(hisEnd, &request), hisEnd, nil)
		}()
		rt.Must(0, alice.Fetch(t.Context(), herEnd, herEnd, io.Discard))
		_, blinded := content(request.Bytes())
		seen[string(blinded)] = true
	}
	if len(seen) != 3 {
		t.Error("a blind served two requests")
	}
}
