package hamming

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/crypto/counters"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func form(length, alphabet int, masked bool) record.Form {
	return record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: length, Alphabet: alphabet, Masked: masked}
}

func vectors(records []record.Record) (all []*record.Vector) {
	for _, r := range records {
		all = append(all, r.Vector)
	}
	return all
}

// exchange returns what Alice holds after step 2: her opener and each block's table.
func exchange(t testing.TB, s Shape, hers *record.Vector, his []*record.Vector) (o *Opener, tables [][]byte) {
	t.Helper()
	q := rt.Must(RestoreQuery(s, rt.Must(NewQuery(s, hers)).Secret()))
	answer, replies, err := NewAnswer(t.Context(), s, rt.Must(q.Points(t.Context())))
	if err != nil {
		t.Fatal(err)
	}
	for block := range slices.Chunk(his, s.BlockSize()) {
		var table []byte
		err := answer.Table(t.Context(), block, func(p []byte) error {
			table = append(table, p...)
			return nil
		})
		// This holds whatever the masks are, so no size can depend on one.
		if err != nil || len(table) != len(block)*s.TableBytes() || len(replies) != s.Form.Length {
			t.Fatalf("a table of %d bytes for %d vectors: %v", len(table), len(block), err)
		}
		tables = append(tables, table)
	}
	return rt.Must(q.Open(t.Context(), replies)), tables
}

func from(table []byte) func([]byte) error {
	r := bytes.NewReader(table)
	return func(p []byte) error {
		_, err := io.ReadFull(r, p)
		return err
	}
}

func checkExact(t *testing.T, s Shape, hers *record.Vector, his []*record.Vector) {
	t.Helper()
	o, tables := exchange(t, s, hers, his)
	positions := similarity.Rule{Form: s.Form}.Positions()
	for block := range slices.Chunk(his, s.BlockSize()) {
		for j, got := range slices.Collect(slices.Chunk(rt.Must(o.Tallies(t.Context(), len(block), from(tables[0]))),
			s.turns())) {
			if want := rt.Tallies(hers, block[j], positions, s.Rotations); !slices.Equal(got, want) {
				t.Fatalf("%+v, vector %d of %d: %v, want %v", s, j, len(block), got, want)
			}
		}
		tables = tables[1:]
	}
}

func TestEqualsANaiveCount(t *testing.T) {
	rng := rt.Rand(1)
	for range 60 {
		f, rotations := rt.Form(rng, 1+rng.IntN(48))
		v := vectors(rt.Vectors(rng, f, 2+rng.IntN(20)))
		checkExact(t, Shape{f, rotations}, v[0], v[1:])
	}
	v := vectors(rt.Vectors(rng, form(5, 256, true), 10))
	checkExact(t, Shape{Form: form(5, 256, true)}, v[0], v)
}

func TestCountersHoldTheirGreatestValue(t *testing.T) {
	for _, length := range []int{255, 256, 65535, 65536} {
		if length > 256 && testing.Short() {
			continue
		}
		s := Shape{Form: form(length, 2, length < 1000)}
		v := vectors(rt.Vectors(rt.Rand(2), s.Form, 3))
		for i := range length {
			if v[0].Symbols[i] = 1 - v[1].Symbols[i]; s.Form.Masked {
				v[0].Mask[i], v[1].Mask[i] = true, true
			}
		}
		checkExact(t, s, v[0], v)
	}
}

func TestBlockBoundaries(t *testing.T) {
	turning := form(36, 2, true)
	turning.Ring, turning.Step = 12, 1
	for _, s := range []Shape{{turning, 5}, {Form: form(20, 4, false)}} {
		v := vectors(rt.Vectors(rt.Rand(3), s.Form, 2*s.BlockSize()+1))
		for _, n := range []int{s.BlockSize() - 1, s.BlockSize(), s.BlockSize() + 1, len(v)} {
			checkExact(t, s, v[0], v[:n])
		}
	}
}

func TestEachPositionHasAKeyOfItsOwn(t *testing.T) {
	s := Shape{Form: form(300, 2, false)}
	point := rt.Must(rt.Must(NewQuery(s, rt.Vectors(rt.Rand(4), s.Form, 1)[0].Vector)).Points(t.Context()))[0]
	seen := map[Reply]bool{}
	for range 2 {
		_, replies, err := NewAnswer(t.Context(), s, slices.Repeat([]Blinded{point}, 300))
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range replies {
			seen[r] = true
		}
	}
	if len(seen) != 600 {
		t.Errorf("600 positions were answered under %d keys", len(seen))
	}
}

// With every vector the same, a part of a keystream that was used twice would show as a
// repeat in the tables.
func TestNoPartOfAPadIsUsedTwice(t *testing.T) {
	s := Shape{Form: form(3, 3, true)}
	v := rt.Vectors(rt.Rand(5), s.Form, 1)[0].Vector
	_, tables := exchange(t, s, v, slices.Repeat([]*record.Vector{v}, 3*s.BlockSize()))
	all, seen := slices.Concat(tables...), map[[12]byte]bool{}
	for i := range len(all) - 12 {
		window := [12]byte(all[i:])
		if seen[window] {
			t.Fatalf("the bytes at %d came before", i)
		}
		seen[window] = true
	}
}

// Against many copies of one vector, each counter's true contribution is the same,
// so any bias in what Alice can compute is a leak.
func TestOnePositionsTermIsUniform(t *testing.T) {
	s := Shape{Form: form(4, 3, true)}
	hers := &record.Vector{Alphabet: 3, Symbols: []byte{0, 1, 2, 1}, Mask: []bool{true, true, true, false}}
	n := s.BlockSize()
	o, tables := exchange(t, s, hers, slices.Repeat([]*record.Vector{hers}, n))
	size := s.rowBytes(n)
	uniform := func(what string, list []byte) {
		var counts [256]float64
		for _, c := range list {
			counts[c]++
		}
		chiSquare, expected := 0.0, float64(len(list))/256
		for _, c := range counts {
			chiSquare += (c - expected) * (c - expected) / expected
		}
		if chiSquare > 430 { // by chance, once in 10^10
			t.Errorf("%s is not uniform: χ² = %.0f", what, chiSquare)
		}
	}
	var previous []byte
	for i := range s.Form.Length {
		var b bench
		b.reset(size, 0)
		o.position(&b, i, 0, slices.Concat(tables[0][i*3*size:], make([]byte, counters.Block)), size)
		uniform("a term", b.sum)
		if previous != nil {
			s.width().Subtract(previous, previous, b.sum)
			uniform("the difference of two terms", previous)
		}
		previous = b.sum
	}
	for row := range slices.Chunk(tables[0], size) {
		uniform("a row", row)
	}
}

func TestBadMessagesAreErrors(t *testing.T) {
	s := Shape{Form: form(10, 2, false)}
	v := vectors(rt.Vectors(rt.Rand(6), s.Form, 1))
	if _, _, err := NewAnswer(t.Context(), s, make([]Blinded, 10)); !errors.Is(err, psica.ErrInvalidPoint) {
		t.Errorf("the identity for a point: %v", err)
	}
	o, tables := exchange(t, s, v[0], v)
	if _, err := o.query.Open(t.Context(), make([]Reply, 10)); !errors.Is(err, psica.ErrInvalidPoint) {
		t.Errorf("the identity for a reply: %v", err)
	}
	tables[0][len(tables[0])-1] += 100
	if _, err := o.Tallies(t.Context(), 1, from(tables[0])); !errors.Is(err, ErrImpossible) {
		t.Errorf("a count above the length: %v", err)
	}
}
