package ristretto

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/cloudflare/circl/group"
)

// runLengths lie on both sides of a register, a block and a batch.
var runLengths = []int{0, 1, 3, 4, 5, 8, 9, 33, 63, 64, 65, 130, 512, 513, 600}

// run returns n elements for circl, of which about one in six is the identity,
// and the same as Points. Those are sums, so they are not in the form that
// decoding gives, and an identity may be any of the four points that stand for it.
func (s source) run(t *testing.T, n int) (*Points, []group.Element) {
	t.Helper()
	elements, msgs, rest := make([]group.Element, n), s.messages(n), make([]group.Element, n)
	for i, msg := range msgs {
		elements[i] = group.Ristretto255.Identity()
		if s.IntN(6) > 0 {
			elements[i] = group.Ristretto255.HashToElement(s.bytes(8), []byte(Domain))
		}
		rest[i] = oracleSum(elements[i], oracleNeg(group.Ristretto255.HashToElement(msg, []byte(Domain))))
	}
	var p Points
	p.Hash(msgs)
	p.Add(&p, decoded(t, oracleEncode(t, rest...)))
	return &p, elements
}

func decoded(t *testing.T, in []encoding) *Points {
	t.Helper()
	var p Points
	if err := p.Decode(in); err != nil {
		t.Fatal(err)
	}
	return &p
}

func copyOf(p *Points) *Points {
	var q Points
	q.Set(p)
	return &q
}

func requirePoints(t *testing.T, p *Points, want []encoding) {
	t.Helper()
	got := make([]encoding, p.Len())
	p.Encode(got)
	requireEqual(t, got, want)
}

// expected returns the encodings of what element gives for each number below n.
func expected(t *testing.T, n int, element func(i int) group.Element) []encoding {
	t.Helper()
	elements := make([]group.Element, n)
	for i := range elements {
		elements[i] = element(i)
	}
	return oracleEncode(t, elements...)
}

func TestSumsOfTheGeneratorAreTheRFCs(t *testing.T) {
	var multiples, lefts, rights, sums []encoding
	for _, v := range rfcVectors(t, "multiple", 16) {
		multiples = append(multiples, v.encoding)
	}
	for i := range multiples {
		for j := range len(multiples) - i {
			lefts, rights = append(lefts, multiples[i]), append(rights, multiples[j])
			sums = append(sums, multiples[i+j])
		}
	}
	onEachPath(t, func(t *testing.T) {
		p, right := decoded(t, lefts), decoded(t, rights)
		p.Add(p, right)
		requirePoints(t, p, sums)
		p.Sub(p, right)
		requirePoints(t, p, lefts)

		// The run 2·(7G - tG) ends at the identity.
		step, got := decoded(t, multiples[:1]), make([]encoding, 8)
		step.Sub(step, decoded(t, multiples[1:2]))
		EncodeRuns(got, decoded(t, multiples[7:8]), step, len(got))
		for i := range got {
			requireEqual(t, got[i:i+1], multiples[14-2*i:][:1])
		}
	})
}

func TestPointsMatchCircl(t *testing.T) {
	for _, n := range runLengths {
		src := newSource(uint64(n))
		a, as := src.run(t, n)
		b, bs := src.run(t, n)
		keys, msgs := src.scalars(n+1), src.messages(n)
		plain := oracleEncode(t, as...)
		sums := expected(t, n, func(i int) group.Element { return oracleSum(as[i], bs[i]) })
		diffs := expected(t, n, func(i int) group.Element { return oracleSum(as[i], oracleNeg(bs[i])) })
		twice := expected(t, n, func(i int) group.Element { return oracleSum(as[i], as[i]) })
		byEach := expected(t, n, func(i int) group.Element { return oracleTimes(t, as[i], keys[i]) })
		byOne := expected(t, n, func(i int) group.Element { return oracleTimes(t, as[i], keys[n]) })
		hashes := expected(t, n, func(i int) group.Element {
			return group.Ristretto255.HashToElement(msgs[i], []byte(Domain))
		})
		check := func(t *testing.T) {
			for _, op := range []struct {
				do   func(p, a, b *Points)
				want []encoding
			}{
				{(*Points).Add, sums},
				{(*Points).Sub, diffs},
				{func(p, a, _ *Points) { p.Add(a, a) }, twice},
				{func(p, a, _ *Points) { p.Sub(a, a) }, make([]encoding, n)},
				{func(p, a, _ *Points) { p.Set(a) }, plain},
				{func(p, _, _ *Points) { p.SetIdentity(n) }, make([]encoding, n)},
				{func(p, _, _ *Points) { p.Hash(msgs) }, hashes},
				{func(p, a, _ *Points) { p.Mul(a, keys[:n]...) }, byEach},
				{func(p, a, _ *Points) { p.Mul(a, keys[n]) }, byOne},
			} {
				fresh, left, right := new(Points), copyOf(a), copyOf(b)
				op.do(fresh, a, b)
				op.do(left, left, b)
				op.do(right, a, right)
				for _, p := range []*Points{fresh, left, right} {
					requirePoints(t, p, op.want)
				}
			}
			got := make([]encoding, n)
			a.EncodeDoubled(got)
			requireEqual(t, got, twice)
			requirePoints(t, a, plain)
		}
		t.Run(fmt.Sprint(n), func(t *testing.T) { onEachPath(t, check) })
	}
}

func TestDecodeAndNewBaseRejectInvalidEncodings(t *testing.T) {
	good := newSource(1).elements(70)
	onEachPath(t, func(t *testing.T) {
		for i, bad := range invalidEncodings(t) {
			if _, err := NewBase(bad); !errors.Is(err, ErrInvalid) {
				t.Errorf("NewBase(%x): got %v", bad, err)
			}
			among, want, length := slices.Clone(good), ErrInvalid, 0
			among[i%len(among)] = bad
			if bad == (encoding{}) {
				want, length = nil, len(among)
			}
			var p Points
			if err := p.Decode(among); !errors.Is(err, want) || p.Len() != length {
				t.Errorf("Decode of %x: got %v and %d elements", bad, err, p.Len())
			}
		}
	})
}

func TestMulBaseMatchesCircl(t *testing.T) {
	src := newSource(2)
	keys := append(extremeScalars(), src.scalars(50)...)
	for bit := range uint(253) {
		keys = append(keys, scalarOf(powerOfTwo(bit)))
	}
	other := group.Ristretto255.HashToElement(nil, []byte(Domain))
	times := func(e group.Element) []encoding {
		return expected(t, len(keys), func(i int) group.Element { return oracleTimes(t, e, keys[i]) })
	}
	ofGenerator, ofOther := times(group.Ristretto255.Generator()), times(other)
	onEachPath(t, func(t *testing.T) {
		base, err := NewBase(oracleEncode(t, other)[0])
		if err != nil {
			t.Fatal(err)
		}
		var p Points
		for _, n := range []int{len(keys), 0, 1, 65} {
			p.MulBase(Generator(), keys[:n])
			requirePoints(t, &p, ofGenerator[:n])
			p.MulBase(base, keys[:n])
			requirePoints(t, &p, ofOther[:n])
		}
	})
}

func TestAddChosenMatchesCircl(t *testing.T) {
	for _, c := range []struct{ n, menus, width int }{
		{0, 2, 3}, {5, 0, 2}, {1, 1, 1}, {7, 300, 2}, {65, 9, 9}, {130, 40, 16}, {64, 3, 17}, {300, 3, 257},
	} {
		src := newSource(uint64(c.width))
		start, sums := src.run(t, c.n)
		entries, elements := src.run(t, c.menus*c.width)
		choices := make([]uint16, c.menus*c.n)
		for at := range choices {
			k, i, choice := at/c.n, at%c.n, src.IntN(c.width+1)
			choices[at] = uint16(choice)
			if choice < c.width {
				sums[i] = oracleSum(sums[i], elements[k*c.width+choice])
			}
		}
		check := func(t *testing.T) {
			p := copyOf(start)
			p.AddChosen(NewMenus(entries, c.width), choices)
			requirePoints(t, p, oracleEncode(t, sums...))
		}
		t.Run(fmt.Sprint(c), func(t *testing.T) { onEachPath(t, check) })
	}
}

func TestEncodeRunsMatchesCircl(t *testing.T) {
	for _, c := range []struct{ runs, count int }{
		{0, 3}, {3, 0}, {1, 1}, {1, 2}, {1, 1100}, {3, 70}, {8, 129}, {13, 50}, {32, 3}, {33, 9}, {70, 11}, {600, 1},
	} {
		src := newSource(uint64(c.runs + c.count))
		_, starts := src.run(t, c.runs)
		step, steps := src.run(t, c.runs)
		var terms []group.Element
		for i := range starts {
			// Every other run passes through the identity, as that of a lock that opens does.
			if i%2 == 0 && c.count > 0 {
				starts[i] = group.Ristretto255.Identity()
				for range src.IntN(c.count) {
					starts[i] = oracleSum(starts[i], oracleNeg(steps[i]))
				}
			}
			term := starts[i]
			for range c.count {
				terms, term = append(terms, oracleSum(term, term)), oracleSum(term, steps[i])
			}
		}
		want := oracleEncode(t, terms...)
		check := func(t *testing.T) {
			start, got := decoded(t, oracleEncode(t, starts...)), slices.Repeat([]encoding{{1}}, len(want))
			EncodeRuns(got, start, step, c.count)
			requireEqual(t, got, want)
			requirePoints(t, start, oracleEncode(t, starts...))
			requirePoints(t, step, oracleEncode(t, steps...))
		}
		t.Run(fmt.Sprint(c), func(t *testing.T) { onEachPath(t, check) })
	}
}

func TestArrayMatchesCircl(t *testing.T) {
	for _, n := range runLengths {
		src := newSource(uint64(n))
		stored, elements := src.run(t, n)
		start, starts := src.run(t, n)
		cells := slices.Repeat([]group.Element{group.Ristretto255.Identity()}, 2*n)
		to, from := make([]uint32, n), make([]uint32, n)
		for i, place := range src.Perm(len(cells))[:n] {
			cells[place], to[i], from[i] = elements[i], uint32(place), uint32(src.IntN(len(cells)))
		}
		loaded := expected(t, n, func(i int) group.Element { return cells[from[i]] })
		sums := expected(t, n, func(i int) group.Element { return oracleSum(starts[i], cells[from[i]]) })
		check := func(t *testing.T) {
			array, p := NewArray(len(cells)), copyOf(start)
			array.Store(to, stored)
			p.AddFrom(array, from)
			requirePoints(t, p, sums)
			p.Load(array, from)
			requirePoints(t, p, loaded)
		}
		t.Run(fmt.Sprint(n), func(t *testing.T) { onEachPath(t, check) })
	}
}

func TestGoroutinesShareArguments(t *testing.T) {
	const n, workers = 20, 4
	shared, _ := newSource(3).run(t, n)
	keys, menus, choices := newSource(4).scalars(n), NewMenus(shared, 2), slices.Repeat([]uint16{0, 1}, n*n/4)
	work := func(array *Array, worker int) []encoding {
		at, out := make([]uint32, n), make([]encoding, 3*n)
		for i := range at {
			at[i] = uint32(i*workers + worker)
		}
		var p Points
		p.MulBase(Generator(), keys)
		p.Sub(&p, shared)
		p.AddChosen(menus, choices)
		array.Store(at, shared)
		p.AddFrom(array, at)
		EncodeRuns(out, &p, shared, 3)
		return out
	}
	want := work(NewArray(n*workers), 0)
	onEachPath(t, func(t *testing.T) {
		var wg sync.WaitGroup
		array := NewArray(n * workers)
		for worker := range workers {
			wg.Go(func() {
				if !slices.Equal(work(array, worker), want) {
					t.Errorf("worker %d got other bytes", worker)
				}
			})
		}
		wg.Wait()
	})
}
