package hamming

import "encoding/binary"

// lanes does arithmetic on lists of little-endian counters, as many at a time as
// fit in 64 bits, with no branch on their values. The lists that it is given are
// a whole number of words long.
type lanes struct {
	width int    // bytes in a counter
	ones  uint64 // 1 in every lane
	top   uint64 // the top bit of every lane
}

const word = 8

var le = binary.LittleEndian

func newLanes(width int) lanes {
	ones := ^uint64(0) / (1<<(8*width) - 1)
	return lanes{width, ones, ones << (8*width - 1)}
}

// whole rounds a length in bytes up to whole words.
func whole(n int) int { return (n + word - 1) &^ (word - 1) }

func plus(a, b, top uint64) uint64  { return (a&^top + b&^top) ^ (a^b)&top }
func minus(a, b, top uint64) uint64 { return (a | top - b&^top) ^ (a^^b)&top }

// add sets sum to sum + a.
func (l lanes) add(sum, a []byte) {
	a = a[:len(sum)]
	for i := 0; i+word <= len(sum); i += word {
		s := sum[i : i+word]
		le.PutUint64(s, plus(le.Uint64(s), le.Uint64(a[i:i+word]), l.top))
	}
}

// subtract sets rest to rest - a.
func (l lanes) subtract(rest, a []byte) {
	a = a[:len(rest)]
	for i := 0; i+word <= len(rest); i += word {
		r := rest[i : i+word]
		le.PutUint64(r, minus(le.Uint64(r), le.Uint64(a[i:i+word]), l.top))
	}
}

// row sets out to m + f - pad.
func (l lanes) row(out, m, f, pad []byte) {
	m, f, pad = m[:len(out)], f[:len(out)], pad[:len(out)]
	for i := 0; i+word <= len(out); i += word {
		term := plus(le.Uint64(m[i:i+word]), le.Uint64(f[i:i+word]), l.top)
		le.PutUint64(out[i:i+word], minus(term, le.Uint64(pad[i:i+word]), l.top))
	}
}

// addIf adds a to sum if keep is all ones, and nothing if it is zero.
func (l lanes) addIf(sum, a []byte, keep uint64) {
	a = a[:len(sum)]
	for i := 0; i+word <= len(sum); i += word {
		s := sum[i : i+word]
		le.PutUint64(s, plus(le.Uint64(s), le.Uint64(a[i:i+word])&keep, l.top))
	}
}

// differ sets each lane of out to 1 where valid is 1 and symbols is not x, else to 0.
func (l lanes) differ(out, symbols, valid []byte, x int) {
	symbols, valid = symbols[:len(out)], valid[:len(out)]
	xs, low, shift := uint64(x)*l.ones, ^l.top, uint(8*l.width-1)&63
	for i := 0; i+word <= len(out); i += word {
		d := le.Uint64(symbols[i:i+word]) ^ xs
		le.PutUint64(out[i:i+word], (d&low+low|d)>>shift&le.Uint64(valid[i:i+word]))
	}
}

// at returns counter i of a list.
func (l lanes) at(list []byte, i int) (n int) {
	for b := range l.width {
		n |= int(list[i*l.width+b]) << (8 * b)
	}
	return n
}
