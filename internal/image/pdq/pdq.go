// Package pdq computes Meta's PDQ perceptual hash, and reads lists of such hashes.
package pdq

import (
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/image/stablemath"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Hash has its most significant byte first, as in the usual 64 hex digits.
type Hash [length / 8]byte

const (
	side        = 64 // of the thumbnail
	frequencies = 16
	length      = frequencies * frequencies

	// Meta's advice on the least quality, and the most differing bits of a match.
	minQuality  = 50
	maxDistance = 31
)

// Vector returns the hash's bits, the most significant first.
func (h Hash) Vector() *record.Vector {
	symbols := make([]byte, length)
	for i := range symbols {
		symbols[i] = h[i/8] >> (7 - i%8) & 1
	}
	return &record.Vector{Alphabet: 2, Symbols: symbols, Threshold: float64(maxDistance) / length}
}

// Of returns the hash of a picture, or says why it would match unrelated ones.
func Of(p picture.View) (h Hash, err error) {
	width, height := p.Size()
	// With fewer pixels the higher frequencies only repeat the lower ones.
	if err := p.NeedSide(2 * frequencies); err != nil {
		return h, err
	}
	thumbnail := p.Luma(tent(width), tent(height)).Values
	if q := quality(thumbnail); q < minQuality {
		return h, fmt.Errorf("%w: its PDQ quality is %d, and %d is the least", picture.ErrFlat, q, minQuality)
	}
	spectrum := transform(thumbnail)
	sorted := spectrum
	slices.Sort(sorted[:])
	median, telling := sorted[length/2-1], 0
	for i, c := range spectrum {
		if c > median {
			h[len(h)-1-i/8] |= 1 << (i % 8)
		}
		if max(c-median, median-c) > noise {
			telling++
		}
	}
	// Stripes and centred shapes have strong edges, and yet most of their coefficients are 0.
	if telling < length*3/8 {
		return h, fmt.Errorf("%w: its pattern is so regular that it decides only %d of the %d bits",
			picture.ErrFlat, telling, length)
	}
	return h, nil
}

// tent returns PDQ's two passes of a box blur, at just the pixels that it keeps.
func tent(n int) picture.Filter {
	window := (n + 2*side - 1) / (2 * side)
	box := func(i int) (lo, hi int) { return max(i-(window-1)/2, 0), min(i+window/2+1, n) }
	f := make(picture.Filter, side)
	for i := range f {
		lo, hi := box((2*i + 1) * n / (2 * side))
		first, _ := box(lo)
		_, end := box(hi - 1)
		steps := make([]int64, end-first+1) // the differences of the weights
		for j := lo; j < hi; j++ {
			from, to := box(j)
			share := 1 << 42 / int64((hi-lo)*(to-from))
			steps[from-first] += share
			steps[to-first] -= share
		}
		f[i] = picture.Tap{First: first, Weights: make([]uint32, end-first)}
		weight := int64(0)
		for j := range f[i].Weights {
			weight += steps[j]
			f[i].Weights[j] = uint32(weight >> 20)
		}
	}
	return f
}

// quality is PDQ's measure of edges, from 0 upwards. Meta stops it at 100.
func quality(thumbnail []int32) int {
	sum := 0
	step := func(a, b int32) { sum += int(max(a-b, b-a)) * 100 / (255 * picture.One) }
	for i, v := range thumbnail {
		if i%side > 0 {
			step(v, thumbnail[i-1])
		}
		if i >= side {
			step(v, thumbnail[i-side])
		}
	}
	return sum / 90
}

const (
	cosineScale = 1 << 14
	// noise is the coefficient of a wave whose height is a thousandth of a level.
	noise = picture.One * cosineScale * cosineScale * side * side / 4 / 1000
)

// transform returns frequencies 1 to 16 of the DCT, on both axes.
func transform(thumbnail []int32) (spectrum [length]int64) {
	for v := range frequencies {
		var row [side]int64
		for y, c := range &cosines[v] {
			for x, value := range thumbnail[y*side:][:side] {
				row[x] += c * int64(value)
			}
		}
		for u := range frequencies {
			for x, c := range &cosines[u] {
				spectrum[v*frequencies+u] += c * row[x]
			}
		}
	}
	return spectrum
}

var cosines = func() (table [frequencies][side]int64) {
	for f := range table {
		for i := range side {
			table[f][i] = stablemath.Cosine(f+1, i, side, cosineScale)
		}
	}
	return table
}()
