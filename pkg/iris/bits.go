package iris

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A Layout is the order of a code's bits: ring after ring, within a ring angle
// after angle round the whole circle, and at each angle so many bits.
type Layout struct {
	Rings, Angles, Bits int
}

// ParseLayout reads a layout in the form that String gives, such as "8x128x2".
func ParseLayout(text string) (Layout, error) {
	var n [3]int
	if parts := strings.Split(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x"); len(parts) == len(n) {
		for i, part := range parts {
			n[i], _ = strconv.Atoi(part) // a bad number stays out of range
		}
	}
	l := Layout{n[0], n[1], n[2]}
	if !l.valid() {
		return Layout{}, fmt.Errorf("%q is not RINGSxANGLESxBITS, such as 8x128x2, with at most %d bits in all", text,
			record.MaxLength)
	}
	return l, nil
}

func (l Layout) String() string { return fmt.Sprintf("%dx%dx%d", l.Rings, l.Angles, l.Bits) }

func (l Layout) valid() bool {
	return min(l.Rings, l.Angles, l.Bits) > 0 && l.Bits <= record.MaxLength/l.Rings/l.Angles
}

func (l Layout) length() int { return l.Rings * l.Angles * l.Bits }

func (l Layout) record(recipe string, bits []byte, mask []bool, rotations int) record.Record {
	return record.Record{Recipe: recipe, Vector: &record.Vector{
		Alphabet: 2, Symbols: bits, Mask: mask,
		Rotation:   record.Rotation{Ring: l.Angles * l.Bits, Step: l.Bits, Range: rotations},
		MinOverlap: int(leastOverlap * float64(len(bits))),
	}}
}

// imported returns the record of another system's code, whose mask has the value
// valid at each bit that counts. It has no threshold: that depends on the system.
func (l Layout) imported(recipe string, bits, maskBits []byte, valid byte, rotations int, minUsable float64) (record.Record, error) {
	mask := make([]bool, len(maskBits))
	for i, b := range maskBits {
		mask[i] = b == valid
	}
	if err := checkUsable(float64(bytes.Count(maskBits, []byte{valid}))/float64(len(mask)), minUsable); err != nil {
		return record.Record{}, err
	}
	return l.record(recipe, bits, mask, rotations), nil
}

// BitsOptions say how ReadBits reads a template.
type BitsOptions struct {
	Layout Layout
	// InvertMask is for masks in which 1 marks a hidden bit, not a valid one.
	InvertMask bool
	// MinUsable is the least share of the bits that must be valid.
	MinUsable float64
}

// ReadBits reads a code and then its mask, written as the digits 0 and 1. White
// space, commas or semicolons must part the two, and may stand anywhere else. The
// record is compared over the rotations nearest to ±14°.
func ReadBits(r io.Reader, o BitsOptions) (record.Record, error) {
	if !o.Layout.valid() {
		return record.Record{}, fmt.Errorf("no code has the layout %s", o.Layout)
	}
	text, err := readText(r)
	if err != nil {
		return record.Record{}, err
	}
	var digits []byte
	n, line, parted := o.Layout.length(), 1, false
	for _, c := range string(text) {
		switch {
		case c == '0' || c == '1':
			digits = append(digits, byte(c-'0'))
		case c == ',' || c == ';' || c == '"' || unicode.IsSpace(c):
			parted = parted || len(digits) == n
			if c == '\n' {
				line++
			}
		default:
			return record.Record{}, fmt.Errorf("line %d has %q, but a code and its mask are written with 0 and 1 alone", line, c)
		}
	}
	switch {
	case len(digits) != 2*n:
		return record.Record{}, fmt.Errorf("it has %d bits, but the layout %s needs %d: a code of %d, and then its mask",
			len(digits), o.Layout, 2*n, n)
	case !parted:
		return record.Record{}, fmt.Errorf("no space or line break parts a code of %d bits from its mask, so the layout %s may be wrong", n, o.Layout)
	}
	valid := byte(1)
	if o.InvertMask {
		valid = 0
	}
	turns := (o.Layout.Angles*14 + 180) / 360
	return o.Layout.imported("irisextract/1 bits "+o.Layout.String(), slices.Clip(digits[:n]), digits[n:], valid,
		turns, o.MinUsable)
}

// longestText is far more than the longest template, with a comma after each bit.
const longestText = 32 * record.MaxLength

func readText(r io.Reader) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(decoded(r), longestText+1))
	if len(text) > longestText {
		return nil, errors.New("it is too long to be one template")
	}
	return text, err
}

// decoded follows a byte-order mark, as PowerShell and Notepad write.
func decoded(r io.Reader) io.Reader {
	return transform.NewReader(r, textunicode.BOMOverride(encoding.Nop.NewDecoder()))
}
