package picture

import (
	"bytes"
	"encoding/binary"
)

// tags reads the structure of a TIFF file, which EXIF borrows.
type tags struct {
	order binary.ByteOrder
	word  int64 // the bytes in an offset: 4, or 8 in BigTIFF
	// read returns the n bytes at an offset, or nil if they are not all there.
	read func(offset, n int64) []byte
}

func tagsOf(header []byte, read func(offset, n int64) []byte) tags {
	t := tags{binary.LittleEndian, 4, read}
	if bytes.HasPrefix(header, []byte("MM")) {
		t.order = binary.BigEndian
	}
	if isBigTIFF(header) {
		t.word = 8
	}
	return t
}

var isBigTIFF = starts("II+\x00", "MM\x00+")

func newTags(data []byte) tags {
	return tagsOf(data, func(offset, n int64) []byte {
		if offset+n > int64(len(data)) {
			return nil
		}
		return data[offset : offset+n]
	})
}

// number returns the unsigned number in b, which is empty or of 1, 2, 4 or 8
// bytes. It is capped far beyond any file, so that sums of such numbers cannot overflow.
func (t tags) number(b []byte) int64 {
	switch len(b) {
	case 1:
		return int64(b[0])
	case 2:
		return int64(t.order.Uint16(b))
	case 4:
		return int64(t.order.Uint32(b))
	case 8:
		return int64(min(t.order.Uint64(b), 1<<48))
	}
	return 0
}

func (t tags) first() int64 { return t.number(t.read(t.word, t.word)) }

type field struct {
	width int // of each value
	data  []byte
}

type directory struct {
	tags   tags
	fields map[int64]field
	next   int64
}

// typeWidths gives the bytes in a value of each field type.
var typeWidths = map[int64]int64{
	1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8,
}

func (t tags) directory(offset int64) directory {
	d := directory{tags: t, fields: map[int64]field{}}
	counter, entry := int64(2), 4+2*t.word
	if t.word == 8 {
		counter = 8
	}
	length := entry * t.number(t.read(offset, counter))
	for entries := t.read(offset+counter, length); len(entries) > 0; entries = entries[entry:] {
		width := typeWidths[t.number(entries[2:4])]
		size, data := width*t.number(entries[4:4+t.word]), entries[4+t.word:entry]
		if size > t.word {
			data = t.read(t.number(data), size)
		}
		if size > 0 && data != nil {
			d.fields[t.number(entries[:2])] = field{int(width), data[:size]}
		}
	}
	d.next = t.number(t.read(offset+counter+length, t.word))
	return d
}

func (d directory) count(tag int64) int {
	f := d.fields[tag]
	return len(f.data) / max(f.width, 1)
}

// value returns a field's value i, or 0 if it has none.
func (d directory) value(tag int64, i int) int64 {
	if i >= d.count(tag) {
		return 0
	}
	f := d.fields[tag]
	return d.tags.number(f.data[i*f.width:][:f.width])
}
