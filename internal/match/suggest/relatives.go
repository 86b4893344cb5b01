package suggest

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// relativeCount is how many twins are imagined, and how many housemates. Namesakes are a sixteenth as many.
const relativeCount = 320

// unshown returns the share of strangers who are taken to have a twin in a table
// that is too small to show it. It fades as the table grows.
func unshown(rows int) float64 {
	fading := 200 / float64(rows+200)
	return 0.1 * fading * math.Sqrt(fading)
}

// relatives imagines twins, namesakes and other housemates of the table's rows.
func (c *clerk) relatives() (s sample) {
	t := c.table
	var copied keyfile.Row
	relations := append(slices.Repeat([]tie{twin, housemate}, 16), namesake)
	for i := range len(relations) * relativeCount / 16 {
		row := i / len(relations) % t.len()
		values := t.row(nil, row)
		for column, value := range values {
			if len(value) > 0 {
				values[column] = c.ofRelative(value, column, relations[i%len(relations)])
				for _, whole := range c.within[column] {
					values[whole] = bytes.Replace(values[whole], value, values[column], 1)
				}
			}
		}
		copied.Set(values)
		s.add(t.views, func(v *view) bool { return v.hashes[row] != 0 && v.hashes[row] == v.hash(&copied) })
	}
	return s
}

func (c *clerk) ofRelative(value []byte, column int, relation tie) []byte {
	// Where these are all that there is to go by, they are the hardest ones: of one sex, and often of one initial.
	kind, hard := c.table.columns[column].Kind, c.table.len() < smallTable
	switch {
	case hard && kind == cell.Sex:
	case hard && kind == cell.Given && relation == housemate && c.random.IntN(3) == 0:
		_, size := utf8.DecodeRune(value)
		return slices.Concat(value[:size], c.invent(value[size:]))
	case kind == cell.Given && relation != namesake, kind == cell.ID, kind == cell.Text && relation != twin:
		return c.invent(value)
	case kind == cell.Name && relation != namesake:
		given, surname, _ := bytes.Cut(value, []byte{' '})
		return words(c.invent(given), surname)
	case kind == cell.Date && relation != twin:
		return fmt.Appendf(nil, "%02d%02d%02d", c.random.IntN(100), 1+c.random.IntN(12), 1+c.random.IntN(28))
	case kind == cell.Sex && relation != namesake:
		return []byte{"mf"[c.random.IntN(2)]}
	}
	return value
}

// invent returns another value that is spelled like one. Names share their first and last letters as
// real ones do, or about once in sixteen.
func (c *clerk) invent(like []byte) []byte {
	letters := bytes.Runes(like)
	other := slices.Clone(letters)
	for i, r := range letters {
		switch {
		case '0' <= r && r <= '9':
			other[i] = '0' + c.random.Int32N(10)
		case r != ' ' && c.random.IntN(16) > 0:
			other[i] = 'A' + c.random.Int32N(26) // in no clean value
		}
	}
	return []byte(string(other))
}
