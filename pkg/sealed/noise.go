package sealed

import (
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"math/big"
	"math/bits"
)

// For a pair of sets Bob draws an integer n from -h to h, with a chance in
// proportion to e^(-ε|n|), and adds 2h dummy locks of which h + n open. Alice
// subtracts h. Each answer is then (ε, 2^-40)-differentially private for replacing
// one item of his set.

// The range of ε. At the least, each pair has 40,000 dummies.
const (
	MinEpsilon = 0.001
	MaxEpsilon = 10
)

// Noise is the distribution of n for one ε. It is worked out in integers, so it is
// the same on every machine.
type Noise struct {
	// atMost[j] is the chance that h + n ≤ j, in units of 2^-128.
	atMost [][2]uint64
	margin int
}

// precision is the number of bits after the point in the numbers below.
const precision = 192

// NewNoise returns the distribution with the least h at which the chance of n = h
// is under 2^-40.
func NewNoise(epsilon float64) (*Noise, error) {
	if !(epsilon >= MinEpsilon && epsilon <= MaxEpsilon) {
		return nil, fmt.Errorf("the noise's epsilon is %v, not from %v to %v", epsilon, MinEpsilon, MaxEpsilon)
	}
	// weights[i] is e^(-εi), and total their sum over n from -h to h.
	weights, total, ratio := []*big.Int{one()}, one(), expMinus(epsilon)
	for last := weights[0]; new(big.Int).Lsh(last, 40).Cmp(total) >= 0; {
		last = times(last, ratio)
		weights = append(weights, last)
		total.Add(total.Add(total, last), last)
	}

	h := len(weights) - 1
	n, sum := &Noise{margin: h}, new(big.Int)
	for j := range 2 * h {
		sum.Add(sum, weights[max(j-h, h-j)])
		var chance [16]byte
		new(big.Int).Div(new(big.Int).Lsh(sum, 128), total).FillBytes(chance[:])
		n.atMost = append(n.atMost, [2]uint64{binary.BigEndian.Uint64(chance[:]), binary.BigEndian.Uint64(chance[8:])})
		if new(big.Int).Mul(sum, big.NewInt(40)).Cmp(total) <= 0 { // 2.5% in each tail
			n.margin = h - j - 1
		}
	}
	return n, nil
}

func one() *big.Int { return new(big.Int).Lsh(big.NewInt(1), precision) }

func times(a, b *big.Int) *big.Int {
	product := new(big.Int).Mul(a, b)
	return product.Rsh(product, precision)
}

// expMinus returns e^-x, from the series for e^x.
func expMinus(x float64) *big.Int {
	exact, _ := new(big.Float).SetMantExp(big.NewFloat(x), precision).Int(nil)
	sum := new(big.Int)
	for term, k := one(), int64(1); term.Sign() > 0; k++ {
		sum.Add(sum, term)
		term = times(term, exact)
		term.Div(term, big.NewInt(k))
	}
	return sum.Div(new(big.Int).Lsh(one(), precision), sum)
}

// Dummies returns 2h, the number of locks that each pair gains.
func (n *Noise) Dummies() int { return len(n.atMost) }

// Margin returns the least m for which n is from -m to m at least 95% of the time.
func (n *Noise) Margin() int { return n.margin }

// draw returns, for a fresh n, 0 for each dummy j < h + n and 1 for the rest. It
// compares one uniform number with every step of the distribution, so n steers
// no branch or address, as it would in a sampler that repeats until it succeeds.
func (n *Noise) draw() (shut []uint16) {
	var uniform [16]byte
	rand.Read(uniform[:])
	high, low := binary.BigEndian.Uint64(uniform[:]), binary.BigEndian.Uint64(uniform[8:])
	shut = make([]uint16, len(n.atMost))
	for j, chance := range n.atMost {
		_, below := bits.Sub64(low, chance[1], 0)
		_, below = bits.Sub64(high, chance[0], below)
		shut[j] = uint16(below)
	}
	return shut
}
