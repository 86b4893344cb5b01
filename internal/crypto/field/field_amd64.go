//go:build !purego

package field

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -out ../field_amd64.s -pkg field

// They need no AVX2, but go with it, so that one setting turns off all of the toolkit's assembly.
var hasMULX = cpu.X86.HasBMI2 && cpu.X86.HasAVX2

func butterflies(x []Element, gap, count int, w []Factor) {
	if hasMULX {
		butterfliesMULX(x, gap, count, w)
	} else {
		butterfliesGeneric(x, gap, count, w)
	}
}

func scale(out, in []Element, f Factor) {
	if hasMULX && len(out) > 0 {
		scaleMULX(&out[0], &in[0], len(out), &f)
	} else {
		scaleGeneric(out, in, f)
	}
}

//go:noescape
func butterfliesMULX(x []Element, gap, count int, w []Factor)

//go:noescape
func scaleMULX(out, in *Element, n int, f *Factor)
