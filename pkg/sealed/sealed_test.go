package sealed

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
)

// On the ciphertext (identity, G), U is uG and Z - xU is ρG. So a scalar that served
// two locks, or two purposes in one, would give the same point twice.
func TestEveryLockHasFreshScalars(t *testing.T) {
	key := NewKey()
	s, seen := rt.Must(NewSealer(key.Public())), map[encoding]bool{{}: true}
	for _, consecutive := range []bool{true, false, true, false} {
		const n = 70
		w := acquire()
		w.e.c.SetIdentity(n)
		newNumber(1).repeat(&w.e.d, n)
		s.lock(w, &w.e, consecutive)
		var rho ristretto.Points
		rho.Mul(&w.lock.u, key.x)
		rho.Sub(&w.lock.z, &rho)
		points := make([]encoding, 2*n)
		rho.Encode(points[:n])
		w.lock.u.Encode(points[n:])
		// And they are the whole scalars that were drawn.
		drawn := make([]encoding, 2*n)
		rho.MulBase(ristretto.Generator(), w.scalars)
		rho.Encode(drawn)
		isShort := func(k ristretto.Scalar) bool { b := k.Bytes(); return binary.BigEndian.Uint64(b[24:]) == 0 }
		if !slices.Equal(points, drawn) || slices.ContainsFunc(w.scalars, isShort) {
			t.Fatal("a lock does not use full, fresh scalars")
		}
		w.release()
		for _, p := range points {
			if seen[p] {
				t.Fatal("a scalar is zero, or was used twice")
			}
			seen[p] = true
		}
	}
}

func TestEqualPlaintextsGiveDifferentCiphertexts(t *testing.T) {
	s, seen := rt.Must(NewSealer(NewKey().Public())), map[encoding]bool{{}: true}
	table := rt.Must(NewTable(t.Context(), [][]byte{{1}}))
	for _, c := range slices.Concat(s.EncryptCells(table, 0, 200), s.EncryptCells(table, 0, 200),
		s.EncryptItems(make([][]byte, 50))) {
		for half := range slices.Chunk(c[:], pointSize) {
			if seen[encoding(half)] {
				t.Fatal("a point of a ciphertext is the identity, or recurs")
			}
			seen[encoding(half)] = true
		}
	}
}

func TestTagsAreCutByTheWholeQuery(t *testing.T) {
	for _, c := range []struct {
		locks      float64
		tags, size int
	}{{1, 1, 6}, {255, 1, 6}, {256, 1, 7}, {100_000, 1, 8}, {100_000, 263, 9}, {320 * 11, 3738, 8}, {1e30, 9, 16}} {
		if got := NewLockShape(c.locks, c.tags); got.TagSize != c.size {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}

func TestSortTags(t *testing.T) {
	rng := rt.Rand(1)
	for _, n := range []int{1, 2, 3, 255, 256, 4000} {
		tags, sorted := make([]tag, n), make([]tag, n)
		for i := range tags {
			tags[i] = tag{rng.Uint64() &^ (1<<50 - 1), rng.Uint64()} // so that some tie in the first half
		}
		sortTags(sorted, tags, new([]uint32))
		slices.SortFunc(tags, func(a, b tag) int { return cmp.Or(cmp.Compare(a.high, b.high), cmp.Compare(a.low, b.low)) })
		if !slices.Equal(sorted, tags) {
			t.Errorf("%d tags are not sorted", n)
		}
	}
}

func TestNoTableHasARepeatedItem(t *testing.T) {
	if _, err := NewTable(t.Context(), [][]byte{{1}, {2}, {1}}); err == nil {
		t.Error("a table was filled for a repeated item")
	}
}

func TestTheSpanOfTheNoise(t *testing.T) {
	for _, c := range []struct {
		epsilon   float64
		h, margin int
	}{{1, 27, 3}, {0.5, 53, 6}, {0.1, 248, 30}, {MaxEpsilon, 3, 0}, {MinEpsilon, 20125, 2996}} {
		if n := rt.Must(NewNoise(c.epsilon)); n.Dummies() != 2*c.h || n.Margin() != c.margin {
			t.Errorf("%+v: %d dummies, and a margin of %d", c, n.Dummies(), n.Margin())
		}
	}
	for _, bad := range []float64{0, -1, 11, math.NaN(), math.Inf(1)} {
		if _, err := NewNoise(bad); err == nil {
			t.Errorf("an epsilon of %v was taken", bad)
		}
	}
}

// The draws come from crypto/rand, so the bounds are wide enough never to fail by chance.
func TestNoiseFitsItsDistribution(t *testing.T) {
	const draws, tail = 100_000, 6
	noise, q := rt.Must(NewNoise(1)), math.Exp(-1)
	seen, covered := map[int]float64{}, 0.0
	for range draws {
		shut := noise.draw()
		if !slices.IsSorted(shut) {
			t.Fatalf("the dummies that open are not the first: %v", shut)
		}
		n := slices.Index(append(shut, 1), 1) - noise.Dummies()/2
		seen[min(max(n, -tail), tail)]++
		if max(n, -n) <= noise.Margin() {
			covered++
		}
	}
	chiSquared := 0.0
	for n := -tail; n <= tail; n++ {
		want := draws * (1 - q) / (1 + q) * math.Pow(q, math.Abs(float64(n)))
		if max(n, -n) == tail {
			want /= 1 - q
		}
		chiSquared += (seen[n] - want) * (seen[n] - want) / want
	}
	t.Logf("χ² = %.1f on 12 degrees of freedom; the margin covers %.4f", chiSquared, covered/draws)
	if chiSquared > 70 || covered/draws < 0.965 || covered/draws > 0.98 {
		t.Errorf("χ² = %.1f, and the margin covers %.4f", chiSquared, covered/draws)
	}
}

func TestEachTableHasItsOwnSeed(t *testing.T) {
	first := rt.Must(NewTable(t.Context(), [][]byte{{1}}))
	if second := rt.Must(NewTable(t.Context(), [][]byte{{1}})); first.Seed == second.Seed {
		t.Error("two tables have one seed")
	}
}

func TestTheShuffleSpansTheWholePair(t *testing.T) {
	const w, few = 100_000, 200
	noise := rt.Must(NewNoise(0.2))
	p := (&Set{seed: &Seed{}}).NewPair(make([][]byte, w), noise)
	var first, dummies [4]int
	for place, number := range p.order {
		if number < few {
			first[4*place/p.Len()]++
		} else if number >= w {
			dummies[4*place/p.Len()]++
		}
	}
	if slices.Min(first[:]) < 15 || slices.Min(dummies[:]) < 15 || p.Len() != w+noise.Dummies() {
		t.Errorf("his first items fell %v into the quarters of the list, and the dummies %v", first, dummies)
	}
}

func TestTurnsComeInEveryOrder(t *testing.T) {
	orders, turns := map[[3]int]bool{}, slices.Collect(ShuffledTurns(make([]record.Record, 200), 1))
	for of := range slices.Chunk(turns, 3) {
		orders[[3]int{of[0].Turns, of[1].Turns, of[2].Turns}] = true
	}
	if len(orders) != 6 {
		t.Errorf("the orders are %v", orders)
	}
}

func TestACounterThatIsNoCountIsSpoiled(t *testing.T) {
	key := NewKey()
	counter := rt.Must(NewSealer(key.Public())).EncryptItems([][]byte{{1}})[0]
	if counts, err := key.Decrypt(counter[:], NewCounts(10, 1)); !errors.Is(err, ErrSpoiled) {
		t.Errorf("%v, %v", counts, err)
	}
}

func TestEveryCountIsFoundAndNoOther(t *testing.T) {
	for _, c := range []struct {
		most     int
		counters float64
	}{{1, 1}, {400, 1e5}, {400, 1}, {2048 * 2050, 11}, {2048 * 2050, 3520}, {1 << 30, 1}} {
		counts, rng := NewCounts(c.most, c.counters), rt.Rand(3)
		all := []int{0, 1, c.most - 1, c.most, c.most + 1, counts.stride - 1, counts.stride, counts.stride * (counts.steps - 1)}
		for range 9 {
			all = append(all, rng.IntN(c.most+1))
		}
		w, points := acquire(), ristretto.NewArray(len(all))
		for i, m := range all {
			newNumber(m).repeat(&w.e.d, 1)
			points.Store([]uint32{uint32(i)}, &w.e.d)
			if m > c.most {
				all[i] = -1
			}
		}
		w.e.d.Load(points, consecutive(new([]uint32), 0, len(all)))
		if got := counts.of(w); !slices.Equal(got, all) {
			t.Errorf("%+v: got %v, want %v", c, got, all)
		}
		w.release()
	}
}
