// This program generates the compression functions of FIPS 180-4 for package manyhash. Each
// takes whole padded messages, several at once, and writes their hashes.
package main

import (
	"math/big"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	extendedFeatures()
	sha256Pairs()
	sha512Fours()
	Generate()
}

// extendedFeatures reads the word of CPUID that has the SHA extensions, which x/sys/cpu leaves out.
func extendedFeatures() {
	TEXT("extendedFeatures", NOSPLIT, "func() uint32")
	MOVL(U32(7), reg.EAX)
	XORL(reg.ECX, reg.ECX)
	CPUID()
	Store(reg.EBX, ReturnIndex(0))
	RET()
}

func pointer(param string) Mem { return Mem{Base: Load(Param(param), GP64())} }

// table returns the address of constants in read-only memory.
func table[Word U32 | U64](name string, words ...Word) Mem {
	at := GLOBL(name, RODATA|NOPTR)
	for i, word := range words {
		DATA(i*Constant(word).Bytes(), Constant(word))
	}
	return at
}

// rootsOfPrimes returns 64 bits after the point of the square or cube root of each of the first n primes.
func rootsOfPrimes(degree int64, n int) (fractions []U64) {
	for p := big.NewInt(2); len(fractions) < n; p.Add(p, big.NewInt(1)) {
		if p.ProbablyPrime(0) {
			fractions = append(fractions, U64(floorRoot(new(big.Int).Lsh(p, uint(64*degree)), big.NewInt(degree)).Bits()[0]))
		}
	}
	return fractions
}

// floorRoot is Newton's method, from above.
func floorRoot(x, degree *big.Int) *big.Int {
	less := new(big.Int).Sub(degree, big.NewInt(1))
	for root := x; ; {
		next := new(big.Int).Div(x, new(big.Int).Exp(root, less, nil))
		if next.Div(next.Add(next, new(big.Int).Mul(less, root)), degree).Cmp(root) >= 0 {
			return root
		}
		root = next
	}
}

// repeat emits a loop that counts a register down to 0, from at least 1.
func repeat(label string, count reg.Register, body func()) {
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

func constant(n U32) reg.Register {
	r := GP64()
	MOVQ(n, r)
	return r
}
