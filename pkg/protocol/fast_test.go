package protocol

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
)

var (
	fastJoins = Config{Answers: Join | FastJoin | Items, RevealNames: true}
	fast      = Query{Join: true, Fast: true}
)

// smallBlocks makes a block hold so many elements, for a test that is not parallel.
func smallBlocks(t *testing.T, most int) {
	row := &table[slices.IndexFunc(table, func(p protocol) bool { return p.id == FastJoin })]
	row.steps = fastSteps{smallBlocks: most}
	t.Cleanup(func() { row.steps = fastSteps{} })
}

func TestAFastJoinIsTheClearOneAcrossBlocks(t *testing.T) {
	rng, trials := rt.Rand(1), 6
	if testing.Short() {
		trials = 2
	}
	sets := func(n int) (sets records) {
		for range n {
			from := rng.IntN(60)
			sets = append(sets, rt.Range(from, from+20+rng.IntN(40)))
		}
		return sets
	}
	for trial := range trials {
		hers, his, parts := sets(2+rng.IntN(300)), sets(1+rng.IntN(40)), 1
		switch trial % 3 {
		case 0: // match keys, of which many repeat and some are missing
			parts = 3 + rng.IntN(9)
			hers, his = rt.KeyRecords(rng, len(hers), parts, 30), rt.KeyRecords(rng, 700, parts, 300)
		case 2:
			for _, side := range []records{hers, his} {
				for i := range side {
					side[i] = rt.Must(minhash.Bands(t.Context(), side[i], 0.5, 0))
				}
			}
			parts = hers[0].Size()
		}
		smallBlocks(t, len(hers)*((parts-1)/2)+rng.IntN(len(hers))) // three blocks, or four
		checkRows(t, private(t, hers, fast, marked(his, fastJoins, "s")), rt.Joined(hers, his))
	}
}

// The batches overlap, come in any order, and may be of either join.
func TestAFastJoinInBatches(t *testing.T) {
	long(t)
	t.Parallel()
	rng := rt.Rand(2)
	hers, his := rt.KeyRecords(rng, 5, 3, 3), rt.KeyRecords(rng, 6, 3, 3)
	bob := marked(his, fastJoins, "s")
	answers := []*Fetched{fetch(t, hers, []int{4, 1, 0}, []int{2, 0}, fast, bob), fetch(t, hers, []int{3, 2, 1}, []int{0, 1, 2}, fast, bob)}
	if _, err := opened(t, hers, fast, answers...); !errors.Is(err, errIncomplete) {
		t.Errorf("with an answer missing: %v", err)
	}
	answers = append(answers, fetch(t, hers, []int{0, 4}, []int{1}, Query{Join: true}, bob))
	checkRows(t, rt.Must(opened(t, hers, fast, answers...)), rt.Joined(hers, his))
}

// One Alice asks twice about two blocks, and one request is answered twice. Records are alike, and keys missing.
func TestNothingRecursInAFastJoin(t *testing.T) {
	long(t)
	smallBlocks(t, 1)
	side := slices.Repeat(records{rt.Keyed("r", "x", "")}, 9)
	alice, bob := rt.Must(NewAlice(side, fast)), marked(side, fastJoins, "s")
	alice.Parts = []int{0, 1}
	var messages [][]byte
	for range 2 {
		var request bytes.Buffer
		heard, answer := io.Pipe()
		asked, ask := io.Pipe()
		go func() { _, _ = bob.Answer(t.Context(), io.TeeReader(asked, &request), answer, nil) }()
		rt.Must(0, alice.Fetch(t.Context(), heard, ask, io.Discard))
		messages = append(messages, request.Bytes())
	}
	messages = append(messages, rt.Must(respond(bob, messages[0])).Bytes(), rt.Must(respond(bob, messages[0])).Bytes())
	seen := map[[12]byte]bool{}
	for n, m := range messages {
		_, data := content(m)
		step := 1
		if n < 2 { // all that she sends is in whole 16s
			step = 16
		}
		for i := 0; i+12 <= len(data); i += step {
			if seen[[12]byte(data[i:])] {
				t.Fatalf("%x recurs, so a secret or a seed was used twice", data[i:i+12])
			}
			seen[[12]byte(data[i:])] = true
		}
	}
}

func fastHello(form records, n int, parts ...int) hello {
	return hello{Version: version, ID: make([]byte, idSize), Records: n, Parts: parts, Query: parameters{Protocol: fastName, Form: form[0].Form()}}
}

func TestAFastJoinIsChargedByItsCells(t *testing.T) {
	his := rt.KeyRecords(rt.Rand(4), 10, 4, 5)
	for _, c := range []struct {
		records, parts, counted int
	}{
		{1, 1, 704}, {1, 4, 707}, {1000, 4, 4302}, {2000, 4, 8000},
		{582_250, 4, 2_329_000}, {1_000_000, 3, 3_000_000},
	} {
		request := helloAlone(fastHello(his, c.records, []int{1, 2, 3, 4}[:c.parts]...))
		for _, limit := range []int{c.counted, c.counted - 1} {
			bob := marked(his, Config{Answers: FastJoin, MaxItems: int64(limit)}, "s")
			summary, err := bob.Answer(t.Context(), bytes.NewReader(request), io.Discard, nil)
			if summary.Charge != (c.counted+3)/4 || summary.Accepted != (limit == c.counted) {
				t.Errorf("%+v, with at most %d items: %+v, %v", c, limit, summary, err)
			}
		}
	}
}

func TestHugeFastJoinsAllocateLittle(t *testing.T) {
	his := records{rt.Keyed("b", "x", "y")}
	bob, alice := marked(his, fastJoins, "s"), rt.Must(NewAlice(his, fast))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for want, n := range map[string]int{
		"its end where data belongs": 2_000_000, "its end where|Bob's memory": 1 << 30, `2\^30`: 1<<30 + 1, "no records": 0, "from 1": math.MaxInt,
	} {
		if _, err := respond(bob, message(wire.Hello, fastHello(his, n, 1), make([]byte, 1<<20))); !regexp.MustCompile(want).MatchString(fmt.Sprint(err)) {
			t.Errorf("%d records: %v", n, err)
		}
	}
	terms := accept{Version: version, ID: alice.hello.ID, Records: math.MaxInt32, Join: &joinTerms{Entries: math.MaxInt32, LongestName: 1 << 16}}
	_, err := replay(alice, message(wire.Accept, terms, make([]byte, 1<<20)))
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; !fault.IsRemote(err) || spent > 64<<20 {
		t.Errorf("%d bytes allocated; %v", spent, err)
	}
}

// The part is larger than a block, and she sends a quarter of its table.
func TestBobWaitsForAllOfAnOversizedTable(t *testing.T) {
	his := records{rt.Keyed("b", "x")}
	bob, request := marked(his, fastJoins, "s"), message(wire.Hello, fastHello(his, 2_400_000, 1), make([]byte, 17<<20))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	heard, asked := io.Pipe()
	go func() { // this outlasts the time that he would need to start
		_, _ = asked.Write(request[:len(request)-100])
		time.Sleep(200 * time.Millisecond)
		_ = asked.Close()
	}()
	_, err := bob.Answer(t.Context(), heard, io.Discard, nil)
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; !fault.IsRemote(err) || spent > 64<<20 {
		t.Errorf("%d bytes allocated; %v", spent, err)
	}
}

// unreleased returns what Bob makes of a request that he should turn down before he charges for it.
func unreleased(t *testing.T, bob *Bob, request []byte) error {
	_, err := bob.AnswerThrough(t.Context(), bytes.NewReader(request), io.Discard, Gate{Release: func(Summary) *Refusal {
		t.Error("he charged")
		return nil
	}})
	return err
}

func TestABadFastRequestIsRefusedFreeOfCharge(t *testing.T) {
	t.Parallel()
	his := records{rt.Keyed("b", "x")}
	request, _ := scenario{hers: his, query: fast}.oneWay(t)
	_, good := content(request)
	const firstPoint = 16 + 16*1407
	with := func(at int, b []byte) []byte { return slices.Concat(good[:at], b, good[at+len(b):]) }
	prime := slices.Concat([]byte{1, 7: 0, 0xe4}, bytes.Repeat([]byte{0xff}, 7))
	for _, c := range []struct {
		want string
		data []byte
	}{
		{"outside the field", with(16, prime)}, {"outside the field", with(firstPoint-16, prime)},
		{"invalid point", with(firstPoint, make([]byte, 32))}, {"invalid point", with(firstPoint+32, encoding(specQ()))},
		{"invalid point", with(len(good)-32, []byte{1})},
		{"its end where data belongs", good[:len(good)-1]}, {"more data than it declares", append(good[:len(good):len(good)], 0)},
	} {
		err := unreleased(t, marked(his, fastJoins, "s"), message(wire.Hello, fastHello(his, 1, 1), c.data))
		if !fault.IsRemote(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with %q, got %v", c.want, err)
		}
	}
}

func TestABobWithNoRoomOnDiskSaysSoFreeOfCharge(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "private-name")
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, missing)
	}
	his := records{rt.Keyed("b", "x", "y")}
	err := unreleased(t, marked(his, fastJoins, "s"), helloAlone(fastHello(his, 2_000_000, 1, 2)))
	refusal, _ := errors.AsType[*Refusal](err)
	if refusal == nil || !strings.Contains(refusal.Mend, "TMPDIR") || strings.Contains(refusal.Message+refusal.Mend, "private-name") {
		t.Errorf("%v", err)
	}
}

func TestAQueueKeepsOrderAndStopsAtEitherEnd(t *testing.T) {
	data := make([]byte, (queuePieces+9)*queuePiece+5)
	for i := range len(data) / 4096 {
		copy(data[i*4096:], be32(i))
	}
	var read, written bytes.Buffer
	fill := func(_ context.Context, w io.Writer) error { return copyN(w, bytes.NewReader(data), len(data)) }
	rt.Must(0, readAhead(t.Context(), bytes.NewReader(data), int64(len(data)-1), func(_ context.Context, r io.Reader) error {
		_, err := read.ReadFrom(r)
		return err
	}))
	rt.Must(0, writeBehind(t.Context(), func(p []byte) error { rt.Must(written.Write(p)); return nil }, fill))
	if !bytes.Equal(read.Bytes(), data[:len(data)-1]) || !bytes.Equal(written.Bytes(), data) {
		t.Error("the bytes differ")
	}
	stop := errors.New("stop")
	for n, err := range []error{
		writeBehind(t.Context(), func([]byte) error { return stop }, fill),
		writeBehind(t.Context(), func([]byte) error { return nil }, func(context.Context, io.Writer) error { return stop }),
		readAhead(t.Context(), bytes.NewReader(data), int64(len(data)), func(context.Context, io.Reader) error { return stop }),
	} {
		if !errors.Is(err, stop) {
			t.Errorf("%d: %v", n, err)
		}
	}
}
