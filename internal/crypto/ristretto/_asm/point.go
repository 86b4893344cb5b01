package main

import . "github.com/mmcloughlin/avo/operand"

// The formulas are the complete ones of Hisil, Wong, Carter and Dawson,
// "Twisted Edwards Curves Revisited", for a = -1. Points rest in completed
// coordinates, so each kernel first computes those extended coordinates that it
// needs: X = eh, Y = gf, Z = fh and T = eg. It writes nothing until it has them.

// A point is (x, y) = (e/f, g/h).
type point struct{ e, f, g, h element }

func pointAt(m Mem) point {
	return point{at(m, 0), at(m, 1), at(m, 2), at(m, 3)}
}

// An addend is (Y+X, Y-X, 2dT, 2Z). An affine one has Z = 1, and ends before z2.
type addend struct{ sum, diff, t2d, z2 element }

func addendAt(m Mem) addend {
	return addend{at(m, 0), at(m, 1), at(m, 2), at(m, 3)}
}

func pointKernels() {
	iteratedKernel("pointDouble", func(out, p Mem) { double(pointAt(out), pointAt(p)) })
	addKernel("pointAdd", func(z element, q addend) func() element {
		z = spill(carry(z))
		return func() element { return cpu.mul(z, q.z2) }
	})
	addKernel("pointAddAffine", func(z element, _ addend) func() element {
		z2 := spill(add(z, z))
		return func() element { return z2 }
	})
}

// double orders its steps so that an independent multiplication follows each
// one, and hides its latency. It multiplies X by Y because the usual (X+Y)² needs
// a further carry.
func double(out, p point) {
	y := spill(carry(cpu.mul(p.g, p.f)))
	x := spill(carry(cpu.mul(p.e, p.h)))
	z := spill(carry(cpu.mul(p.f, p.h)))

	yy := hold(cpu.square(y))
	xx := hold(cpu.square(x))
	store(out.g, carry(add(yy, xx)))
	f := spill(sub(yy, xx))
	store(out.f, carry(f))
	xy := cpu.mul(x, y)
	store(out.e, carry(add(xy, xy)))
	zz := cpu.square(z)
	store(out.h, carry(sub(add(zz, zz), f)))
}

// addKernel leaves 2·Z·Z' to timesZ2. That is given Z as soon as it is known,
// and what it returns is called when the product is needed.
func addKernel(name string, timesZ2 func(z element, q addend) func() element) {
	beginOnSpan(name, "out, p, q *byte")
	outs, ps, qs := pointer("out"), pointer("p"), pointer("q")
	overSpan(func(here func(Mem) Mem) {
		out, p, q := pointAt(here(outs)), pointAt(here(ps)), addendAt(here(qs))

		y := hold(cpu.mul(p.g, p.f))
		x := cpu.mul(p.e, p.h)
		sum := spill(carry(add(y, x)))
		diff := spill(carry(sub(y, x)))
		t := spill(carry(cpu.mul(p.e, p.g)))
		zz2 := timesZ2(cpu.mul(p.f, p.h), q)

		a := hold(cpu.mul(sum, q.sum))
		b := cpu.mul(diff, q.diff)
		store(out.g, carry(add(a, b)))
		store(out.e, carry(sub(a, b)))
		c := hold(cpu.mul(t, q.t2d))
		d := zz2()
		store(out.f, carry(add(d, c)))
		store(out.h, carry(sub(d, c)))
	})
	end()
}
