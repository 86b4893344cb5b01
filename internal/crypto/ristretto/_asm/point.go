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
	addKernel("pointAdd", false)
	addKernel("pointAddAffine", true)
}

// double and sumOf order their steps so that an independent multiplication follows
// each one, and hides its latency.
func double(out, p point) {
	p.f, p.h = cpu.factor(p.f), cpu.factor(p.h)
	y := spill(carry(cpu.mul(p.g, p.f)))
	x := spill(carry(cpu.mul(p.e, p.h)))
	z := spill(carry(cpu.mul(p.f, p.h)))

	yy := hold(cpu.square(y))
	xx := hold(cpu.square(x))
	g := hold(add(yy, xx))
	store(out.g, carry(g))
	f := spill(sub(yy, xx))
	store(out.f, carry(f))
	// Squaring X+Y beats multiplying X by Y only if the sum needs no carry.
	if x.max+y.max <= cpu.maxFactor() {
		store(out.e, carry(sub(cpu.square(spill(add(x, y))), g)))
	} else {
		xy := cpu.mul(x, y)
		store(out.e, carry(add(xy, xy)))
	}
	zz := cpu.square(z)
	store(out.h, carry(sub(add(zz, zz), f)))
}

func addKernel(name string, affine bool) {
	beginOnLanes(name, "out, p, q *byte")
	out, p, q := pointer("out"), pointer("p"), pointer("q")
	overLanes(func(here func(Mem) Mem) { sumOf(pointAt(here(out)), pointAt(here(p)), addendAt(here(q)), affine) })
	end()
}

func sumOf(out, p point, q addend, affine bool) {
	p = point{cpu.factor(p.e), cpu.factor(p.f), cpu.factor(p.g), cpu.factor(p.h)}
	y := hold(cpu.mul(p.g, p.f))
	x := cpu.mul(p.e, p.h)
	sum := cpu.factor(carry(add(y, x)))
	diff := cpu.factor(carry(sub(y, x)))
	t := cpu.factor(carry(cpu.mul(p.e, p.g)))
	z := cpu.mul(p.f, p.h)
	if affine {
		z = spill(add(z, z))
	} else {
		z = cpu.factor(carry(z))
	}

	a := hold(cpu.mul(sum, q.sum))
	b := cpu.mul(diff, q.diff)
	store(out.g, carry(add(a, b)))
	store(out.e, carry(sub(a, b)))
	c := hold(cpu.mul(t, q.t2d))
	d := z
	if !affine {
		d = cpu.mul(z, q.z2)
	}
	store(out.f, carry(add(d, c)))
	store(out.h, carry(sub(d, c)))
}
