package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/crypto/fastjoin"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// loaded returns the Bob who has loaded each of the collections in turn, under one history.
func loaded(t *testing.T, c Config, collections ...records) (bob *Bob) {
	c.History = filepath.Join(t.TempDir(), "history")
	for _, his := range collections {
		bob = marked(his, c, "s")
	}
	return bob
}

func TestEveryProtocolGivesLastingNumbers(t *testing.T) {
	t.Parallel()
	for name, s := range allScenarios() {
		c := s.config()
		if c.RevealNames = false; c.Noise != 0 || s.query.Fast {
			continue
		}
		// His first record is the newer, and number 1 has been withdrawn.
		c.History = filepath.Join(t.TempDir(), "history")
		marked(records{s.his[1], s.his[1]}, c, "s")
		marked(records{s.his[1], s.his[1], s.his[0]}, c, "s")
		bob := marked(s.his, c, "s")
		c.History = ""
		want := private(t, s.hers, s.query, marked(records{s.his[1], s.his[0]}, c, "s"))
		for i := range want {
			want[i].IndexB *= 2
			want[i].B = []string{"#1", "", "#3"}[want[i].IndexB]
		}
		got := private(t, s.hers, s.query, bob)
		for i := 0; name == "blind" && i < len(got); i++ {
			got[i].Score = want[i].Score
		}
		checkRows(t, got, want)
	}
}

func TestAnAliceWhoKnowsOfNoHistorySeesHisRecordsAsGiven(t *testing.T) {
	t.Parallel()
	a, b := rt.Keyed("a", "x"), rt.Keyed("b", "y")
	v := specAsk(loaded(t, joins, records{a}, records{b, a}), []int{1}, []string{"x"}, false)
	if hits := v.lookUp(0, v.outputs[0][0]); len(hits) != 1 || hits[0].number != 1 || hits[0].name != "a" {
		t.Errorf("%+v", hits)
	}
}

func TestSheMayAskOnlySinceALoad(t *testing.T) {
	t.Parallel()
	his := rt.KeyRecords(rt.Rand(1), 7, 2, 1000)
	bob := loaded(t, joins, his[:2], his[:5], his, his[:6])
	for since := -1; since < 9; since++ {
		for _, knows := range []bool{true, false} {
			h := hello{
				Version: version, ID: newID(), Query: parameters{Protocol: joinName, Form: bob.form}, Records: 1, Parts: []int{1},
				History: knows, Since: since,
			}
			in := rt.Must(bob.Inspect(bytes.NewReader(helloAlone(h))))
			allowed := since == 0 || knows && (since == 2 || since == 5)
			if (in.Refusal == nil) != allowed || allowed && in.Served != 6-since {
				t.Errorf("since %d: %d records, %v", since, in.Served, in.Refusal)
			}
		}
	}
}

func TestRecentRecordsGoByTheRulesOfTheWholeCollection(t *testing.T) {
	t.Parallel()
	old := slices.Repeat(records{rt.Keyed("a long name", "x", "")}, joinkey.MaxHolders)
	hers, q := records{rt.Keyed("a", "x", "y")}, Query{Join: true}
	bob := loaded(t, joins, old, append(old, rt.Keyed("b", "x", "y")))
	recent := fetchSince(t, hers, joinkey.MaxHolders, q, bob)
	if terms := recent.header.Terms; terms.Records != 1 || terms.Join.LongestName != len("a long name") {
		t.Errorf("%+v, %+v", terms, terms.Join)
	}
	none := fetch(t, hers, []int{0}, []int{1}, q, bob) // which gives her his numbers
	none.Places, q.Partial = []int{-1}, true
	if rows := rt.Must(opened(t, hers, q, recent, none)); len(rows) != 1 || rows[0].Keys != "2" || rows[0].IndexB != joinkey.MaxHolders {
		t.Errorf("%+v", rows)
	}
}

func TestBadNumbersGiveNoRow(t *testing.T) {
	t.Parallel()
	s := scenarios()["sets"]
	bob := loaded(t, Config{}, s.his[:1], s.his)
	const bitmap = 2 * 20
	for want, change := range map[string]func(*accept, []byte){
		"out of order":              func(_ *accept, data []byte) { data[3] = 2 },
		"not the one that":          func(_ *accept, data []byte) { data[bitmap-1] ^= 1 },
		"a number for each":         func(_ *accept, data []byte) { data[bitmap] = 0b101 },
		"give a number for each":    func(_ *accept, data []byte) { data[bitmap] = 0b1 },
		"does not go with":          func(t *accept, _ []byte) { t.History.Since = 1 },
		"version 1 of the protocol": func(t *accept, _ []byte) { t.Version = 1 },
	} {
		request, state := s.oneWay(t)
		response := rt.Must(respond(bob, request)).Bytes()
		terms := rt.Must(wire.ReadMap[accept](wire.NewReader(bytes.NewReader(response)), wire.Accept))
		_, data := content(response)
		change(&terms, data)
		var rows []similarity.Row
		err := rt.Must(ReadState(bytes.NewReader(state))).ReadResponse(t.Context(), bytes.NewReader(message(wire.Accept, terms, data)), rt.Collect(&rows))
		if !fault.IsRemote(err) || !strings.Contains(err.Error(), want) || len(rows) > 0 {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAnEstimateFromSomeBandsGoesByTheirNumber(t *testing.T) {
	t.Parallel()
	hers := records{rt.Must(minhash.Bands(t.Context(), rt.Range(0, 50), 0.5, 0))}
	q := Query{Join: true}
	some := fetch(t, hers, []int{0}, []int{0, 1, 2, 3}, q, marked(hers, joins, "s"))
	if _, err := opened(t, hers, q, some); !errors.Is(err, errIncomplete) {
		t.Errorf("four bands gave %v", err)
	}
	q.Partial = true
	if rows := rt.Must(opened(t, hers, q, some)); len(rows) != 1 || rows[0].Jaccard.Value != 1 || rows[0].Low.Value > 0.9 {
		t.Errorf("%+v", rows)
	}
}

// Whatever size of batch a refusal names, every batch of that size is answered.
func TestABatchThatHeSuggestsIsAnswered(t *testing.T) {
	t.Parallel()
	rng, suggested := rt.Rand(2), 0
	for trial := range 500 {
		positions := 1 + rng.IntN(30)
		hers, his := rt.KeyRecords(rng, 1+rng.IntN(200), positions, 99), rt.KeyRecords(rng, 1+rng.IntN(100), positions, 99)
		c, q := Config{Answers: Join}, Query{Join: true}
		switch trial % 4 {
		case 0:
			c, q = Config{}, Query{}
		case 1:
			c.Answers, c.MaxRecords, q.Fast = FastJoin, rng.IntN(2)*rng.IntN(200), true
		}
		if c.MaxRecords == 0 { // which he applies before any limit that may follow from his data
			c.MaxItems, c.MaxWork = int64(rng.IntN(2)*rng.IntN(2000)), int64(rng.IntN(2)*rng.IntN(3000+90_000*rng.IntN(2)))
		}
		bob := marked(his, c, "s")
		refusal := func(records, parts int) *Refusal {
			h := hello{Version: version, ID: newID(), Query: rt.Must(Query{Rule: similarity.NewRule(hers[0]), Join: q.Join, Fast: q.Fast}.parameters()), Records: records}
			var sizes []byte
			for _, r := range hers[:records] {
				sizes = append(sizes, be32(r.Size())...)
			}
			for part := 0; part < parts && q.Join; part++ {
				h.Parts, sizes = append(h.Parts, part+1), nil
			}
			_, err := respond(bob, message(wire.Hello, h, sizes))
			refusal, _ := errors.AsType[*Refusal](err)
			return refusal
		}
		var batch int
		if r := refusal(len(hers), positions); r != nil {
			_, after, _ := strings.Cut(r.Mend, "in batches of ")
			_, _ = fmt.Sscanf(after, "%d", &batch)
		}
		if batch == 0 {
			continue
		}
		suggested++
		if !q.Join {
			positions = 1
		}
		most := positions * batch
		if q.Fast {
			most = fastjoin.Within(most)
		}
		if r := refusal(joinkey.Batch(len(hers), positions, most)); r != nil {
			t.Fatalf("trial %d: batches of %d are refused too: %v", trial, batch, r)
		}
		if c.Answers == Join && c.MaxWork == 0 && refusal(joinkey.Batch(len(hers), positions, positions*(batch+1))) == nil {
			t.Fatalf("trial %d: he suggests %d where more would do", trial, batch)
		}
	}
	if suggested < 80 {
		t.Errorf("only %d refusals named a batch", suggested)
	}
}
