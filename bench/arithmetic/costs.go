package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/cpupath"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

type encoding = [ristretto.Size]byte

// batch is the number of elements in a call.
const batch = 512

// cost prints the time for each of the things that one call does. It takes the
// quickest call, as the others were disturbed. The wall clock is the finer, but on
// a busy machine no long call keeps its core to the end.
func cost(what string, things int, call func()) {
	best := time.Hour
	for begin, calls := busy(), 0; calls < 5 || busy()-begin < 300*time.Millisecond; calls++ {
		before, start := busy(), time.Now()
		call()
		took := time.Since(start)
		if took > time.Millisecond {
			took = min(took, busy()-before)
		}
		best = min(best, took)
	}
	measure.Figure(what, float64(best.Nanoseconds())/float64(things), "ns")
}

func messages(n int) [][]byte {
	msgs := make([][]byte, n)
	for i := range msgs {
		msgs[i] = strconv.AppendUint(nil, rand.Uint64(), 16)
	}
	return msgs
}

func randomPoints(n int) *ristretto.Points {
	var p ristretto.Points
	p.Hash(messages(n))
	return &p
}

func costs() {
	measure.Heading(cpupath.Path() + ": time for an element, 512 a call")
	a, b, p := randomPoints(batch), randomPoints(batch), randomPoints(batch)
	msgs, keys := messages(batch), make([]ristretto.Scalar, batch)
	in, out := make([]encoding, batch), make([]encoding, batch)
	a.Encode(in)

	cost("RandomScalars", batch, func() { ristretto.RandomScalars(keys) })
	cost("HashMul", batch, func() { ristretto.HashMul(out, msgs, keys[0]) })
	cost("Mul", batch, func() { measure.Check(ristretto.Mul(out, in, keys[0])) })
	cost("Mul, one element a call", 1, func() { measure.Check(ristretto.Mul(out[:1], in[:1], keys[0])) })
	cost("Points.Hash", batch, func() { p.Hash(msgs) })
	cost("Points.Decode", batch, func() { measure.Check(p.Decode(in)) })
	cost("Points.Add", batch, func() { p.Add(a, b) })
	cost("Points.Sub", batch, func() { p.Sub(a, b) })
	cost("Points.Mul, a key each", batch, func() { p.Mul(a, keys...) })
	cost("Points.MulBase", batch, func() { p.MulBase(ristretto.Generator(), keys) })
	cost("Points.Encode", batch, func() { a.Encode(out) })
	cost("Points.EncodeDoubled", batch, func() { a.EncodeDoubled(out) })
	for _, runs := range []int{batch, 8} {
		start, step, terms := randomPoints(runs), randomPoints(runs), make([]encoding, 20*batch)
		cost(fmt.Sprintf("EncodeRuns, %d runs of %d", runs, len(terms)/runs), len(terms), func() {
			ristretto.EncodeRuns(terms, start, step, len(terms)/runs)
		})
	}
	cost("NewBase, the whole table", 1, func() {
		_, err := ristretto.NewBase(in[0])
		measure.Check(err)
	})
	menuCosts(p)
	arrayCosts(p)
	fastJoinCosts()
}

func menuCosts(p *ristretto.Points) {
	const count = 400
	for _, width := range []int{2, 9, 16} {
		entries, choices := randomPoints(count*width), make([]uint16, count*batch)
		for i := range choices {
			choices[i] = uint16(rand.IntN(width))
		}
		var menus *ristretto.Menus
		cost(fmt.Sprintf("NewMenus of %d, for an entry", width), count*width, func() {
			menus = ristretto.NewMenus(entries, width)
		})
		cost(fmt.Sprintf("Points.AddChosen, for each of %d menus of %d", count, width), len(choices), func() {
			p.AddChosen(menus, choices)
		})
	}
}

func arrayCosts(p *ristretto.Points) {
	const cells = 200_000_000 / 64 / batch * batch
	array, places := ristretto.NewArray(cells), make([]uint32, cells)
	for i, place := range rand.Perm(cells) {
		places[i] = uint32(place)
	}
	// Each call has places of its own, so that none is in the cache.
	used := 0
	next := func() []uint32 {
		used = (used + batch) % cells
		return places[used:][:batch]
	}
	for range cells / batch {
		array.Store(next(), p)
	}
	cost("Array.Store, at random in 200 MB", batch, func() { array.Store(next(), p) })
	cost("Points.Load, the same", batch, func() { p.Load(array, next()) })
	cost("Points.AddFrom, the same", batch, func() { p.AddFrom(array, next()) })
}
