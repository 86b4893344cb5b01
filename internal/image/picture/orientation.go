package picture

import "bytes"

// An orientation says how a stored image is made upright: it is flipped on its
// own axes, and then transposed. The zero value leaves it as it is.
type orientation struct{ flipX, flipY, transposed bool }

// orientationOf reads an EXIF orientation. Viewers ignore one that is out of range.
func orientationOf(value int64) orientation {
	return map[int64]orientation{
		2: {flipX: true},
		3: {flipX: true, flipY: true},
		4: {flipY: true},
		5: {transposed: true},
		6: {flipY: true, transposed: true},
		7: {flipX: true, flipY: true, transposed: true},
		8: {flipX: true, transposed: true},
	}[value]
}

const exifPrefix = "Exif\x00\x00"

func exifOrientation(exif []byte) orientation {
	t := newTags(bytes.TrimPrefix(exif, []byte(exifPrefix)))
	return orientationOf(t.directory(t.first()).value(tagOrientation, 0))
}

// steps says where the pixels of a stored image belong: (x, y) goes to index
// origin + x*right + y*down of the upright one.
func (o orientation) steps(width, height int) (origin, right, down int) {
	right, down = 1, width
	if o.transposed {
		right, down = height, 1
	}
	if o.flipX {
		origin, right = origin+(width-1)*right, -right
	}
	if o.flipY {
		origin, down = origin+(height-1)*down, -down
	}
	return origin, right, down
}

// Flip mirrors the upright picture from left to right, from top to bottom, or both.
func (p *Picture) Flip(across, down bool) {
	if p.orientation.transposed {
		across, down = down, across
	}
	p.orientation.flipX, p.orientation.flipY = p.orientation.flipX != across, p.orientation.flipY != down
}
