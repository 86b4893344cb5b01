package fold

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"
)

// These work on eight bytes at a time.
const (
	eachByte = 0x0101010101010101
	highBits = 0x80 * eachByte
)

// ASCIIPrefix returns the number of ASCII bytes that text starts with.
func ASCIIPrefix(text []byte) int {
	n := 0
	for n+8 <= len(text) && binary.LittleEndian.Uint64(text[n:])&highBits == 0 {
		n += 8
	}
	for n < len(text) && text[n] < utf8.RuneSelf {
		n++
	}
	return n
}

func appendLower(dst, ascii []byte) []byte {
	dst = slices.Grow(dst, len(ascii))
	for ; len(ascii) >= 8; ascii = ascii[8:] {
		v := binary.LittleEndian.Uint64(ascii)
		upper := (v + (0x80-'A')*eachByte) &^ (v + (0x7f-'Z')*eachByte) & highBits
		dst = binary.LittleEndian.AppendUint64(dst, v|upper>>2)
	}
	for _, c := range ascii {
		if c-'A' < 26 {
			c += 'a' - 'A'
		}
		dst = append(dst, c)
	}
	return dst
}
