package ngram

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// What a byte of a sequence is, where it is not a base from 0 to 3.
const (
	blank     = 4 + iota // space, a gap in an alignment, or a digit that numbers a line
	ambiguous            // N, or another code for a choice of bases
	foreign
)

var codes = func() (table [256]uint8) {
	for c := range table {
		table[c] = foreign
	}
	byCode := []string{"Aa", "Cc", "Gg", "TtUu", blank: " \t-.0123456789", ambiguous: "NnRrYyKkMmSsWwBbDdHhVvXx"}
	for code, letters := range byCode {
		for _, c := range []byte(letters) {
			table[c] = uint8(code)
		}
	}
	return table
}()

// kmers collects canonical k-mers: the lesser of a run of k bases and its reverse
// complement, as a big-endian number of two bits a base in (k+3)/4 bytes.
type kmers struct {
	k   int
	run int // bases since the last break
	// The last k bases and their reverse complement; only long k-mers use [1], the high word.
	forward, reverse [2]uint64
	short            *integers
	batch            [256]uint64
	long             *items
	found            bool // whether there has been a k-mer, kept or not
	bytes            int64
	others           [foreign + 1]int64 // how many of the bytes had each code above 3
}

func newKmers(k int, s sieve) *kmers {
	m := &kmers{k: k, long: &items{sieve: s}}
	if k <= 32 {
		m.short = newIntegers(2*k, s)
	}
	return m
}

func (m *kmers) breakRun() { m.run = 0 }

func (m *kmers) add(sequence []byte) {
	for m.bytes += int64(len(sequence)); len(sequence) > 0; {
		var n int
		if m.short != nil {
			n = m.addShort(sequence)
		} else {
			n = m.addLong(sequence)
		}
		m.found = m.found || m.run == m.k
		if n == len(sequence) {
			return
		}
		code := codes[sequence[n]]
		m.others[code]++
		if code != blank {
			m.breakRun()
		}
		sequence = sequence[n+1:]
	}
}

// addShort takes the bases that sequence starts with, and returns their number.
func (m *kmers) addShort(sequence []byte) (n int) {
	for more := true; more; {
		rolled := m.roll(sequence[n:min(n+len(m.batch), len(sequence))])
		m.short.sample(m.batch[min(max(m.k-1-m.run, 0), rolled):rolled])
		m.run, n, more = min(m.run+rolled, m.k), n+rolled, rolled == len(m.batch)
	}
	return n
}

// roll puts into m.batch the k-mer that ends at each base, up to the first byte
// that is not one. It returns their number.
func (m *kmers) roll(sequence []byte) (n int) {
	forward, reverse := m.forward[0], m.reverse[0]
	top := uint(2*m.k-2) & 63
	mask, batch := uint64(4)<<top-1, m.batch[:len(sequence)]
	for ; n < len(sequence); n++ {
		base := uint64(codes[sequence[n]])
		if base > 3 {
			break
		}
		forward, reverse = (forward<<2|base)&mask, reverse>>2|(3^base)<<top
		batch[n] = min(forward, reverse)
	}
	m.forward[0], m.reverse[0] = forward, reverse
	return n
}

func (m *kmers) addLong(sequence []byte) (n int) {
	f, r, top := &m.forward, &m.reverse, 2*(m.k-32)-2
	var item [16]byte
	for ; n < len(sequence) && codes[sequence[n]] <= 3; n++ {
		base := uint64(codes[sequence[n]])
		f[1], f[0] = (f[1]<<2|f[0]>>62)&(4<<top-1), f[0]<<2|base
		r[1], r[0] = r[1]>>2|(3^base)<<top, r[0]>>2|r[1]<<62
		m.run = min(m.run+1, m.k)
		if m.run < m.k {
			continue
		}
		least := f
		if r[1] < f[1] || r[1] == f[1] && r[0] < f[0] {
			least = r
		}
		binary.BigEndian.PutUint64(item[:], least[1])
		binary.BigEndian.PutUint64(item[8:], least[0])
		m.long.add(item[16-(m.k+3)/4:])
	}
	return n
}

func (m *kmers) tally() tally {
	if m.short != nil {
		return m.short
	}
	return m.long
}

func (m *kmers) finish() (tally, error) {
	// About a third of a protein's letters are no code for a base.
	if letters := m.bytes - m.others[blank]; 10*m.others[foreign] > letters {
		return nil, errors.New("its sequences are not DNA or RNA: they may be protein")
	}
	if !m.found {
		return nil, fmt.Errorf("it is too short: no sequence has %d known bases in a row", m.k)
	}
	return m.tally(), nil
}
