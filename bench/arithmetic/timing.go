package main

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/cpupath"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// The timing test follows dudect (Reparaz, Balasch and Verbauwhede, 2017). It
// times an operation on a fixed secret and on random ones, and asks by Student's
// t whether the two differ.
const (
	// elements is the number in a call, and pairs the number of comparisons.
	elements = 4
	pairs    = 6000
	// Above leakT the times differ: chance gives less than that all but one time in 100,000.
	leakT = 4.5
)

// A secret is what every input of a call is made from. The fixed one is all
// zeros, and gives extreme inputs: the key 1, choice 0 and the identity.
type secret [elements][ristretto.Size]byte

// draw makes the secret random if keep is all ones, and fixed if it is zero, with
// the same instructions.
func (s *secret) draw(keep uint64) {
	for i := range s {
		for at := 0; at < ristretto.Size; at += 8 {
			binary.LittleEndian.PutUint64(s[i][at:], rand.Uint64()&keep)
		}
	}
}

// inputs are a secret in each form that an operation takes.
type inputs struct {
	secret
	keys    [elements]ristretto.Scalar
	msgs    [elements][]byte
	choices [2 * elements]uint16
	points  ristretto.Points
	// generators is the generator in every place.
	generators ristretto.Points
}

func (in *inputs) derive() {
	for i, b := range in.secret {
		in.msgs[i] = in.secret[i][:]
		in.choices[i], in.choices[elements+i] = uint16(b[1]%16), uint16(b[2]%16)
		b[0] |= 1
		b[ristretto.Size-1] &= 0x0f
		key, err := ristretto.ParseScalar(b)
		measure.Check(err)
		in.keys[i] = key
	}
	in.points.MulBase(ristretto.Generator(), in.keys[:])
	in.points.Sub(&in.points, &in.generators)
}

func timing() {
	measure.Heading(cpupath.Path() + ": fixed against random secrets, |t|")
	in := new(inputs)
	in.generators.SetIdentity(elements)
	in.derive()
	in.generators.Set(&in.points)

	var p, spare ristretto.Points
	public, menus := randomPoints(elements), ristretto.NewMenus(randomPoints(2*16), 16)
	array, at := ristretto.NewArray(elements), []uint32{0, 1, 2, 3}
	encoded, out := make([]encoding, elements), make([]encoding, 4*elements)
	public.Encode(encoded)
	for _, subject := range append([]subject{
		{"HashMul: messages and keys", func() { ristretto.HashMul(out[:elements], in.msgs[:], in.keys[:]...) }},
		{"Mul: one key", func() { measure.Check(ristretto.Mul(out[:elements], encoded, in.keys[0])) }},
		{"Points.Mul: points and keys", func() { p.Mul(&in.points, in.keys[:]...) }},
		{"Points.MulBase: keys", func() { p.MulBase(ristretto.Generator(), in.keys[:]) }},
		{"Points.AddChosen: choices", func() { p.Set(public); p.AddChosen(menus, in.choices[:]) }},
		{"Points.Add and Sub: points", func() { p.Add(public, &in.points); p.Sub(&p, &in.points) }},
		{"Points.Encode: points", func() { in.points.Encode(out[:elements]) }},
		{"EncodeRuns: points", func() { ristretto.EncodeRuns(out, &in.points, &in.points, 4) }},
		{"Array.Store, Load and AddFrom: points", func() {
			array.Store(at, &in.points)
			p.Load(array, at)
			p.AddFrom(array, at)
		}},
		{"Scalar.Inverse", func() { in.keys[1] = in.keys[0].Inverse() }},
	}, in.fastJoinSubjects()...) {
		measure.AtMost(subject.name, in.compare(subject.call), leakT, "")
		measure.AtLeast("  with a planted branch", in.compare(func() {
			subject.call()
			// This is the leak of double-and-add, on only one byte of the secret.
			for bit := range 8 {
				if in.secret[0][1]>>bit&1 == 1 {
					spare.Add(public, public)
				}
			}
		}), leakT, "")
	}
}

// compare times call in pairs, one fixed and one random in a random order, so
// that the machine's drift cancels. It returns |t| for the differences.
func (in *inputs) compare(call func()) float64 {
	differences := make([]float64, pairs)
	for i := range differences {
		var took [2]time.Duration
		first := rand.Uint64N(2)
		for turn := range uint64(2) {
			in.draw(-(first ^ turn))
			in.derive()
			start := time.Now()
			call()
			took[turn] = time.Since(start)
		}
		differences[i] = float64(took[1^first] - took[first])
	}
	return largestT(differences)
}

// largestT tests whether the mean of the differences is zero. Interruptions make
// a few of them huge, so it tries several shares of the smallest.
func largestT(differences []float64) (largest float64) {
	slices.SortFunc(differences, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	for _, percent := range []int{50, 75, 90, 99} {
		kept := differences[:len(differences)*percent/100]
		var sum, squares float64
		for _, d := range kept {
			sum, squares = sum+d, squares+d*d
		}
		if sum != 0 {
			n := float64(len(kept))
			largest = max(largest, math.Abs(sum)/math.Sqrt((squares-sum*sum/n)*n/(n-1)))
		}
	}
	return largest
}
