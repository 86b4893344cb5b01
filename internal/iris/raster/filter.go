package raster

import "slices"

// The filters in this file need pixels from 0 to White.

// Open removes bright details that do not hold a box of 2rx+1 by 2ry+1 pixels.
func (p Plane) Open(rx, ry int) Plane { return p.clone().erode(rx, ry).negate().erode(rx, ry).negate() }

// Close removes dark details that do not hold a box of 2rx+1 by 2ry+1 pixels.
func (p Plane) Close(rx, ry int) Plane { return p.Dilate(rx, ry).erode(rx, ry) }

// Dilate gives each pixel the greatest value within rx across and ry down.
func (p Plane) Dilate(rx, ry int) Plane { return p.clone().negate().erode(rx, ry).negate() }

func (p Plane) clone() Plane { return Plane{p.W, p.H, slices.Clone(p.Pix)} }

// negate works in place, and keeps pixels from 0 to White.
func (p Plane) negate() Plane {
	v := p.Pix
	for ; len(v) >= 4; v = v[4:] {
		store(v, White*lanes-load(v))
	}
	for i := range v {
		v[i] = White - v[i]
	}
	return p
}

// erode gives each pixel the least value within rx across and ry down, in place.
func (p Plane) erode(rx, ry int) Plane {
	for y := 0; y < p.H && rx > 0; y++ {
		spreadLeast(p.Row(y), 1, rx)
	}
	spreadLeast(p.Pix, p.W, ry)
	return p
}

// spreadLeast gives each value the least of those up to radius strides away. It
// doubles its reach with each pass, first forward and then back.
func spreadLeast(v []int16, stride, radius int) {
	for reach := 0; reach < radius; {
		step := min(reach+1, radius-reach)
		reach += step
		far := v[min(step*stride, len(v)):]
		near := v[:len(far)]
		whole := len(far) &^ 3
		for i := 0; i < whole; i += 4 {
			a := near[i : i+4 : i+4]
			store(a, least(load(a), load(far[i:i+4:i+4])))
		}
		for i := whole; i < len(far); i++ {
			near[i] = min(near[i], far[i])
		}
		for i := len(far) - 1; i >= whole; i-- {
			far[i] = min(far[i], near[i])
		}
		for i := whole - 4; i >= 0; i -= 4 {
			a := far[i : i+4 : i+4]
			store(a, least(load(a), load(near[i:i+4:i+4])))
		}
	}
}

// Four pixels travel in one word. None is negative, so the top bit of each is free.
const lanes = 0x0001_0001_0001_0001

func load(v []int16) uint64 {
	_ = v[3]
	return uint64(uint16(v[0])) | uint64(uint16(v[1]))<<16 | uint64(uint16(v[2]))<<32 | uint64(uint16(v[3]))<<48
}

func store(v []int16, word uint64) {
	_ = v[3]
	v[0], v[1], v[2], v[3] = int16(word), int16(word>>16), int16(word>>32), int16(word>>48)
}

func least(a, b uint64) uint64 {
	const tops = lanes << 15
	excess := (a | tops) - b // its top bits stay set where a >= b
	set := excess & tops
	return a - excess&(set-set>>15)
}

// Blur gives each pixel the mean of those within rx across and ry down.
func (p Plane) Blur(rx, ry int) Plane {
	out, columns := New(p.W, p.H), make([]int32, p.W+2*rx+1)
	inner := columns[rx:][:p.W]
	row := func(y int) []int16 { return p.Row(min(max(y, 0), p.H-1))[:len(inner)] }
	for y := -ry - 1; y < ry; y++ {
		for x, v := range row(y) {
			inner[x] += int32(v)
		}
	}
	scale := int64(1 << 24 / ((2*rx + 1) * (2*ry + 1)))
	for y := range p.H {
		entering, leaving := row(y+ry), row(y-ry-1)
		for x := range inner {
			inner[x] += int32(entering[x] - leaving[x])
		}
		var sum int32
		for x := range rx {
			columns[x], columns[rx+p.W+x] = inner[0], inner[p.W-1]
		}
		for _, c := range columns[:2*rx] {
			sum += c
		}
		means := out.Row(y)
		for x := range means {
			sum += columns[x+2*rx]
			means[x] = int16((int64(sum)*scale + 1<<23) >> 24)
			sum -= columns[x]
		}
	}
	return out
}

// Sink removes the bright islands that Open would, and leaves the outline of
// everything else as it is: what opening took from a larger bright area grows back.
func (p Plane) Sink(radius int) Plane {
	out := p.Open(radius, radius)
	for y := 1; y < p.H; y++ {
		regrow(out.Row(y), out.Row(y-1), p.Row(y))
	}
	for y := p.H - 2; y >= 0; y-- {
		regrow(out.Row(y), out.Row(y+1), p.Row(y))
	}
	return out
}

// regrow spreads brightness into a row from its neighbour, and then both ways
// along it, but never above limit.
func regrow(row, neighbour, limit []int16) {
	var last int16
	for x, v := range row {
		last = min(max(v, neighbour[x], last), limit[x])
		row[x] = last
	}
	for x := len(row) - 1; x >= 0; x-- {
		last = min(max(row[x], last), limit[x])
		row[x] = last
	}
}
