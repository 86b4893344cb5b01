package picture

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/png"
)

// narrow turns samples of 16 bits, with the high byte first, into samples of 8, in
// place. A fourth channel is alpha.
//
// Cameras put 8, 10 or 12 bits into the low end of such samples, and the file does
// not say so. Taken at its word it is all but black.
func narrow(pix []byte, channels int) []byte {
	colour := usedBits(pix, channels, 0, min(channels, 3))
	alpha := 16
	if channels == 4 && colour < 16 {
		alpha = usedBits(pix, channels, 3, 4)
	}
	return shifted(pix, channels, [4]int{colour - 8, colour - 8, colour - 8, alpha - 8})
}

// usedBits returns 8, 10, 12 or 16: the depth of the channels from first up to end.
// It does not try 14, which would take in every picture at under a quarter of white.
func usedBits(pix []byte, channels, first, end int) int {
	// Samples of 8 bits that were widened repeat their byte, or end in a zero one.
	greatest, repeated, padded := 0, true, true
	for at := 0; at < len(pix) && greatest <= 1<<12; at += 2 * channels {
		for c := first; c < end; c++ {
			high, low := pix[at+2*c], pix[at+2*c+1]
			greatest = max(greatest, int(high)<<8|int(low))
			repeated, padded = repeated && low == high, padded && low == 0
		}
	}
	for _, depth := range []int{8, 10, 12} {
		// Scaling with rounding gives a white of 1<<depth.
		if greatest <= 1<<depth && !repeated && !padded {
			return depth
		}
	}
	return 16
}

// shifted keeps 8 bits of each sample of 16, in place, after shifting it as its channel says.
func shifted(pix []byte, channels int, shifts [4]int) []byte {
	n := len(pix) / 2
	for at := 0; at < n; at += channels {
		for c, shift := range shifts[:channels] {
			pix[at+c] = byte(min(binary.BigEndian.Uint16(pix[2*(at+c):])>>shift, 0xff))
		}
	}
	return pix[:n]
}

// packed returns the image of grey, RGB or RGBA pixels that have no padding.
func packed(pix []byte, channels int, bounds image.Rectangle) image.Image {
	switch channels {
	case 1:
		return &image.Gray{Pix: pix, Stride: bounds.Dx(), Rect: bounds}
	case 3:
		return &packedRGB{pix, bounds}
	}
	return &image.NRGBA{Pix: pix, Stride: 4 * bounds.Dx(), Rect: bounds}
}

func decodePNG(data []byte) (image.Image, error) {
	m, err := png.Decode(bytes.NewReader(data))
	switch m := m.(type) {
	case *image.Gray16:
		return packed(narrow(m.Pix, 1), 1, m.Rect), err
	case *image.RGBA64: // opaque
		return packed(narrow(m.Pix, 4), 4, m.Rect), err
	case *image.NRGBA64:
		return packed(narrow(m.Pix, 4), 4, m.Rect), err
	}
	return m, err
}
