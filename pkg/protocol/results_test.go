package protocol

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"runtime"
	"slices"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type records = []record.Record

// open is a Bob whose rows should equal the clear ones in every field.
var open = Config{RevealNames: true, RevealSize: true}

// A transcript is an exchange as each party saw it.
type transcript struct {
	request, response bytes.Buffer
	rows              []similarity.Row
	aliceErr, bobErr  error
}

// talk runs a query over a connection with no buffer, on which a party that wrote
// at the wrong moment would hang.
func talk(t testing.TB, hers records, q Query, bob *Bob) *transcript {
	return talkAs(t, rt.Must(NewAlice(hers, q)), bob)
}

func talkAs(t testing.TB, alice *Alice, bob *Bob) *transcript {
	var x transcript
	herEnd, hisEnd := net.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer hisEnd.Close()
		_, x.bobErr = bob.Answer(t.Context(), io.TeeReader(hisEnd, &x.request), hisEnd, nil)
	}()
	x.aliceErr = alice.Ask(t.Context(), io.TeeReader(herEnd, &x.response), herEnd, rt.Collect(&x.rows))
	_ = herEnd.Close()
	<-done
	return &x
}

// long leaves a test out of the short runs: make quick, the race detector and the other arithmetic paths.
func long(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
}

func private(t testing.TB, hers records, q Query, bob *Bob) []similarity.Row {
	t.Helper()
	x := talk(t, hers, q, bob)
	if x.aliceErr != nil || x.bobErr != nil {
		t.Fatalf("Alice: %v; Bob: %v", x.aliceErr, x.bobErr)
	}
	return x.rows
}

func checkRows(t testing.TB, got, want []similarity.Row) {
	t.Helper()
	if len(want) == 0 || len(got) != len(want) {
		t.Fatalf("%d rows, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("row %d:\n got %+v\nwant %+v", i, got[i], want[i])
		}
	}
}

func checkPrivateIsClear(t *testing.T, rule similarity.Rule, hers, his records) {
	t.Helper()
	checkRows(t, private(t, hers, Query{Rule: rule}, rt.Must(NewBob(his, open))), rt.Clear(t, rule, hers, his))
}

func TestSetsAroundLaneAndWorkerCounts(t *testing.T) {
	rng := rt.Rand(1)
	for _, workers := range []int{1, 3} {
		old := runtime.GOMAXPROCS(workers)
		t.Cleanup(func() { runtime.GOMAXPROCS(old) })
		sizes := []int{1, 7, 8, 9, 17, 255, 256, 257, 256*workers + 1}
		if workers == 1 {
			sizes = append(sizes, batchSize()-1, batchSize(), batchSize()+1)
		}
		for _, v := range sizes {
			w := sizes[rng.IntN(len(sizes))]
			from := rng.IntN(v + 2)
			checkPrivateIsClear(t, similarity.NewRule(rt.Range(0, 1)), records{rt.Range(0, v)}, records{rt.Range(from, from+w)})
		}
	}
}

func TestManySetsAgainstMany(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	repeats := record.Record{Name: "repeats", Recipe: rt.Recipe,
		Set: record.NewSet("customer-1", "customer-1", "x", "customer-3", "x")}
	hers := records{rt.Range(0, 1), rt.Range(0, batchSize()+9), repeats}
	his := records{rt.Range(2, 5), rt.Range(1000, 1000+batchSize()+1), repeats}
	checkPrivateIsClear(t, similarity.NewRule(repeats), hers, his)
}

func TestBobAnswersAnySketch(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(2)
	hers, his := records{rt.Range(0, 50), rt.Range(40, 43)}, records{rt.Range(20, 90), rt.Range(0, 50), rt.Range(500, 501)}
	holdingSets := rt.Must(NewBob(his, open))
	for trial := range 18 {
		p := minhash.Params{Scheme: []record.Scheme{record.Multi, record.Fast}[trial%2], K: 1 + rng.IntN(20),
			Seed: rng.Uint64()}
		holdingSketches := rt.Must(NewBob(rt.Sketches(p, his...), open))
		p.Bits = trial % 9
		sketches := rt.Sketches(p, hers...)
		want := rt.Clear(t, similarity.NewRule(sketches[0]), sketches, rt.Sketches(p, his...))
		checkRows(t, private(t, sketches, Query{}, holdingSets), want)
		checkRows(t, private(t, sketches, Query{}, holdingSketches), want)
	}
}

func TestVectorsExactAndSampled(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(3)
	for range 30 {
		form, rotations := rt.Form(rng, 1+rng.IntN(36))
		rule := similarity.Rule{Form: form, Rotations: rotations, MinOverlap: rng.IntN(form.Length/2 + 1), Threshold: 0.5}
		hers, his := rt.Vectors(rng, form, 1+rng.IntN(2)), rt.Vectors(rng, form, 1+rng.IntN(3))
		checkPrivateIsClear(t, rule, hers, his)
		rule.Sample, rule.Seed = 1+rng.IntN(form.Length), rng.Uint64()
		checkPrivateIsClear(t, rule, hers, his)
	}
}

func TestVectorsOverSeveralBlocks(t *testing.T) {
	t.Parallel()
	rule := similarity.Rule{Form: record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 24, Alphabet: 2,
		Masked: true, Ring: 24, Step: 2}, Rotations: 5}
	his := rt.Vectors(rt.Rand(4), rule.Form, 2*parametersOf(rule, 0).vectors().BlockSize()+1)
	checkPrivateIsClear(t, rule, his[:2], his)
}

func TestPadding(t *testing.T) {
	t.Parallel()
	hers, his := records{rt.Range(0, 30)}, records{rt.Range(20, 65)}
	want := rt.Clear(t, similarity.NewRule(hers[0]), hers, his)
	checkRows(t, private(t, hers, Query{Pad: 50}, rt.Must(NewBob(his, open))), want)

	want[0].Jaccard, want[0].SizeB, want[0].BInA = similarity.Maybe[float64]{}, similarity.Maybe[int]{}, similarity.Maybe[float64]{}
	checkRows(t, private(t, hers, Query{Pad: 7}, rt.Must(NewBob(his, Config{RevealNames: true, Pad: 50}))), want)
}

func TestSizesAreRevealedOnlyOnRequest(t *testing.T) {
	t.Parallel()
	hers := rt.Sketches(minhash.Params{Scheme: record.Multi, K: 10}, rt.Range(0, 30))
	row := private(t, hers, Query{}, rt.Must(NewBob(records{rt.Range(20, 65)}, Config{})))[0]
	if row.B != "#1" || row.SizeB.Known || row.Intersection.Known {
		t.Errorf("%+v", row)
	}
}

func TestIntersectionEstimateIsCentredAndCovers(t *testing.T) {
	t.Parallel()
	trials := rt.Trials{Truth: 200}
	for seed := range uint64(500) {
		s := rt.Sketches(minhash.Params{Scheme: record.Multi, K: 200, Seed: seed}, rt.Range(0, 300), rt.Range(100, 600))
		// TestBobAnswersAnySketch shows that the private row is this one.
		score := rt.Clear(t, similarity.NewRule(s[0]), s[:1], s[1:])[0].Score
		score.Low.Value, score.High.Value = float64(score.IntersectionLow.Value), float64(score.IntersectionHigh.Value)
		trials.Add(float64(score.Intersection.Value), score)
	}
	trials.Check(t, "intersection", 0.98)
}

// Bob's keys make this random, so its bounds are wide enough never to fail by chance.
func TestBlindSketchIsUnbiasedAndCovers(t *testing.T) {
	t.Parallel()
	const trials, k, truth = 300, 24, 0.5
	hers := slices.Repeat(records{rt.Range(0, 12)}, trials)
	sum, covered, values := 0.0, 0, map[float64]bool{}
	for _, r := range private(t, hers, Query{BlindSketch: k}, rt.Must(NewBob(records{rt.Range(4, 16)}, Config{}))) {
		sum, values[r.Jaccard.Value] = sum+r.Jaccard.Value, true
		if r.Method == similarity.Blind && r.Low.Value <= truth && truth <= r.High.Value {
			covered++
		}
	}
	t.Logf("mean %.4f, coverage %.3f", sum/trials, float64(covered)/trials)
	if mean := sum / trials; mean < truth-0.035 || mean > truth+0.035 || covered < trials*84/100 {
		t.Errorf("mean %v, and %d of %d intervals cover", mean, covered, trials)
	}
	if len(values) < 5 {
		t.Errorf("only %d different estimates: her records share a key of Bob's", len(values))
	}
}

func TestBlindSketchOfSetsInSeveralPieces(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	long := rt.Range(0, batchSize()+500)
	rows := private(t, records{long}, Query{BlindSketch: 40}, rt.Must(NewBob(records{long, rt.Range(-9, 0)}, open)))
	if rows[0].Jaccard.Value != 1 || rows[0].Intersection.Value != long.Size() || rows[1].Jaccard.Value != 0 {
		t.Errorf("%+v", rows)
	}
}

// A scenario is a small query in one of the protocols.
type scenario struct {
	hers  records
	query Query
	his   records
	bob   *Config // or nil for one who shows all
}

func (s scenario) config() Config {
	if s.bob != nil {
		return *s.bob
	}
	return open
}

// largeScenarios are too long to damage at every byte, or need a Bob of their own.
func largeScenarios() map[string]scenario {
	hers, his, vectors := records{rt.Range(0, 3)}, records{rt.Range(1, 4), rt.Range(2, 4)}, scenarios()["exact"]
	return map[string]scenario{
		"sealed sets":  {hers, Query{Sealed: true}, his, nil},
		"noisy":        {hers, Query{Sealed: true}, his, &Config{Noise: 1}},
		"yes/no":       {vectors.hers, Query{Sealed: true}, vectors.his, &Config{YesNo: new(0.3)}},
		"items":        {hers, Query{Items: true}, his, &Config{Answers: Items}},
		"join":         {records{rt.Keyed("a", "x", "")}, Query{Join: true}, records{rt.Keyed("b", "x", "y"), rt.Keyed("c", "z", "")}, &joins},
		"join of sets": {hers, Query{Join: true, Items: true, Pad: 2}, his, &joins},
		"fast join":    {hers, Query{Join: true, Fast: true, Items: true, Pad: 2}, his, &fastJoins},
	}
}

func allScenarios() map[string]scenario {
	all := scenarios()
	maps.Copy(all, largeScenarios())
	return all
}

func scenarios() map[string]scenario {
	form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 6, Alphabet: 2, Masked: true, Ring: 6, Step: 1}
	vectors := rt.Vectors(rt.Rand(5), form, 3)
	hers, his := records{rt.Range(0, 3)}, records{rt.Range(1, 4), rt.Range(2, 4)}
	return map[string]scenario{
		"sets":            {hers, Query{}, his, nil},
		"sketches":        {rt.Sketches(minhash.Params{Scheme: record.Multi, K: 3}, hers...), Query{}, his, nil},
		"b-bit":           {rt.Sketches(minhash.Params{Scheme: record.Multi, K: 3, Bits: 2}, hers...), Query{}, his, nil},
		"sample":          {vectors[:1], Query{Rule: similarity.Rule{Form: form, Sample: 2, Seed: 1}}, vectors[1:], nil},
		"exact":           {vectors[:1], Query{Rule: similarity.Rule{Form: form, Rotations: 1}}, vectors[1:], nil},
		"blind":           {hers, Query{BlindSketch: 3}, his, nil},
		"sealed sketches": {rt.Sketches(minhash.Params{Scheme: record.Multi, K: 3}, hers...), Query{Sealed: true}, his, nil},
		"sealed vectors":  {vectors[:1], Query{Rule: similarity.Rule{Form: form}, Sealed: true}, vectors[1:], nil},
	}
}

func respond(bob *Bob, request []byte) (*bytes.Buffer, error) {
	var response bytes.Buffer
	_, err := bob.Answer(context.Background(), bytes.NewReader(request), &response, nil)
	return &response, err
}

// oneWay returns a request, and the state that goes with it.
func (s scenario) oneWay(t testing.TB) (request, state []byte) {
	var req, st bytes.Buffer
	alice := rt.Must(NewAlice(s.hers, s.query))
	if err := errors.Join(alice.WriteState(&st), alice.WriteRequest(t.Context(), &req)); err != nil {
		t.Fatal(err)
	}
	return req.Bytes(), st.Bytes()
}

func TestOneWayThroughStoredState(t *testing.T) {
	long(t)
	t.Parallel()
	for name, s := range allScenarios() {
		if name == "blind" || name == "noisy" {
			continue
		}
		bob := rt.Must(NewBob(s.his, s.config()))
		request, state := s.oneWay(t)
		response := rt.Must(respond(bob, request)).Bytes()
		var rows []similarity.Row
		_, other := s.oneWay(t)
		err := rt.Must(ReadState(bytes.NewReader(other))).ReadResponse(t.Context(), bytes.NewReader(response),
			rt.Collect(&rows))
		if !errors.Is(err, ErrWrongResponse) {
			t.Errorf("%s with another request's state: %v", name, err)
		}
		if err := rt.Must(ReadState(bytes.NewReader(state))).ReadResponse(t.Context(), bytes.NewReader(response),
			rt.Collect(&rows)); err != nil {
			t.Fatal(err)
		}
		checkRows(t, rows, private(t, s.hers, s.query, bob))
	}
}

func preparedFile(t testing.TB, his records, rule similarity.Rule, c Config) []byte {
	var file bytes.Buffer
	if err := rt.Must(NewBob(his, c)).WritePrepared(t.Context(), &file, rule, nil); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestPreparedFilesGiveTheSameRows(t *testing.T) {
	t.Parallel()
	turning := scenarios()["exact"]
	turning.query.Rule.Sample = 4
	for _, s := range []scenario{scenarios()["sets"], scenarios()["sketches"], turning} {
		s.hers = append(s.hers, s.hers...)
		rule := rt.Must(NewAlice(s.hers, s.query)).Rule()
		want := private(t, s.hers, s.query, rt.Must(NewBob(s.his, open)))
		file := preparedFile(t, s.his, rule, Config{})
		bob := rt.Must(ReadPrepared(bytes.NewReader(file), open))
		for range 2 {
			checkRows(t, private(t, s.hers, s.query, bob), want)
		}
		second := open
		second.Shard = Shard{2, 2}
		checkRows(t, private(t, s.hers, s.query, rt.Must(ReadPrepared(bytes.NewReader(file), second))),
			[]similarity.Row{want[1], want[3]})
	}
}

func TestAPreparedFileKeepsItsPadding(t *testing.T) {
	t.Parallel()
	s := scenarios()["sets"]
	file := preparedFile(t, s.his, similarity.NewRule(s.his[0]), Config{Pad: 10})
	checkRows(t, private(t, s.hers, s.query, rt.Must(ReadPrepared(bytes.NewReader(file), Config{}))),
		private(t, s.hers, s.query, rt.Must(NewBob(s.his, Config{Pad: 10}))))
	for _, c := range []Config{{Pad: 20}, {RevealSize: true}} {
		if _, err := ReadPrepared(bytes.NewReader(file), c); err == nil {
			t.Errorf("a padded file was served with %+v", c)
		}
	}
}

func TestStockIsBoundedResumedAndSpent(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	hers, his := records{rt.Range(0, 9), rt.Range(3, 20)}, records{rt.Range(5, 5+batchSize()+100), rt.Range(0, 10),
		rt.Range(0, 1000)}
	want := rt.Clear(t, similarity.NewRule(hers[0]), hers, his)
	bob := rt.Must(NewBob(his, open))
	memory := int64(16*(batchSize()+110) + 2*offerOverhead)

	// Interrupt the first offer after one piece.
	ended, cancel := context.WithCancel(t.Context())
	o := freshOffers(wholeLists{}, bob.side(*bob.usual.Load()), his)(0, 0, 0)
	whole := rt.Must(o.items(ended))
	o.items = func(context.Context) (list, error) {
		return func(lo, hi int) [][]byte {
			if lo > 0 {
				cancel()
			}
			return whole(lo, hi)
		}, nil
	}
	if err := o.complete(ended); err == nil || len(o.tags) != batchSize() {
		t.Fatalf("%d tags, %v", len(o.tags), err)
	}
	bob.stock.Store(&stock{*bob.usual.Load(), []*offer{o}})
	checkRows(t, private(t, hers, Query{}, bob), want)

	bob.Prepare(t.Context(), memory)
	stocked := bob.stock.Load().offers
	if got := fmt.Sprint(len(stocked), len(stocked[1].tags)); got != "2 10" {
		t.Errorf("offers and tags in stock: %s", got)
	}
	checkRows(t, private(t, hers, Query{}, bob), want)
	if bob.stock.Load() != nil || stocked[0] != nil || stocked[1] != nil {
		t.Error("the stock was not spent")
	}
}
