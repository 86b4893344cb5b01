package field

import "unsafe"

// Butterflies is one level of a transform, on groups that start 2·gap elements apart. In
// group i, for each j under count, it takes a = x[j] and b = x[gap+j] to a + w[i]·b and a - w[i]·b.
func Butterflies(x []Element, gap, count int, w []Factor) {
	if count < 1 || count > gap || len(w) == 0 {
		panic("field: no butterflies, or ones that overlap")
	}
	butterflies(x[:(2*len(w)-1)*gap+count], gap, count, w)
}

func butterfliesGeneric(x []Element, gap, count int, w []Factor) {
	for i, f := range w {
		low, high := x[2*gap*i:][:count], x[2*gap*i+gap:][:count]
		for j := range low {
			t := high[j].Mul(f)
			a := low[j]
			low[j], high[j] = a.Sub(t.complement()), a.Sub(t)
		}
	}
}

// Scale sets out[i] to in[i]·f. The two may be one list.
func Scale[E Element | Factor](out, in []E, f Factor) {
	scale(elements(out), elements(in[:len(out)]), f)
}

func elements[E Element | Factor](list []E) []Element {
	return unsafe.Slice((*Element)(unsafe.Pointer(unsafe.SliceData(list))), len(list))
}

func scaleGeneric(out, in []Element, f Factor) {
	for i := range out {
		out[i] = in[i].Mul(f)
	}
}
