//go:build !purego

package ristretto

import "github.com/espresso-psi/espresso/internal/base/cpupath"

//go:generate go run -C _asm . -set IFMA -out ../kernels_ifma_amd64.s -pkg ristretto
//go:generate go run -C _asm . -set AVX2 -out ../kernels_avx2_amd64.s -pkg ristretto

func kernelsOf(path string) *kernelSet {
	switch path {
	case cpupath.IFMA:
		return &ifmaKernels
	case cpupath.AVX2:
		return &avx2Kernels
	}
	return &genericKernels
}

var ifmaKernels = kernelSet{
	feAdd:          feAddIFMA,
	feSub:          feSubIFMA,
	feMul:          feMulIFMA,
	feSquare:       feSquareIFMA,
	feSelect:       feSelectIFMA,
	feReduce:       feReduceIFMA,
	feIsNegative:   feIsNegativeIFMA,
	feIsZero:       feIsZeroIFMA,
	pointDouble:    pointDoubleIFMA,
	pointAdd:       pointAddIFMA,
	pointAddAffine: pointAddAffineIFMA,
	pointLookup:    pointLookupIFMA,
	pointChoose:    pointChooseIFMA,
	ladderLanes:    8,
	sha512Block:    sha512BlockIFMA,
}

func feAddIFMA(out, a, b *element, n int)
func feSubIFMA(out, a, b *element, n int)
func feMulIFMA(out, a, b *element, n int)
func feSquareIFMA(out, a *element, times, n int)
func feSelectIFMA(out *element, where *mask, a, b *element, n int)
func feReduceIFMA(out, a *element, n int)
func feIsNegativeIFMA(out *mask, a *element, n int)
func feIsZeroIFMA(out *mask, a *element, n int)
func pointDoubleIFMA(out, a *point, times, n int)
func pointAddIFMA(out, p *point, q *addend, n int)
func pointAddAffineIFMA(out, p *point, q *affine, n int)
func pointLookupIFMA(out *addend, table *[8]addend, digits *[lanes]int8, n int)
func pointChooseIFMA(out *affine, menu []shelf, choices *[lanes]uint16, n int)
func sha512BlockIFMA(state *[8]hashWords, block *[16]hashWords)

var avx2Kernels = kernelSet{
	feAdd:          feAddAVX2,
	feSub:          feSubAVX2,
	feMul:          feMulAVX2,
	feSquare:       feSquareAVX2,
	feSelect:       feSelectAVX2,
	feReduce:       feReduceAVX2,
	feIsNegative:   feIsNegativeAVX2,
	feIsZero:       feIsZeroAVX2,
	pointDouble:    pointDoubleAVX2,
	pointAdd:       pointAddAVX2,
	pointAddAffine: pointAddAffineAVX2,
	pointLookup:    pointLookupAVX2,
	pointChoose:    pointChooseAVX2,
	ladderLanes:    64,
}

func feAddAVX2(out, a, b *element, n int)
func feSubAVX2(out, a, b *element, n int)
func feMulAVX2(out, a, b *element, n int)
func feSquareAVX2(out, a *element, times, n int)
func feSelectAVX2(out *element, where *mask, a, b *element, n int)
func feReduceAVX2(out, a *element, n int)
func feIsNegativeAVX2(out *mask, a *element, n int)
func feIsZeroAVX2(out *mask, a *element, n int)
func pointDoubleAVX2(out, a *point, times, n int)
func pointAddAVX2(out, p *point, q *addend, n int)
func pointAddAffineAVX2(out, p *point, q *affine, n int)
func pointLookupAVX2(out *addend, table *[8]addend, digits *[lanes]int8, n int)
func pointChooseAVX2(out *affine, menu []shelf, choices *[lanes]uint16, n int)
