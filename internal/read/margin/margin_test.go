package margin

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

// A sheet is a page of 600 by 800 points, in a type half as wide as it is high.
type sheet struct {
	text   []rune
	places []Box
	kept   string // what should be left of it
}

// put sets text at a column and a row, and ends it as the engine ends a line.
func (s *sheet) put(x, row, size float64, text string) {
	for _, r := range text + "\n" {
		y := 720 - 12*row
		s.text, s.places = append(s.text, r), append(s.places, Box{x, y, x + size/2, y + size})
		x += size / 2
	}
}

func (s *sheet) write(x float64, row int, text string) {
	s.put(x, float64(row), 10, text)
	s.kept += text + "\n"
}

// number sets a line number that ends at x.
func (s *sheet) number(x, row, size float64, text string) {
	s.put(x-size/2*float64(len(text)), row, size, text)
}

func (s *sheet) page() Page {
	return Page{
		Text: string(s.text), Bounds: Box{0, 0, 600, 800},
		Characters: func() []rune { return s.text }, Place: func(i int) Box { return s.places[i] },
	}
}

const (
	prose = "the tide rose 3 feet over the quay and we" // 205 points wide
	item  = "The tide rose over the quay once again."
)

// numbered sets rows of text at x, with numbers that end at margin.
func (s *sheet) numbered(x, margin float64, first, rows, every int, text string) {
	for row := range rows {
		if (first+row)%every == 0 {
			s.number(margin, float64(row), 10, strconv.Itoa(first+row))
		}
		s.write(x, row, text)
	}
}

func (s *sheet) paragraph(x float64, from, to int) {
	for row := from; row < to; row++ {
		s.write(x, row, prose)
	}
}

// list sets numbers that count, each beside so many rows of text.
func (s *sheet) list(x float64, row, first, items, step, rows int, text string) {
	for i := range items {
		s.write(x, row+i*rows, strconv.Itoa(first+i*step))
		for j := range rows {
			s.write(x+30, row+i*rows+j, text)
		}
	}
}

func (s *sheet) ruler(x float64) {
	for i := range 45 {
		s.number(x, 1.13*float64(i), 8, fmt.Sprintf("%03d", i))
	}
}

// Each document is a function that sets its pages, of which it has three.
var documents = map[string]func(s *sheet, page int){
	"left":         func(s *sheet, page int) { s.numbered(80, 70, 1+50*page, 50, 1, prose) },
	"right":        func(s *sheet, page int) { s.numbered(80, 310, 1+50*page, 50, 1, prose) },
	"every fifth":  func(s *sheet, page int) { s.numbered(80, 70, 1+52*page, 52, 5, prose) },
	"verse":        func(s *sheet, _ int) { s.numbered(80, 70, 1, 40, 5, "Sing, Muse.") },
	"short pages":  func(s *sheet, page int) { s.numbered(80, 70, 1, []int{50, 2, 1}[page], 1, prose) },
	"facing pages": func(s *sheet, page int) { s.numbered(80, []float64{70, 310}[page%2], 1+50*page, 50, 1, prose) },
	"two columns": func(s *sheet, page int) {
		s.numbered(80, 70, 1+100*page, 50, 1, prose)
		s.numbered(315, 308, 51+100*page, 50, 1, prose)
	},
	"over the next column": func(s *sheet, _ int) {
		s.paragraph(80, 0, 50)
		s.write(80, 51, "end")
		s.numbered(295, 285, 100, 50, 1, prose)
	},
	"small, beside whole lines": func(s *sheet, _ int) {
		for row := range 20 {
			s.number(70, float64(row), 6, strconv.Itoa(row+1))
			s.write(80, row, item)
		}
	},
	"rulers, and a table": func(s *sheet, _ int) {
		s.ruler(40)
		s.ruler(570)
		s.list(80, 5, 1, 10, 1, 1, "gulls")
	},
	"line numbers, and a list": func(s *sheet, _ int) {
		s.numbered(80, 70, 1, 30, 1, prose)
		s.list(80, 32, 1, 8, 1, 1, prose)
	},

	// In these, every number counts.
	"list":                func(s *sheet, page int) { s.list(80, 0, 1+50*page, 50, 1, 1, item) },
	"numbered paragraphs": func(s *sheet, _ int) { s.list(80, 0, 1, 12, 1, 4, prose) },
	"table in fives":      func(s *sheet, _ int) { s.list(80, 0, 5, 40, 5, 1, "gulls") },
	"table with a header": func(s *sheet, page int) {
		if page == 0 {
			s.write(80, 0, "No.")
		}
		s.list(80, 1, 1+50*page, 50, 1, 1, prose)
	},
	"table within prose": func(s *sheet, _ int) {
		s.paragraph(80, 0, 20)
		s.list(80, 25, 1, 10, 1, 1, prose)
	},
	"table in the second column": func(s *sheet, _ int) {
		s.paragraph(80, 0, 50)
		s.list(310, 0, 1, 30, 1, 1, "gulls")
	},
	"numbers that start lines": func(s *sheet, _ int) {
		for row := range 30 {
			s.write(80, row, fmt.Sprint(row+10, " ", prose))
		}
	},
}

func TestStrip(t *testing.T) {
	for name, set := range documents {
		var stripper Stripper
		for page := range 3 {
			var s sheet
			set(&s, page)
			got, want := strings.Fields(stripper.Strip(s.page())), strings.Fields(s.kept)
			if !slices.Equal(got, want) {
				t.Errorf("%s, page %d: %d words are left, want %d", name, page+1, len(got), len(want))
			}
		}
	}
}

// The wrong digits would go, if the two do not have the same.
func TestTextThatDiffersFromItsPlacesIsLeftWhole(t *testing.T) {
	var s sheet
	s.numbered(80, 70, 1, 50, 1, prose)
	page := s.page()
	page.Text = strings.Replace(page.Text, "3 feet", "feet", 1)
	if got := new(Stripper).Strip(page); got != page.Text {
		t.Errorf("got %.80q", got)
	}
}

func TestAWordIsJoinedAroundANumber(t *testing.T) {
	for text, want := range map[string]string{
		"num\x0212 ber 3":    "num\x02ber 3",
		"num- 12\r\nber 3":   "num\x02ber 3",
		"dash - 12\r\nand 3": "dash - \r\n and 3",
		"end12start 3":       "end start 3",
		"foot\x0212":         "foot\x02",
	} {
		if got := without(text, []bool{true, true, false}); got != want {
			t.Errorf("%q: got %q", text, got)
		}
	}
}

// FuzzStrip checks that nothing is lost but digits and hyphens, however text is placed.
func FuzzStrip(f *testing.F) {
	f.Add(strings.Repeat("1\n"+prose+"\n2\n"+prose+"\n3\n"+prose+"\n", 2), []byte{0, 0, 5, 20, 0, 10, 0, 1, 5, 20, 1, 10})
	f.Fuzz(func(t *testing.T, text string, places []byte) {
		var s sheet
		for i, line := range strings.Split(text, "\n") {
			if 3*i+2 < len(places) && utf8.ValidString(line) {
				s.put(3*float64(places[3*i]), float64(places[3*i+1]), float64(places[3*i+2]), line)
			}
		}
		letters := func(text string) string {
			return strings.Map(func(r rune) rune {
				if isDigit(r) || strings.ContainsRune(" -\u00ad\x02", r) || unicode.IsSpace(r) {
					return -1
				}
				return r
			}, text)
		}
		var stripper Stripper
		for range 2 {
			if got := stripper.Strip(s.page()); letters(got) != letters(string(s.text)) {
				t.Errorf("got %q", got)
			}
		}
	})
}
