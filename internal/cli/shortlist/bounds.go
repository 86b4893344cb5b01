package shortlist

import (
	"hash/maphash"
	"math"
	"sort"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/odds"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/pkg/record"
)

// method turns the job into one of finding records that share enough tokens, and
// returns nil if it cannot.
func (job Job) method() method {
	// The low end of an interval is never above its figure, so the same bound holds.
	field := strings.TrimSuffix(job.Field, "_low")
	if field == "low" {
		field = "jaccard"
	}
	f, t := job.Rule.Form, job.Threshold
	if field == "ani" && f.Bits() == 0 {
		field, t = "jaccard", odds.JaccardAt(t, recipe.KmerLength(f.Recipe))
	}
	switch {
	case f.Kind == record.KindSet:
		return newIndex(job, setTokens(), setBound(field, t, f.Recipe))
	case field != "jaccard":
		return nil
	case f.Kind == record.KindSketch:
		// The estimate is the values shared over those drawn, which are at least a's own.
		return newIndex(job, sketchTokens, func(a, _ int) int { return atLeast(t * float64(a)) })
	case f.Bits() > 0:
		return job.bitSketchMethod(t)
	}
	return nil
}

// atLeast rounds a positive count up, but not past a whole number that it exceeds
// only by an error of rounding.
func atLeast(count float64) int { return int(math.Ceil(min(count, math.MaxInt32) * (1 - 1e-9))) }

func setBound(field string, t float64, recipeName string) bound {
	switch field {
	case "jaccard":
		return func(a, b int) int { return atLeast(t / (1 + t) * float64(a+b)) }
	case "a_in_b":
		return func(a, _ int) int { return atLeast(t * float64(a)) }
	case "b_in_a":
		return func(_, b int) int { return atLeast(t * float64(b)) }
	case "intersection":
		shared := atLeast(t / float64(recipe.Scale(recipeName)))
		return func(_, _ int) int { return shared }
	case "ani_containment":
		share := math.Pow(t, float64(recipe.KmerLength(recipeName)))
		return func(a, b int) int { return atLeast(share * float64(min(a, b))) }
	}
	return nil
}

func setTokens() tokenizer {
	seed := maphash.MakeSeed()
	return func(tokens []uint64, r record.Record) []uint64 {
		for i := range r.Set.Len() {
			tokens = append(tokens, maphash.Bytes(seed, r.Set.At(i)))
		}
		return tokens
	}
}

// mix spreads a value and its place over all the bits of a token.
func mix(value uint64, place int) uint64 {
	x := (value + uint64(place)*0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>31) * 0x94d049bb133111eb
	return x ^ x>>29
}

func sketchTokens(tokens []uint64, r record.Record) []uint64 {
	for place, value := range r.Sketch.Values {
		if r.Sketch.Scheme == record.Bottom {
			place = 0
		}
		tokens = append(tokens, mix(value, place))
	}
	return tokens
}

// bitSketchMethod cuts sketches into blocks, if the threshold is high enough for
// wide ones: each position that differs spoils at most one. A narrow block is shared
// by so many records that it is quicker to count every pair's positions.
func (job Job) bitSketchMethod(t float64) method {
	const narrowest = 8 // bits
	k := job.Rule.Form.Length
	differ := k - sort.Search(k, func(agree int) bool { return job.Rule.Sketches(agree, k, 0, 0).Jaccard.Value >= t })
	width := k / (differ + 2)
	if width*job.Rule.Form.Bits() < narrowest {
		return newScan(job, differ)
	}
	blocks := func(tokens []uint64, r record.Record) []uint64 {
		for block := range k / width {
			token := uint64(block)
			for _, symbol := range r.Vector.Symbols[block*width:][:width] {
				token = mix(token, int(symbol))
			}
			tokens = append(tokens, token)
		}
		return tokens
	}
	return newIndex(job, blocks, func(_, _ int) int { return k/width - differ })
}
