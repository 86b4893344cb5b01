//go:build !purego

package ristretto

import (
	"math/big"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestSquareRootsOfRatios(t *testing.T) {
	needVector(t)
	src := newSource(1)
	ratios := make([]ratio, maxGroups)
	for i := range ratios {
		ratios[i].u, ratios[i].v = src.extreme(), src.extreme()
	}
	wasSquare := new(powers).sqrtRatios(ratios)

	for i := range ratios {
		for lane := range lanes {
			u, v, root := ratios[i].u.at(lane), ratios[i].v.at(lane), ratios[i].root.at(lane)
			square, want := u.mul(v).isSquare(), u
			if !square {
				want = u.mul(sqrtM1.at(0))
			}
			right := root.mul(root).mul(v).is(want)
			if v.n.Sign() == 0 {
				square, right = u.n.Sign() == 0, root.n.Sign() == 0
			}
			if !right || root.n.Bit(0) == 1 || square != (wasSquare[i]>>lane&1 == 1) {
				t.Fatalf("%#x / %#x: root %#x, lane %d of was_square %08b", u.n, v.n, root.n, lane, wasSquare[i])
			}
		}
	}
}

func TestSharedInversionSurvivesZeros(t *testing.T) {
	needVector(t)
	src := newSource(2)
	for _, n := range []int{1, 2, maxGroups} {
		in := make([]element, n)
		for i := range in {
			in[i] = src.extreme()
			in[i].choose(1<<(i%lanes), feZero, &in[i])
		}
		got := slices.Clone(in)
		new(powers).invert(got)
		for i := range in {
			for lane := range lanes {
				want := new(big.Int).Exp(in[i].at(lane).n, offset(prime, -2), prime)
				requireLane(t, "inverse", &got[i], lane, residue{want})
			}
		}
	}
}

func TestDigitsMakeHalfTheScalar(t *testing.T) {
	for _, k := range append(extremeScalars(), newSource(3).scalars(500)...) {
		var digits [digitCount]int8
		halfDigits(&digits, &k)
		half := new(big.Int)
		for _, d := range slices.Backward(digits[:]) {
			if d < -8 || d > 8 {
				t.Fatalf("%x has the digit %d", k.Bytes(), d)
			}
			half = offset(half.Lsh(half, 4), int64(d))
		}
		if scalarOf(half.Lsh(half, 1)) != k {
			t.Fatalf("%x became %v", k.Bytes(), digits)
		}
	}
}

// Zeros derive the identity, which must not disturb the shared inversion. No
// message is known to hash to it, so only this test reaches that case.
func TestElementDerivation(t *testing.T) {
	needVector(t)
	vectors := rfcVectors(t, "derive", 11)
	identity := rfcVector{input: strings.Repeat("00", 2*Size)}
	vectors = slices.Insert(vectors, 0, identity)
	vectors = slices.Insert(vectors, lanes+1, identity)

	var halves [2][2][lanes][Size]byte
	var want []encoding
	for i, v := range vectors {
		b := unhex(t, v.input)
		halves[i/lanes][0][i%lanes], halves[i/lanes][1][i%lanes] = encoding(b), encoding(b[Size:])
		want = append(want, v.encoding)
	}
	w := new(workspace)
	for g := range halves {
		w.uniform[g][0].setBytes(&halves[g][0])
		w.uniform[g][1].setBytes(&halves[g][1])
	}
	w.codec.derive(w.points[:len(halves)], w.uniform[:len(halves)])
	got := make([]encoding, len(want))
	finish(w, got, []Scalar{scalarOf(big.NewInt(1))})
	requireEqual(t, got, want)
}

func TestNoAllocationPerElement(t *testing.T) {
	needVector(t)
	src := newSource(4)
	msgs, keys, out := src.messages(64), src.scalars(64), make([]encoding, 64)
	for i := range len(msgs) / 2 {
		msgs[i] = src.bytes(200)
	}
	allocations := testing.AllocsPerRun(20, func() {
		HashMul(out, msgs, keys...)
		if err := Mul(out, out, keys[0]); err != nil {
			t.Fatal(err)
		}
	})
	// The pool may drop a workspace, and does so often under the race detector.
	if allocations > 2 {
		t.Errorf("%v allocations for %d elements", allocations, len(out))
	}
}

// The kernels compute in vector and mask registers. Nothing there can steer a
// branch or an address while no instruction moves it to a general register or
// the flags, and none masks a memory access.
func TestAssemblyKeepsSecretsInVectorRegisters(t *testing.T) {
	text, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	allowed := regexp.MustCompile(`^(` + strings.Join([]string{
		`MOV(Q|BLZX) (\w+\+\d+\(FP\)|\$\w+), \w+`,
		`LEAQ \S+\(S[BP]\), \w+`,
		`(ADDQ|ANDQ) \$\S+, \w+`,
		`DECQ \w+`,
		`JNZ \w+`,
		`KMOVW \w+, K1`,
		`VZEROUPPER`,
		`RET`,
		`VMOVDQU64 Z\d+, (K1, Z\d+|\d*\(\w+\))`,
		`V(MOVDQ[AU]64|P(ADD|SUB|AND|XOR|SRL|ROR|MULL|ABS|TERNLOG|BROADCAST|MOVSXB|MADD52[LH]U)Q)(\.BCST)?` +
			`( (\$\w+|Z\d+|\d*\(\w+\)|\S+\(SB\)),)+ Z\d+`,
		`(VPCMPEQQ Z\d+,|VPMOVQ2M) Z\d+, K1`,
		`VPMOVM2Q K1, Z\d+`,
	}, "|") + `)$`)
	instructions := 0
	for line := range strings.Lines(string(text)) {
		if strings.HasPrefix(line, "\t") {
			instructions++
			if line = strings.Join(strings.Fields(line), " "); !allowed.MatchString(line) {
				t.Errorf("%q is not known to be constant-time", line)
			}
		}
	}
	if instructions == 0 {
		t.Error("found no instructions")
	}
}
