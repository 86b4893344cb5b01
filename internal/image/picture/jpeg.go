package picture

import (
	"bytes"
	"encoding/binary"
	"io"
)

// JPEG markers, from ITU-T T.81, table B.1.
const (
	markerProgressive = 0xc2
	markerRestart0    = 0xd0
	markerStart       = 0xd8
	markerEnd         = 0xd9
	markerApp1        = 0xe1
	markerApp2        = 0xe2
)

// otherCodings are the kinds of frame that image/jpeg knows only as unknown markers.
var otherCodings = map[byte]unsupported{
	0xc3: "lossless", 0xc5: "hierarchical", 0xc6: "hierarchical", 0xc7: "hierarchical",
	0xc9: "arithmetic coding", 0xca: "arithmetic coding", 0xcb: "arithmetic coding", 0xf7: "JPEG-LS",
}

func scanJPEG(s *stream, f *file) {
	s.skip(2)
	var companions []int64
	seenExif := false
	for marker := nextMarker(s); marker != markerEnd && s.flaw == nil; marker = nextMarker(s) {
		if marker == markerStart { // the next image has begun
			s.flaw = io.ErrUnexpectedEOF
			return
		}
		body := s.skip(int64(binary.BigEndian.Uint16(s.take(2))) - 2)
		switch {
		case otherCodings[marker] != "":
			s.flaw = otherCodings[marker]
		case marker >= 0xc0 && marker <= markerProgressive && len(body) > 5:
			f.scratch = jpegScratch(marker == markerProgressive, int64(body[5]))
		case marker == markerApp1 && bytes.HasPrefix(body, []byte(exifPrefix)) && !seenExif:
			f.orientation, seenExif = exifOrientation(body), true
		case marker == markerApp1 && bytes.Contains(body, []byte("Container:Directory")):
			// Android lists the photo's attachments in XMP.
			s.last = s.regular
		case marker == markerApp2 && bytes.HasPrefix(body, []byte("MPF\x00")):
			companions = companionSizes(body[4:])
		}
	}
	if s.flaw == nil {
		skipCompanions(s, companions)
	}
}

// nextMarker passes over coded data, stuffed bytes and restarts.
func nextMarker(s *stream) byte {
	for s.flaw == nil {
		ahead := s.peek(2)
		at := bytes.IndexByte(ahead, 0xff)
		switch {
		case len(ahead) < 2:
			s.flaw = io.ErrUnexpectedEOF
		case at < 0:
			s.at += len(ahead)
		case at == len(ahead)-1:
			s.at += at
		default:
			marker := ahead[at+1]
			s.at += at + 1
			if marker != 0 && marker != 0xff && marker&^7 != markerRestart0 {
				s.at++
				return marker
			}
		}
	}
	return 0
}

func jpegScratch(progressive bool, components int64) (n int64) {
	if components == 4 {
		n = 4 // the planes, before they are interleaved
	}
	if progressive {
		n += 4 * components // every coefficient, as an int32
	}
	return n
}

// companionSizes returns the lengths of the previews and gain maps that follow a
// photo in the Multi-Picture Format (CIPA DC-007).
func companionSizes(index []byte) (sizes []int64) {
	const tagEntries, entryLength = 0xb002, 16
	t := newTags(index)
	entries := t.directory(t.first()).fields[tagEntries].data
	for at := entryLength; at+entryLength <= len(entries); at += entryLength {
		sizes = append(sizes, int64(t.order.Uint32(entries[at+4:])))
	}
	return sizes
}

// skipCompanions takes each companion that is really there. Editors drop them
// and keep the index, so what follows may be another photo.
func skipCompanions(s *stream, sizes []int64) {
	for _, size := range sizes {
		if size < 4 || size > int64(s.maxBytes()) {
			return
		}
		const maxPadding = 64 << 10
		ahead := s.peek(maxPadding + int(size))
		start := bytes.Index(ahead[:min(len(ahead), maxPadding)], []byte{0xff, markerStart, 0xff})
		if start < 0 || len(ahead) < start+int(size) {
			return
		}
		if !bytes.HasSuffix(bytes.TrimRight(ahead[start:start+int(size)], "\x00"), []byte{0xff, markerEnd}) {
			return
		}
		s.at += start + int(size)
	}
}
