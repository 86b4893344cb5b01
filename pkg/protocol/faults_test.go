package protocol

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// damaged yields a message cut at each byte, and with a bit flipped in each byte.
func damaged(message []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := range message {
			flipped := bytes.Clone(message)
			flipped[i] ^= 1 << (i % 8)
			if !yield(message[:i]) || !yield(flipped) {
				return
			}
		}
	}
}

// replay has alice, whose request is long gone, read a response.
func replay(alice *Alice, response []byte) (rows []similarity.Row, err error) {
	if blind, ok := alice.asker.(*blindAsker); ok {
		blind.sketches = make(chan [][]uint64, 1)
	}
	if alice.query.Join {
		err = alice.ReadResponse(context.Background(), bytes.NewReader(response), rt.Collect(&rows))
		return rows, err
	}
	err = alice.readResponse(context.Background(), wire.NewReader(bytes.NewReader(response)), rt.Collect(&rows))
	return rows, err
}

// recorded returns an Alice who has asked, and the exchange.
func recorded(t testing.TB, s scenario) (*Alice, *Bob, *transcript) {
	alice, bob := rt.Must(NewAlice(s.hers, s.query)), rt.Must(NewBob(s.his, s.config()))
	x := talkAs(t, alice, bob)
	if x.aliceErr != nil || x.bobErr != nil {
		t.Fatal(x.aliceErr, x.bobErr)
	}
	return alice, bob, x
}

func TestEveryCutAndFlipIsAnErrorAndNoWrongRow(t *testing.T) {
	t.Parallel()
	for name, s := range scenarios() {
		alice, bob, x := recorded(t, s)
		checkRows(t, rt.Must(replay(alice, x.response.Bytes())), x.rows)
		for response := range damaged(x.response.Bytes()) {
			if rows, err := replay(alice, response); !fault.IsRemote(err) || !slices.Equal(rows, x.rows[:len(rows)]) {
				t.Fatalf("%s, a response of %d bytes: %v, %+v", name, len(response), err, rows)
			}
		}
		for request := range damaged(x.request.Bytes()) {
			response, bobErr := respond(bob, request)
			if rows, err := replay(alice, response.Bytes()); !fault.IsRemote(bobErr) || !fault.IsRemote(err) || len(rows) > 0 {
				t.Fatalf("%s, a request of %d bytes: Bob %v, Alice %v, %+v", name, len(request), bobErr, err, rows)
			}
		}
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	t.Parallel()
	s := scenarios()["sets"]
	_, state := s.oneWay(t)
	for file := range damaged(state) {
		if _, err := ReadState(bytes.NewReader(file)); err == nil {
			t.Fatalf("read a damaged state of %d bytes", len(file))
		}
	}
	for file := range damaged(preparedFile(t, s.his, similarity.NewRule(s.his[0]), Config{})) {
		if _, err := ReadPrepared(bytes.NewReader(file), Config{}); err == nil {
			t.Fatalf("read a damaged prepared file of %d bytes", len(file))
		}
	}
}

// message frames a header and data with good checksums.
func message[Header any](t wire.Type, header Header, data ...[]byte) []byte {
	var b bytes.Buffer
	w := wire.NewWriter(&b)
	_ = wire.WriteMap(w, t, header)
	_, _ = w.Write(slices.Concat(data...))
	_ = w.End()
	return b.Bytes()
}

func TestBadRequestsAreRefusedWithTheirCause(t *testing.T) {
	t.Parallel()
	_, bob, x := recorded(t, scenarios()["sets"])
	_, data := content(x.request.Bytes())
	size, point := data[:4], data[4:36]
	good := hello{Version: version, ID: make([]byte, idSize),
		Query: parametersOf(similarity.NewRule(rt.Range(0, 1)), 0), Records: 1}
	with := func(change func(*hello)) []byte {
		h := good
		change(&h)
		return message(wire.Hello, h, data)
	}
	for want, request := range map[string][]byte{
		"speaks another protocol":    []byte("GET / HTTP/1.1\r\n\r\n"),
		"hung up":                    nil,
		"a response where a request": x.response.Bytes(),
		"not version 2":              with(func(h *hello) { h.Version = 2 }),
		`the protocol "next"`:        with(func(h *hello) { h.Query.Protocol = "next" }),
		"no id or no records":        with(func(h *hello) { h.Records = 0 }),
		"does not go with a set":     with(func(h *hello) { h.Query.Protocol = "hamming" }),
		"an empty set":               message(wire.Hello, good, make([]byte, 4)),
		"invalid point":              message(wire.Hello, good, data[:68], make([]byte, 32)),
		"a point is repeated":        message(wire.Hello, good, size, point, point, point),
		"more data than it declares": message(wire.Hello, good, data, point),
		"its end where data belongs": message(wire.Hello, good, size, point),
	} {
		if _, err := respond(bob, request); !fault.IsRemote(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestBadResponsesGiveNoScore(t *testing.T) {
	t.Parallel()
	s := scenarios()["sets"]
	s.his = s.his[:1]
	alice, _, x := recorded(t, s)
	_, data := content(x.response.Bytes())
	size, body := data[:4], data[len(data)-3*(32+6):]
	replies, tags := body[:96], body[96:]
	good := accept{Version: version, ID: alice.hello.ID, Records: 1, Sizes: true}
	rt.Must(replay(alice, message(wire.Accept, good, size, replies, tags)))
	for want, response := range map[string][]byte{
		"speaks another protocol":    []byte("SSH-2.0-OpenSSH\r\n"),
		"a request where a response": x.request.Bytes(),
		"does not give the sizes":    message(wire.Accept, accept{Version: version, ID: good.ID, Records: 1}),
		"no shard 3 of 2": message(wire.Accept,
			accept{Version: version, ID: good.ID, Records: 1, Sizes: true, Shard: 3, Shards: 2}),
		"invalid point": message(wire.Accept, good, size, make([]byte, 96), tags),
		"out of order":  message(wire.Accept, good, size, replies, tags[6:], tags[:6]),
	} {
		if rows, err := replay(alice, response); len(rows) > 0 || !fault.IsRemote(err) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v and %d rows", want, err, len(rows))
		}
	}
}

func TestDeclaredSizesAllocateLittle(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	huge := []byte{0xff, 0xff, 0xff, 0xff}
	for name, s := range allScenarios() {
		alice, bob, _ := recorded(t, s)
		many := alice.hello
		many.Records = math.MaxInt32
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err1 := respond(bob, message(wire.Hello, alice.hello, huge))
		_, err2 := respond(bob, message(wire.Hello, many, huge))
		_, err3 := replay(alice, message(wire.Accept,
			accept{Version: version, ID: many.ID, Records: 1, Sizes: true, Names: true}, huge, huge))
		_, err4 := replay(alice, message(wire.Accept, accept{Version: version, ID: many.ID, Records: math.MaxInt32}, huge))
		_, err5 := ReadPrepared(bytes.NewReader(message(wire.Prepared, preparedHeader{Version: version, Query: many.Query,
			Records: math.MaxInt32}, make([]byte, 4), huge, []byte{31: 1})), Config{})
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; slices.Contains([]error{err1, err2, err3, err4, err5}, nil) ||
			spent > 2<<20 {
			t.Errorf("%s: %d bytes allocated; %v", name, spent, errors.Join(err1, err2, err3, err4, err5))
		}
	}
}

func TestRefusalsComeBeforeAnyWordOfHisData(t *testing.T) {
	t.Parallel()
	sets := records{rt.Range(0, 10), rt.Range(0, 5)}
	sketch := func(k int) records { return rt.Sketches(minhash.Params{Scheme: record.Multi, K: k}, sets[0]) }
	other := records{{Recipe: "trigram/1 char n=4", Set: sets[0].Set}}
	prepared := rt.Must(ReadPrepared(bytes.NewReader(preparedFile(t, sets, similarity.NewRule(sets[0]), Config{})),
		Config{}))
	turning, long := scenarios()["exact"], rt.Sketches(minhash.Params{Scheme: record.Fast, K: 4096, Bits: 1}, sets[0])
	oneOfLong := Query{Rule: similarity.Rule{Form: long[0].Form(), Sample: 1}}
	for _, c := range []struct {
		hers  records
		query Query
		bob   *Bob
		code  Code
		want  string
	}{
		{sets, Query{}, rt.Must(NewBob(other, Config{})), Mismatch,
			`"test/1" and Bob's is "trigram/1 char n=4" trigram -n 4 FILE`},
		{sketch(4), Query{}, rt.Must(NewBob(sketch(5), Config{})), Mismatch, "minhash -k 5"},
		{sets, Query{}, rt.Must(NewBob(sketch(5), Config{})), Mismatch, "Bob serves a sketch"},
		{sketch(4), Query{}, prepared, Mismatch, "prepared file"},
		{sets, Query{}, rt.Must(NewBob(sets, Config{MinItems: 6})), Policy, "has 5 items"},
		{sets, Query{BlindSketch: 50}, rt.Must(NewBob(sets, Config{MinItems: 6})), Policy, "has 5 items"},
		{sets, Query{}, rt.Must(NewBob(sets, Config{MaxItems: 14})), Policy, "at most 14"},
		{sets, Query{BlindSketch: 50}, rt.Must(NewBob(sets, Config{MaxItems: 99})), Policy, "at most 99"},
		{sets, Query{}, rt.Must(NewBob(sets, Config{MaxWork: 123})), Policy, "Config.MaxWork"},
		{sketch(4), Query{}, rt.Must(NewBob(sets, Config{Pad: 8})), Policy, "only exact queries"},
		{sets, Query{BlindSketch: 4}, rt.Must(NewBob(sets, Config{Pad: 8})), Policy, "only exact queries"},
		{turning.hers, turning.query, rt.Must(NewBob(turning.his, Config{MaxRotations: new(0)})), Policy, "allows ±0"},
		{long, oneOfLong, rt.Must(NewBob(sets, Config{MaxItems: 100})), Policy, "at most 100"},
		{long, oneOfLong, rt.Must(NewBob(sets, Config{MaxWork: 100})), Policy, "Config.MaxWork"},
		{sketch(1 << 16), Query{}, rt.Must(NewBob(slices.Repeat(sets, 300), Config{})), Policy, "his memory"},
	} {
		x := talk(t, c.hers, c.query, c.bob)
		refusal, _ := errors.AsType[*Refusal](x.aliceErr)
		if refusal == nil || refusal.Code != c.code || !strings.Contains(refusal.Message+" "+refusal.Mend, c.want) {
			t.Errorf("want a refusal with %q, got %v", c.want, x.aliceErr)
		}
		if first := wire.Type(x.response.Bytes()[len(wire.Magic)+1]); first != wire.Refuse {
			t.Errorf("%q: the response opens with %v", c.want, first)
		}
	}
	private(t, sets, Query{}, rt.Must(NewBob(sets, Config{MinItems: 5, MaxItems: 15, MaxWork: 124})))
}

func TestALimitDoesNotTurnOnAHiddenSize(t *testing.T) {
	t.Parallel()
	for limit := range int64(60) {
		refused := func(size int) bool {
			bob := rt.Must(NewBob(records{rt.Range(0, size)}, Config{MaxWork: limit + 1}))
			return talk(t, records{rt.Range(0, 2)}, Query{BlindSketch: 1}, bob).aliceErr != nil
		}
		if refused(17) != refused(32) {
			t.Fatalf("a limit of %d tells 17 items from 32", limit+1)
		}
	}
}

// leaving accepts the response's header, and is then gone.
type leaving struct{ writes int }

func (l *leaving) Write(p []byte) (int, error) {
	if l.writes++; l.writes > 1 {
		return 0, io.ErrClosedPipe
	}
	return len(p), nil
}

// The sketches would take Bob many minutes, so this test ends only if a failed
// ping stops him.
func TestWorkStopsWhenAliceIsGone(t *testing.T) {
	t.Parallel()
	form := minhash.Params{Scheme: record.Multi, K: 1 << 18}.Form(rt.Recipe)
	request := message(wire.Hello, hello{Version: version, ID: make([]byte, idSize),
		Query: parametersOf(similarity.Rule{Form: form}, 0), Records: 1})
	bob := rt.Must(NewBob(slices.Repeat(records{rt.Range(0, 100_000)}, 100), Config{}))
	if _, err := bob.Answer(t.Context(), bytes.NewReader(request), &leaving{}, nil); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("Bob ended with %v", err)
	}
}

// reframed gives a fuzzed header and data good checksums, so that they reach the
// code behind the framing, which has a fuzz target of its own.
func reframed(t wire.Type, header, data []byte) []byte {
	return message(t, msgpack.RawMessage(header), data)
}

func addSeed(f *testing.F, which int, m []byte) {
	_, data := content(m)
	f.Add(uint8(which), m[len(wire.Magic)+12:][:binary.BigEndian.Uint32(m[len(wire.Magic)+8:])], data)
}

func sortedScenarios() (all []scenario) {
	byName := allScenarios()
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		all = append(all, byName[name])
	}
	return all
}

func FuzzRequest(f *testing.F) {
	var bobs []*Bob
	for i, s := range sortedScenarios() {
		_, _, x := recorded(f, s)
		c := s.config()
		c.MaxItems, c.MaxWork = 1500, 1000
		bobs = append(bobs, rt.Must(NewBob(s.his, c)))
		addSeed(f, i, x.request.Bytes())
	}
	f.Fuzz(func(t *testing.T, which uint8, header, data []byte) {
		if _, err := respond(bobs[int(which)%len(bobs)], reframed(wire.Hello, header, data)); err != nil &&
			!fault.IsRemote(err) {
			t.Fatalf("Bob blames himself: %v", err)
		}
	})
}

func FuzzResponse(f *testing.F) {
	var alices []*Alice
	for i, s := range sortedScenarios() {
		alice := rt.Must(NewAlice(s.hers, s.query))
		clear(alice.hello.ID) // each fuzzing process draws its own Alice
		alices = append(alices, alice)
		addSeed(f, i, talkAs(f, alice, rt.Must(NewBob(s.his, s.config()))).response.Bytes())
	}
	f.Fuzz(func(t *testing.T, which uint8, header, data []byte) {
		rows, _ := replay(alices[int(which)%len(alices)], reframed(wire.Accept, header, data))
		for _, r := range rows {
			for _, share := range []float64{r.Jaccard.Value, r.Distance.Value, r.Low.Value, r.High.Value,
				r.AInB.Value, r.BInA.Value} {
				if !(share >= 0 && share <= 1) {
					t.Fatalf("an impossible row: %+v", r)
				}
			}
		}
	})
}

func FuzzStoredFiles(f *testing.F) {
	for _, s := range sortedScenarios() {
		if s.query.BlindSketch > 0 {
			continue
		}
		_, state := s.oneWay(f)
		addSeed(f, 0, state)
		if rule := rt.Must(NewAlice(s.hers, s.query)).Rule(); parametersOf(rule, 0).Protocol != "hamming" {
			addSeed(f, 1, preparedFile(f, s.his, rule, Config{}))
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, header, data []byte) {
		if which%2 == 1 {
			if bob, err := ReadPrepared(bytes.NewReader(reframed(wire.Prepared, header, data)), Config{}); err == nil {
				if p := bob.prepared; len(p.lists) != len(bob.names)*p.perPair {
					t.Fatalf("%d lists for %d records", len(p.lists), len(bob.names))
				}
			}
		} else if alice, err := ReadState(bytes.NewReader(reframed(wire.State, header, data))); err == nil {
			var again bytes.Buffer
			if err := alice.WriteState(&again); err != nil {
				t.Fatal(err)
			}
			rt.Must(ReadState(&again))
		}
	})
}

// A list costs some work however short it is, and long vectors some memory beside his tables.
func TestLimitsCountWhatSmallAndLongRecordsCost(t *testing.T) {
	t.Parallel()
	ones := slices.Repeat(records{rt.Range(0, 1)}, 100)
	sketches := func(k, bits int) records {
		return rt.Sketches(minhash.Params{Scheme: record.Multi, K: k, Bits: bits}, ones...)
	}
	for name, c := range map[string]struct {
		hers, his records
		sealed    bool
		limits    Config
	}{
		"one-item sets":        {ones[:1], ones, false, Config{MaxWork: 8 * 200}},
		"sealed one-item sets": {ones[:1], ones, true, Config{MaxWork: 8 * 300}},
		"one value":            {sketches(1, 0)[:1], sketches(1, 0), true, Config{MaxWork: 8 * 300}},
		"one position":         {sketches(1, 1), sketches(1, 1)[:1], false, Config{MaxWork: 8 * 300}},
		"one sealed position":  {sketches(1, 1), sketches(1, 1)[:1], true, Config{MaxWork: 14 * 700}},
		"long 1-bit sketches":  {sketches(100, 1)[:16], sketches(100, 1)[:1], true, Config{MaxItems: 3199}},
	} {
		if _, refused := errors.AsType[*Refusal](talk(t, c.hers, Query{Sealed: c.sealed}, rt.Must(NewBob(c.his, c.limits))).aliceErr); !refused {
			t.Errorf("%s were not refused", name)
		}
	}
}
