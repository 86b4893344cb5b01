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
	sha512Block:    sha512BlockIFMA,
}

func feAddIFMA(out, a, b *element, s span)
func feSubIFMA(out, a, b *element, s span)
func feMulIFMA(out, a, b *element, s span)
func feSquareIFMA(out, a *element, times int, s span)
func feSelectIFMA(out *element, where *mask, a, b *element, s span)
func feReduceIFMA(out, a *element, s span)
func feIsNegativeIFMA(out *mask, a *element, s span)
func feIsZeroIFMA(out *mask, a *element, s span)
func pointDoubleIFMA(out, a *point, times int, s span)
func pointAddIFMA(out, p *point, q *addend, s span)
func pointAddAffineIFMA(out, p *point, q *affine, s span)
func pointLookupIFMA(out *addend, table *[8]addend, digits *[lanes]int8, s span)
func pointChooseIFMA(out *affine, menu []shelf, choices *[lanes]uint16, s span)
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
}

func feAddAVX2(out, a, b *element, s span)
func feSubAVX2(out, a, b *element, s span)
func feMulAVX2(out, a, b *element, s span)
func feSquareAVX2(out, a *element, times int, s span)
func feSelectAVX2(out *element, where *mask, a, b *element, s span)
func feReduceAVX2(out, a *element, s span)
func feIsNegativeAVX2(out *mask, a *element, s span)
func feIsZeroAVX2(out *mask, a *element, s span)
func pointDoubleAVX2(out, a *point, times int, s span)
func pointAddAVX2(out, p *point, q *addend, s span)
func pointAddAffineAVX2(out, p *point, q *affine, s span)
func pointLookupAVX2(out *addend, table *[8]addend, digits *[lanes]int8, s span)
func pointChooseAVX2(out *affine, menu []shelf, choices *[lanes]uint16, s span)
