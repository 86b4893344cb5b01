package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// Tags, from TIFF 6.0 and the DNG specification.
const (
	tagSubfileType = 254
	tagCompression = 259
	tagPhotometric = 262
	tagStripStarts = 273
	tagOrientation = 274
	tagSamples     = 277
	tagStripSizes  = 279
	tagPlanar      = 284
	tagTileStarts  = 324
	tagTileSizes   = 325
	tagSubIFDs     = 330
	tagExifIFD     = 34665
	tagDNGVersion  = 50706
)

// tags reads the structure of a TIFF file, which EXIF borrows.
type tags struct {
	order binary.ByteOrder
	// read returns the n bytes at an offset, or nil if they are not all there.
	read func(offset, n int64) []byte
}

func orderOf(header []byte) binary.ByteOrder {
	if bytes.HasPrefix(header, []byte("MM")) {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func newTags(data []byte) tags {
	return tags{orderOf(data), func(offset, n int64) []byte {
		if offset+n > int64(len(data)) {
			return nil
		}
		return data[offset : offset+n]
	}}
}

// number returns the unsigned number in b, which is empty or of 1, 2 or 4 bytes.
func (t tags) number(b []byte) int64 {
	switch len(b) {
	case 1:
		return int64(b[0])
	case 2:
		return int64(t.order.Uint16(b))
	case 4:
		return int64(t.order.Uint32(b))
	}
	return 0
}

func (t tags) first() int64 { return t.number(t.read(4, 4)) }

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
var typeWidths = map[int64]int64{1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4}

func (t tags) directory(offset int64) directory {
	d := directory{tags: t, fields: map[int64]field{}}
	count := t.number(t.read(offset, 2))
	for entries := t.read(offset+2, 12*count); len(entries) > 0; entries = entries[12:] {
		width := typeWidths[t.number(entries[2:4])]
		size, data := width*t.number(entries[4:8]), entries[8:12]
		if size > 4 {
			data = t.read(t.number(data), size)
		}
		if size > 0 && data != nil {
			d.fields[t.number(entries[:2])] = field{int(width), data[:size]}
		}
	}
	d.next = t.number(t.read(offset+2+12*count, 4))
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

// scanTIFF takes the file to end with the last thing that its directories point to.
func scanTIFF(s *stream, f *file) {
	// Parts that overlap could make a small file take for ever.
	budget := 4 * int64(s.maxBytes())
	t := tags{orderOf(s.peek(2)), func(offset, n int64) []byte {
		if budget -= 64 + 2*n; budget < 0 && s.flaw == nil {
			s.flaw = errors.New("its parts are too long or too many")
		}
		if s.skip(max(offset+n-int64(s.at), 0)); s.flaw != nil {
			return nil
		}
		return s.buffer[offset : offset+n]
	}}
	first := t.directory(t.first())
	f.orientation = orientationOf(first.value(tagOrientation, 0))
	f.scratch = 4 // one strip may be the whole image
	seen := map[int64]bool{0: true}
	for offset := t.first(); !seen[offset] && s.flaw == nil; {
		d := t.directory(offset)
		seen[offset], offset = true, d.next
		if d.value(tagSubfileType, 0)&^2 == 0 { // neither a thumbnail nor a mask
			f.frames++
		}
		for _, part := range [][2]int64{{tagStripStarts, tagStripSizes}, {tagTileStarts, tagTileSizes}} {
			for i := range d.count(part[0]) {
				t.read(d.value(part[0], i), d.value(part[1], i))
			}
		}
	}
	if exif := first.value(tagExifIFD, 0); exif != 0 && s.flaw == nil {
		// Editors leave this pointer dangling, which does not harm the pixels.
		t.directory(exif)
		s.flaw = nil
	}
	if s.flaw == nil {
		s.flaw = unreadTIFF(first)
	}
}

// unreadTIFF names the files that x/image/tiff would misread, or refuse obscurely.
func unreadTIFF(d directory) error {
	compression := d.value(tagCompression, 0)
	switch {
	case d.count(tagDNGVersion) > 0, d.count(tagSubIFDs) > 0 && d.value(tagSubfileType, 0)&1 != 0:
		// Its first directory is only a thumbnail.
		return (&format{name: "a camera raw image", hint: rawHint}).unread()
	case d.value(tagPlanar, 0) == 2 && d.value(tagSamples, 0) > 1:
		return unsupported("separate colour planes")
	case compression == 6, compression == 7:
		return unsupported("JPEG compression")
	case d.value(tagPhotometric, 0) == 5:
		return unsupported("CMYK")
	}
	return nil
}
