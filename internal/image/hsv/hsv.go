// Package hsv describes a picture by its colours, so that pictures that look
// alike share items.
package hsv

import (
	"cmp"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/pkg/record"
)

const (
	side   = 128 // of the thumbnail whose pixels are counted
	bins   = hues * levels * levels
	hues   = 16
	levels = 4 // of saturation, and of value
	tokens = 256
)

// Set returns 256 items. A bin with n tokens gives the items (bin, 0) to
// (bin, n-1), so two sets share as many items as their histograms overlap.
func Set(p picture.View) *record.Set {
	width, height := p.Size()
	var counts [bins]int
	for _, c := range p.Colours(picture.Box(width, side), picture.Box(height, side)) {
		counts[bin(int(c[0]), int(c[1]), int(c[2]))]++
	}
	var items record.SetBuilder
	for b, n := range apportion(counts) {
		for j := range n {
			items.Add([]byte{byte(b), byte(j)})
		}
	}
	return items.Set()
}

func bin(r, g, b int) int {
	value := max(r, g, b)
	chroma := value - min(r, g, b)
	if chroma == 0 {
		return value * levels / 256
	}
	var angle int // in units of which the circle has 6*chroma
	switch value {
	case r:
		angle = (6*chroma + g - b) % (6 * chroma)
	case g:
		angle = 2*chroma + b - r
	default:
		angle = 4*chroma + r - g
	}
	hue, saturation := angle*hues/(6*chroma), min(chroma*levels/value, levels-1)
	return (hue*levels+saturation)*levels + value*levels/256
}

// apportion shares the tokens by largest remainder, in proportion to the square
// roots of the counts, which keeps a large background from drowning the subject.
func apportion(counts [bins]int) (shares [bins]int) {
	var weights, order [bins]int
	total := 0
	for b, n := range counts {
		weights[b] = int(math.Sqrt(float64(n)) * (1 << 12)) // IEEE 754 fixes every bit of a root
		total += weights[b]
	}
	left := tokens
	for b, w := range weights {
		shares[b], order[b] = w*tokens/total, b
		left -= shares[b]
	}
	slices.SortStableFunc(order[:], func(a,
		b int) int {
		return cmp.Compare(weights[b]*tokens%total, weights[a]*tokens%total)
	})
	for _, b := range order[:left] {
		shares[b]++
	}
	return shares
}
