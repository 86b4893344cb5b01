package picture

import (
	"bytes"
	"compress/zlib"
	"errors"
	"image/jpeg"
	"io"
	"slices"

	"golang.org/x/image/tiff/lzw"

	"github.com/espresso-psi/espresso/internal/image/fax"
)

// The values of tagCompression.
const (
	tiffPlain      = 1
	tiffHuffman    = 2
	tiffGroup3     = 3
	tiffGroup4     = 4
	tiffLZW        = 5
	tiffJPEG       = 7
	tiffDeflate    = 8
	tiffPackBits   = 32773
	tiffOldDeflate = 32946
)

// tiffCodecs each fill dst with the first rows of the compressed block src.
var tiffCodecs = map[int64]func(l tiffLayout, dst, src []byte) error{
	tiffHuffman: unpackFax, tiffGroup3: unpackFax, tiffGroup4: unpackFax, tiffLZW: unpackLZW, tiffJPEG: unpackJPEG,
	tiffDeflate: unpackDeflate, tiffOldDeflate: unpackDeflate, tiffPackBits: unpackBits,
}

var unreadCodecs = map[int64]string{
	6: "the old JPEG compression", 34661: "JBIG compression", 34712: "JPEG 2000 compression", 34887: "LERC compression",
	34925: "LZMA compression", 50000: "zstd compression", 50001: "WebP compression",
}

func unpackFax(l tiffLayout, dst, src []byte) error {
	if l.bits != 1 || l.samples != 1 {
		return errors.New("a fax has more than one bit for each pixel")
	}
	coding := fax.Huffman
	switch {
	case l.compression == tiffGroup4:
		coding = fax.Group4
	case l.compression == tiffGroup3 && l.value(tagGroup3, 0)&1 != 0:
		coding = fax.Group3Mixed
	case l.compression == tiffGroup3:
		coding = fax.Group3
	}
	return fax.Decode(dst, src, l.block.X, coding)
}

func unpackLZW(_ tiffLayout, dst, src []byte) error {
	if len(src) > 1 && src[0] == 0 && src[1]&1 != 0 { // the first code, 256, with its lowest bit first
		return unsupported("the old LZW compression")
	}
	r := lzw.NewReader(bytes.NewReader(src), lzw.MSB, 8)
	defer r.Close()
	_, err := io.ReadFull(r, dst)
	return err
}

func unpackDeflate(l tiffLayout, dst, src []byte) error {
	r, err := zlib.NewReader(bytes.NewReader(src))
	if err != nil {
		return err
	}
	if _, err := io.ReadFull(r, dst); err != nil {
		return err
	}
	// The checksum comes after any rows that lie outside the image.
	_, err = io.Copy(io.Discard, io.LimitReader(r, int64(l.blockStride()*l.block.Y)))
	return err
}

func unpackBits(_ tiffLayout, dst, src []byte) error {
	for len(dst) > 0 {
		if len(src) < 2 {
			return io.ErrUnexpectedEOF
		}
		switch n := int(int8(src[0])); {
		case n >= 0:
			n = min(n+1, len(src)-1)
			dst, src = dst[copy(dst, src[1:1+n]):], src[1+n:]
		case n == -128:
			src = src[1:]
		default:
			n = min(1-n, len(dst))
			for i := range n {
				dst[i] = src[1]
			}
			dst, src = dst[n:], src[2:]
		}
	}
	return nil
}

// adobeRGB is the segment which says that a JPEG's components are not luma and chroma.
const adobeRGB = "\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00"

// unpackJPEG makes a JPEG file of a block and the tables that all blocks share.
func unpackJPEG(l tiffLayout, dst, src []byte) error {
	start, end := []byte{0xff, markerStart}, []byte{0xff, markerEnd}
	shared := bytes.TrimSuffix(bytes.TrimPrefix(l.fields[tagJPEGTables].data, start), end)
	if l.photometric == tiffRGB {
		shared = slices.Concat([]byte(adobeRGB), shared)
	}
	file := slices.Concat(start, standardTables(), shared, bytes.TrimPrefix(src, start))
	config, err := jpeg.DecodeConfig(bytes.NewReader(file))
	if err != nil {
		return err
	}
	stride := l.blockStride()
	// The last strip may be coded as high as the others, or as RowsPerStrip says.
	if config.Width != l.block.X || config.Height < len(dst)/stride || config.Height > 2*l.block.Y+256 {
		return errors.New("a strip or tile has the wrong size")
	}
	m, err := jpeg.Decode(bytes.NewReader(file))
	if err != nil {
		return err
	}
	row := rgbRows(m)
	if l.samples == 1 {
		row = lumaRows(m)
	}
	for y := range len(dst) / stride {
		copy(dst[y*stride:], row(y))
	}
	return nil
}
