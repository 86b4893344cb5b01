package fax

import (
	"bytes"
	"strings"
	"testing"
)

func pack(digits string) []byte {
	digits = strings.ReplaceAll(digits, " ", "")
	data := make([]byte, (len(digits)+7)/8)
	for i, d := range digits {
		data[i/8] |= byte(d-'0') << (7 - i%8)
	}
	return data
}

// Two lines of 8 pixels: 2 white, 3 black and 3 white, and then 3, 2 and 3.
var twoLines = map[Coding]string{
	Huffman:     "0111 10 1000 000000  1000 11 1000",
	Group3:      "000000000001 0111 10 1000  000 000000000001 1000 11 1000",
	Group3Mixed: "000000000001 1 0111 10 1000  000000000001 0 011 1 1",
	Group4:      "001 0111 10 1  011 1 1",
}

func TestEachCoding(t *testing.T) {
	for coding, digits := range twoLines {
		got := make([]byte, 2)
		err := Decode(got, pack(digits), 8, coding)
		if err != nil || !bytes.Equal(got, []byte{0b00111000, 0b00011000}) {
			t.Errorf("coding %d: %08b, %v", coding, got, err)
		}
		if Decode(make([]byte, 3), pack(digits), 8, coding) == nil {
			t.Errorf("coding %d: a third line was read", coding)
		}
		if Decode(got, pack(digits), 4, coding) == nil {
			t.Errorf("coding %d: the lines fit in 4 pixels", coding)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for coding, digits := range twoLines {
		f.Add(pack(digits), uint8(7), uint8(coding))
	}
	f.Fuzz(func(_ *testing.T, data []byte, width, coding uint8) {
		_ = Decode(make([]byte, 256), data, int(width)+1, Coding(coding%4)) // it must only not panic
	})
}
