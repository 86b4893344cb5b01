package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func checkSealedIsClear(t *testing.T, rule similarity.Rule, hers, his records) {
	t.Helper()
	checkRows(t, private(t, hers, Query{Rule: rule, Sealed: true}, rt.Must(NewBob(his, open))),
		rt.Clear(t, rule, hers, his))
}

func TestSealedSetsAreClear(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	rng, rule := rt.Rand(11), similarity.NewRule(rt.Range(0, 1))
	sizes := []int{1, 2, 7, 8, 9, 255, 256, 257, batchSize() + 1}
	for _, v := range sizes {
		w, from := sizes[rng.IntN(len(sizes))], rng.IntN(v+1)
		checkSealedIsClear(t, rule, records{rt.Range(0, v)}, records{rt.Range(from, from+w)})
	}
	repeats := record.Record{Name: "repeats", Recipe: rt.Recipe,
		Set: record.NewSet("customer-1", "customer-1", "x", "", "x")}
	long := record.Record{Name: "long", Recipe: rt.Recipe,
		Set: record.NewSet(strings.Repeat("x", 300), "x", string(dummyLike))}
	checkSealedIsClear(t, rule, records{repeats, long, repeats},
		records{rt.Range(0, 5), repeats, long, repeats, rt.Range(7, 8)})
}

// dummyLike is an item that a dummy lock is built on, which a set may hold all the same.
var dummyLike = []byte("a dummy, as noise")

func TestSealedSetsWithPadding(t *testing.T) {
	t.Parallel()
	hers, his := records{rt.Range(0, 30)}, records{rt.Range(20, 65)}
	for _, c := range []Config{open, {Pad: 50}} {
		bob := rt.Must(NewBob(his, c))
		checkRows(t, private(t, hers, Query{Pad: 700, Sealed: true}, bob), private(t, hers, Query{}, bob))
	}
}

func TestSealedSketchesAreClear(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(12)
	hers, his := records{rt.Range(0, 50), rt.Range(40, 43)}, records{rt.Range(20, 90), rt.Range(0, 50), rt.Range(500, 501)}
	holdingSets := rt.Must(NewBob(his, open))
	for trial, k := range []int{257, 1, 119, 120, 121, 3, 2, 9, 2, 1, 241} {
		p := minhash.Params{Scheme: []record.Scheme{record.Multi, record.Fast}[trial%2], K: k, Seed: rng.Uint64()}
		holdingSketches := rt.Must(NewBob(rt.Sketches(p, his...), open))
		p.Bits = trial % 9
		sketches := rt.Sketches(p, hers...)
		want := rt.Clear(t, similarity.NewRule(sketches[0]), sketches, rt.Sketches(p, his...))
		checkRows(t, private(t, sketches, Query{Sealed: true}, holdingSets), want)
		checkRows(t, private(t, sketches, Query{Sealed: true}, holdingSketches), want)
	}
}

func TestSealedVectorsAreClear(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(13)
	lengths := []int{1, 2, 3, 5, 12, 30, 36, 119, 120, 121, 100, 260}
	for trial := range 36 {
		form, rotations := rt.Form(rng, lengths[trial%len(lengths)])
		if trial < 2 {
			form.Alphabet, form.Masked = 256, trial == 0
		}
		rule := similarity.Rule{Form: form, Rotations: rotations, MinOverlap: rng.IntN(form.Length/2 + 1), Threshold: 0.5}
		hers, his := rt.Vectors(rng, form, 1+rng.IntN(2)), rt.Vectors(rng, form, 1+rng.IntN(9))
		// A count of 0 is the identity, and the greatest is the last in her table.
		checkSealedIsClear(t, rule, hers, append(his, hers[0]))
	}
}

func TestSealedVectorsOverSeveralBatches(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 24, Alphabet: 2, Masked: true,
		Ring: 24, Step: 2}
	his := rt.Vectors(rt.Rand(14), form, batchSize()/11+25)
	checkSealedIsClear(t, similarity.Rule{Form: form, Rotations: 5}, his[:2], his)

	form.Length, form.Ring, form.Step = 300, 300, 1 // one pair has more turns than a batch
	his = rt.Vectors(rt.Rand(15), form, 2)
	checkSealedIsClear(t, similarity.Rule{Form: form, Rotations: 150}, his[:1], his)
}

// differing returns a copy of r with its first n symbols changed.
func differing(r record.Record, n int) record.Record {
	v := *r.Vector
	v.Symbols = slices.Clone(v.Symbols)
	for i := range n {
		v.Symbols[i] = byte((int(v.Symbols[i]) + 1) % v.Alphabet)
	}
	r.Name, r.Vector = fmt.Sprint("differs in ", n), &v
	return r
}

// verdicts returns the rows under yes/no, having checked them against the clear ones.
func verdicts(t *testing.T, threshold float64, hers, his records) (passed []bool) {
	t.Helper()
	var want []similarity.Row
	decision := rt.Must(similarity.NewRule(his[0]).YesNo(threshold))
	rt.Must(0, decision.Compare(t.Context(), hers, his, rt.Collect(&want)))
	rows := private(t, hers, Query{Sealed: true}, rt.Must(NewBob(his, Config{RevealNames: true, YesNo: &threshold})))
	checkRows(t, rows, want)
	for _, r := range rows {
		if r.Score != (similarity.Score{Method: similarity.YesNo, Match: r.Match}) || !r.Match.Known {
			t.Fatalf("a yes/no row has more than its match: %+v", r)
		}
		passed = append(passed, r.Match.Value)
	}
	return passed
}

func TestYesNoAtEveryCount(t *testing.T) {
	t.Parallel()
	plain := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 40, Alphabet: 3}
	for _, c := range []struct {
		hers       record.Record
		threshold  float64
		mostDiffer int
	}{
		{rt.Vectors(rt.Rand(16), plain, 1)[0], 0, 0},
		{rt.Vectors(rt.Rand(16), plain, 1)[0], 0.25, 10},
		{rt.Vectors(rt.Rand(16), plain, 1)[0], 0.99, 39},
		// 400 × (0.3 × 15/16 + 1/16) = 137.5 must agree.
		{rt.Sketches(minhash.Params{Scheme: record.Multi, K: 400, Bits: 4}, rt.Range(0, 50))[0], 0.3, 400 - 138},
		{rt.Sketches(minhash.Params{Scheme: record.Fast, K: 100, Bits: 1}, rt.Range(0, 50))[0], 1, 0},
	} {
		var his records
		for n := range len(c.hers.Vector.Symbols) + 1 {
			his = append(his, differing(c.hers, n))
		}
		for n, passed := range verdicts(t, c.threshold, records{c.hers}, his) {
			if passed != (n <= c.mostDiffer) {
				t.Fatalf("%s at %v: %v where %d differ", c.hers.Form(), c.threshold, passed, n)
			}
		}
	}
}

func TestYesNoAtEveryCountWithMasks(t *testing.T) {
	t.Parallel()
	const n = 16 // so L must be at least (2 - 5 × 0.2) × 7 = 7
	hers := rt.Vectors(rt.Rand(17), record.Form{Recipe: rt.Recipe, Length: n, Alphabet: 2}, 1)[0]
	hers.Vector.Mask = slices.Repeat([]bool{true}, n)
	var his records
	var want []bool
	for valid := range n + 1 {
		for differ := range valid + 1 {
			b := differing(hers, differ)
			b.Vector.Mask = append(slices.Repeat([]bool{true}, valid), make([]bool, n-valid)...)
			his, want = append(his, b), append(want, 2*valid-5*differ >= 7)
		}
	}
	if got := verdicts(t, 0.2, records{hers}, his); !slices.Equal(got, want) {
		t.Errorf("with his masks:\n got %v\nwant %v", got, want)
	}
	if got := verdicts(t, 0.2, his, records{hers}); !slices.Equal(got, want) {
		t.Errorf("with her masks:\n got %v\nwant %v", got, want)
	}
}

func TestYesNoTurnsAsFarAsBobSays(t *testing.T) {
	t.Parallel()
	form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 128, Alphabet: 2, Ring: 64, Step: 2}
	hers := rt.Vectors(rt.Rand(18), form, 1)
	hers[0].Vector.Rotation.Range = 9
	var his records
	for turn := -4; turn <= 4; turn++ {
		b := differing(hers[0], 0)
		for p, symbol := range hers[0].Vector.Symbols {
			b.Vector.Symbols[form.Turn(p, turn)] = symbol
		}
		b.Vector.Rotation.Range = 3
		his = append(his, b)
	}
	if got := verdicts(t, 0.1, hers, his); got[0] || got[8] || slices.Contains(got[1:8], false) {
		t.Errorf("at turns -4 to 4: %v", got)
	}
	rows := private(t, hers, Query{Sealed: true}, rt.Must(NewBob(his, Config{YesNo: new(0.1), MaxRotations: new(1)})))
	if rows[2].Match.Value || !rows[3].Match.Value {
		t.Errorf("under a limit of one turn: %+v", rows[2:4])
	}
}

func TestNoisyRowsCoverAndHideOneItem(t *testing.T) {
	t.Parallel()
	trials := 600
	if testing.Short() {
		trials = 150
	}
	holds, lacks := rt.Range(0, 9), rt.Range(1, 10)
	his := slices.Repeat(records{holds, lacks}, trials/2)
	right, covered := 0, 0
	for j, r := range private(t, records{rt.Range(0, 1)}, Query{Sealed: true}, rt.Must(NewBob(his, Config{Noise: 1}))) {
		truth := 1 - j%2
		if r.Intersection.Value == truth { // clamped to 0 or 1, it is her best guess
			right++
		}
		if r.Method == similarity.Noisy && r.IntersectionLow.Value <= truth && truth <= r.IntersectionHigh.Value {
			covered++
		}
	}
	t.Logf("she guesses right %d times of %d, and %d intervals cover", right, trials, covered)
	// The chance is e/(1 + e) = 0.731. The bounds are over five standard errors away.
	if slack := 5 * 0.45 / math.Sqrt(float64(trials)); float64(right)/float64(trials) > 0.731+slack ||
		float64(right)/float64(trials) < 0.731-slack || covered < trials*9/10 {
		t.Errorf("of %d she guesses %d, and %d intervals cover", trials, right, covered)
	}
}

func TestSharedItemsNeedConsent(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	hers, his := records{rt.Range(0, batchSize()+5), rt.Range(7, 9)}, records{rt.Range(8, 11), rt.Range(-5, 0),
		rt.Range(batchSize()+4, 9000)}
	var got []string
	for _, r := range private(t, hers, Query{Items: true, Pad: 10}, rt.Must(NewBob(his, Config{Answers: Items, Pad: 7}))) {
		got = append(got, fmt.Sprint(r.IndexA, r.B, r.Item))
	}
	want := []string{"0#1customer-10", "0#1customer-8", "0#1customer-9",
		fmt.Sprint("0#3customer-", batchSize()+4), "1#1customer-8"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// Every protocol of the table is tried against a Bob who answers all the others.
func TestBobAnswersOnlyWhatHeIsConfiguredTo(t *testing.T) {
	t.Parallel()
	var tried Protocols
	for name, s := range allScenarios() {
		alice := rt.Must(NewAlice(s.hers, s.query))
		tried |= alice.protocol.id
		request := talkAs(t, alice, rt.Must(NewBob(s.his, s.config()))).request.Bytes()
		others := (Unsealed | Sealed) &^ alice.protocol.id
		response, err := respond(rt.Must(NewBob(s.his, Config{Answers: others})), request)
		if _, refused := errors.AsType[*Refusal](err); !refused ||
			wire.Type(response.Bytes()[len(wire.Magic)+1]) != wire.Refuse {
			t.Errorf("%s: %v", name, err)
		}
	}
	for _, p := range table {
		if tried&p.id == 0 {
			t.Errorf("no scenario uses %s", p.name)
		}
	}
}

func TestRefusalsOfACarefulBob(t *testing.T) {
	t.Parallel()
	sets := records{rt.Range(0, 10), rt.Range(0, 5)}
	sketch := func(p minhash.Params) records { return rt.Sketches(p, sets[0]) }
	sound := minhash.Params{Scheme: record.Multi, K: 400, Bits: 4}
	with := func(change func(*minhash.Params)) records {
		p := sound
		change(&p)
		return sketch(p)
	}
	onlySealed, noisy, yesNo, sealedQuery := Config{Answers: Sealed}, Config{Noise: 1}, Config{YesNo: new(0.3)}, Query{Sealed: true}
	for _, c := range []struct {
		hers   records
		query  Query
		config Config
		want   string
	}{
		{sets, Query{Items: true}, Config{}, "protocol.Items"},
		{sets[:1], Query{Items: true}, noisy, "cannot be sealed"},
		{sets, Query{BlindSketch: 4}, onlySealed, "cannot be sealed"},
		{sets[:1], Query{BlindSketch: 4}, noisy, "cannot be sealed"},
		{sketch(sound), Query{Rule: similarity.Rule{Form: sound.Form(rt.Recipe), Sample: 3}}, onlySealed, "cannot be sealed"},
		{sets, sealedQuery, noisy, "has 2 records, and Bob takes at most 1"},
		{sets, Query{}, Config{MaxRecords: 1}, "Config.MaxRecords"},
		{sketch(sound), sealedQuery, noisy, "noise does not protect"},
		{with(func(p *minhash.Params) { p.Bits = 0 }), sealedQuery, noisy, "noise does not protect"},
		{sets, sealedQuery, yesNo, "minhash -k 400 --bits 4"},
		{with(func(p *minhash.Params) { p.Bits = 0 }), sealedQuery, yesNo, "needs a b-bit sketch"},
		{with(func(p *minhash.Params) { p.Seed = 1 }), sealedQuery, yesNo, "default scheme and seed"},
		{with(func(p *minhash.Params) { p.Scheme = record.Fast }), sealedQuery, yesNo, "default scheme and seed"},
		{with(func(p *minhash.Params) { p.K = 4 }), sealedQuery, yesNo, "will do"},
		{sketch(sound), sealedQuery, Config{Pad: 8}, "only exact queries"},
		{sets[:1], sealedQuery, Config{MaxItems: int64(sealed.Cells(10) - 1)}, "counts as at least 1421 items"},
		{sketch(sound), sealedQuery, Config{MaxItems: 50_000}, "counts as at least 57200 items"},
		{sets[:1], sealedQuery, Config{Noise: 0.01, MaxWork: 20_000}, "Config.MaxWork"},
		{sketch(sound), sealedQuery, Config{MaxWork: 10_000}, "Config.MaxWork"},
	} {
		x := talk(t, c.hers, c.query, rt.Must(NewBob(sets, c.config)))
		refusal, _ := errors.AsType[*Refusal](x.aliceErr)
		if refusal == nil || !strings.Contains(refusal.Message+" "+refusal.Mend, c.want) {
			t.Errorf("want a refusal with %q, got %v", c.want, x.aliceErr)
		}
		if first := wire.Type(x.response.Bytes()[len(wire.Magic)+1]); first != wire.Refuse {
			t.Errorf("%q: the response opens with %v", c.want, first)
		}
	}
}

func TestConfigurationsThatContradictThemselves(t *testing.T) {
	t.Parallel()
	sets := records{rt.Range(0, 10)}
	short := rt.Sketches(minhash.Params{Scheme: record.Multi, K: 20}, sets...)
	for _, c := range []struct {
		his    records
		config Config
	}{
		{sets, Config{Noise: 1, Answers: Sealed | PSICA}},
		{sets, Config{Noise: 1, YesNo: new(0.5)}},
		{sets, Config{Noise: -1}},
		{sets, Config{YesNo: new(0.5), Answers: Items}},
		{sets, Config{YesNo: new(0.5), RevealSize: true}},
		{sets, Config{YesNo: new(1.5)}},
		{short, Config{Noise: 1}},
		{short, Config{YesNo: new(0.3)}},
		{scenarios()["exact"].his, Config{YesNo: new(0.4)}},
	} {
		if _, err := NewBob(c.his, c.config); err == nil {
			t.Errorf("a Bob on a %s took %+v", c.his[0].Form(), c.config)
		}
	}
	file := preparedFile(t, sets, similarity.NewRule(sets[0]), Config{})
	for _, c := range []Config{{Noise: 1}, {Answers: Sealed}, {YesNo: new(0.5)}} {
		if _, err := ReadPrepared(bytes.NewReader(file), c); err == nil {
			t.Errorf("a prepared file was served with %+v", c)
		}
	}
}

func TestAliceGoesOverToASealedQuery(t *testing.T) {
	t.Parallel()
	for name, s := range scenarios() {
		if s.query.Sealed || s.query.Items || s.query.BlindSketch != 0 || s.query.Rule.Sample != 0 {
			continue
		}
		if name == "sets" { // so long that she is still writing when his demand comes
			s.hers = records{rt.Range(0, 2*batchSize()+1)}
		}
		c := open
		c.Answers = Sealed
		alice, terms := rt.Must(NewAlice(s.hers, s.query)), []Terms(nil)
		alice.Accepted = func(t Terms) error { terms = append(terms, t); return nil }
		x := talkAs(t, alice, rt.Must(NewBob(s.his, c)))
		if x.aliceErr != nil || x.bobErr != nil || len(terms) != 1 || !terms[0].Sealed {
			t.Fatalf("%s: Alice %v, Bob %v, %+v", name, x.aliceErr, x.bobErr, terms)
		}
		checkRows(t, x.rows, private(t, s.hers, s.query, rt.Must(NewBob(s.his, open))))

		request, _ := s.oneWay(t)
		if _, err := respond(rt.Must(NewBob(s.his, c)), request); !strings.Contains(fault.Hint(err), "Query.Sealed") {
			t.Errorf("%s, one way: %v", name, err)
		}
	}
}

func TestDamageToLargeSealedMessagesGivesNoWrongRow(t *testing.T) {
	long(t)
	t.Parallel()
	for name, s := range largeScenarios() {
		alice, bob, x := recorded(t, s)
		response, request := x.response.Bytes(), x.request.Bytes()
		for at := 0; at < len(response); at += 1 + len(response)/61 {
			flipped := bytes.Clone(response)
			flipped[at] ^= 1
			for _, bad := range [][]byte{response[:at], flipped} {
				if rows, err := replay(alice, bad); !fault.IsRemote(err) || !slices.Equal(rows, x.rows[:len(rows)]) {
					t.Fatalf("%s, at byte %d: %v, %+v", name, at, err, rows)
				}
			}
		}
		for at := 0; at < len(request); at += 1 + len(request)/61 {
			if response, err := respond(bob, request[:at]); !fault.IsRemote(err) || response.Len() > 400 {
				t.Fatalf("%s, a request of %d bytes: %v, and %d bytes of response", name, at, err, response.Len())
			}
		}
	}
}

func TestTheGateComesBeforeTheAnswer(t *testing.T) {
	t.Parallel()
	for name, s := range allScenarios() {
		_, bob, x := recorded(t, s)
		stop := func(Summary) *Refusal { return &Refusal{Code: Unrecorded} }
		for point, gate := range map[string]Gate{"admit": {Admit: stop}, "accept": {Accept: stop},
			"release": {Release: stop}} {
			var response bytes.Buffer
			summary, err := bob.AnswerThrough(t.Context(), bytes.NewReader(x.request.Bytes()), &response, gate)
			if _, data := content(response.Bytes()); err == nil || len(data) > 0 || summary.Accepted != (point == "release") {
				t.Errorf("%s, stopped at %s: %d bytes of data left; %v", name, point, len(data), err)
			}
		}
	}
}

func TestTheSizeOfAResponseIsForecast(t *testing.T) {
	t.Parallel()
	for name, s := range allScenarios() {
		c := s.config()
		c.RevealNames, c.RevealSize = false, false
		var terms Terms
		alice, bob := rt.Must(NewAlice(s.hers, s.query)), rt.Must(NewBob(s.his, c))
		alice.Accepted = func(t Terms) error { terms = t; return nil }
		x := talkAs(t, alice, bob)
		_, data := content(x.response.Bytes())
		seen := rt.Must(bob.Inspect(&x.request))
		if sizes := float64(len(data)) - terms.Bytes; sizes != 0 && sizes != float64(4*len(s.his)) ||
			seen.Bytes != terms.Bytes || seen.Tells == "" {
			t.Errorf("%s: %d bytes, where she was told %v and he %+v", name, len(data), terms.Bytes, seen)
		}
	}
}

func TestEachOfHerRecordsGetsItsOwnNoise(t *testing.T) {
	t.Parallel()
	hers, counts := slices.Repeat(records{rt.Range(0, 40)}, 8), map[int]bool{}
	for _, r := range private(t, hers, Query{Sealed: true},
		rt.Must(NewBob(records{rt.Range(20, 60)}, Config{Noise: 0.2, MaxRecords: 8}))) {
		counts[r.Intersection.Value] = true
	}
	if len(counts) < 2 {
		t.Errorf("all her counts are %v", counts)
	}
}

func TestYesNoSendsNoSize(t *testing.T) {
	t.Parallel()
	hers := rt.Sketches(minhash.Params{Scheme: record.Multi, K: 40, Bits: 4}, rt.Range(0, 50))
	x := talk(t, hers, Query{Sealed: true}, rt.Must(NewBob(records{rt.Range(0, 291)}, Config{YesNo: new(1.0)})))
	if _, data := content(x.response.Bytes()); x.aliceErr != nil || len(data) != sealed.GateSize(hers[0].Form())+32+6 {
		t.Errorf("%d bytes are more than the gate and one lock; %v", len(data), x.aliceErr)
	}
}

func TestInspectionFindsAHiddenRequest(t *testing.T) {
	t.Parallel()
	s, c := scenarios()["sets"], Config{Answers: Sealed}
	both := talk(t, s.hers, s.query, rt.Must(NewBob(s.his, c))).request.Bytes()
	for _, c := range []Config{c, {}} {
		if _, err := rt.Must(NewBob(s.his, c)).Inspect(bytes.NewReader(both)); err == nil ||
			!strings.Contains(err.Error(), "hidden") {
			t.Errorf("with %+v: %v", c, err)
		}
	}
}
