package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// separators are tried in this order, and a tie goes to the first: the later ones
// are also common within values.
const separators = "\t\x1f;|,"

// A dialect is one way to split a text, with the rows that its start then has.
type dialect struct {
	separator byte
	declared  bool
	rows      sample
	width     int // the commonest number of cells in a row that has several
	fit       int // how many rows have that many, less those with broken quotes
	quoted    bool
	doubt     string
}

func (d dialect) parser(l *lines) *parser {
	return &parser{lines: l, separator: d.separator, declared: d.declared}
}

// try splits the start of a text.
func (d dialect) try(head []byte) dialect {
	p := d.parser(newLines(bytes.NewReader(head), head, headSize+1))
	// An error ends the sample. If this dialect is chosen, reading meets it again.
	_ = p.each(func(r row) error {
		if d.rows.add(r) {
			return io.EOF
		}
		return nil
	})
	d.width, d.fit = d.rows.commonest(func(r row) int {
		if len(r.cells) < 2 {
			return 0
		}
		return len(r.cells)
	})
	d.fit -= p.stray
	d.quoted = p.stray == 0 && allQuoted(head)
	return d
}

func allQuoted(head []byte) bool {
	quoted, plain := 0, 0
	for line := range bytes.FieldsFuncSeq(head[:min(len(head), 4096)], func(r rune) bool { return r == '\r' || r == '\n' }) {
		if len(line) > 1 && line[0] == '"' && line[len(line)-1] == '"' {
			quoted++
		} else {
			plain++
		}
	}
	return quoted > 0 && quoted >= plain
}

// tabular reports whether the rows make a table: most of them split, or all do
// that are under the titles, or the first is a header.
func (d dialect) tabular() bool {
	if d.fit <= 0 {
		return false
	}
	wide, first := 0, -1
	for i, r := range d.rows {
		// Tabs around a value are only white space.
		if len(r.cells) > 1 && (d.separator != '\t' || r.filled() > 1) {
			if wide++; first < 0 {
				first = i
			}
		}
	}
	return 2*wide > len(d.rows) || wide > 1 && first <= 3*wide && first+wide == len(d.rows) ||
		first == 0 && d.rows.judgeHeader(0, nil) == HasHeader
}

// isProse reports whether a space follows every comma, and there is no header.
func (d dialect) isProse() bool {
	for _, r := range d.rows {
		if slices.ContainsFunc(r.cells[1:], func(cell []byte) bool { return !bytes.HasPrefix(cell, []byte{' '}) }) {
			return false
		}
	}
	return d.separator == ',' && d.rows.judgeHeader(d.rows.top(), nil) != HasHeader
}

// detect finds the separator.
func detect(head []byte, o Options) dialect {
	declared, isDeclared := declaredSeparator(head)
	if o.Separator != 0 {
		return dialect{separator: o.Separator, declared: isDeclared}.try(head)
	} else if isDeclared {
		return dialect{separator: declared, declared: true}.try(head)
	}
	var split []dialect
	for _, separator := range []byte(separators) {
		if bytes.IndexByte(head, separator) >= 0 {
			split = append(split, dialect{separator: separator}.try(head))
		}
	}
	slices.SortStableFunc(split, func(a, b dialect) int { return b.fit - a.fit })
	// Where columns are named, the header is the best witness.
	single := dialect{}.try(head)
	for _, d := range split {
		if names := namesAmong(d.rows.columns(o)); len(names) > 0 {
			if at := d.rows.find(names); at >= 0 && len(d.rows[at].cells) > 1 {
				return d
			}
		}
	}
	if names := namesAmong(single.rows.columns(o)); len(names) > 0 {
		if at := single.rows.find(names); at >= 0 && (len(split) == 0 || !bytes.Contains(single.rows[at].cells[0], []byte{split[0].separator})) {
			if len(split) > 0 && split[0].tabular() {
				single.doubt = fmt.Sprintf("read as one column under line %d, though most lines hold %q; --separator settles it", single.rows[at].number, split[0].separator)
			}
			return single
		}
	}
	if len(split) == 0 || !split[0].tabular() {
		return single
	}
	best := split[0]
	if len(split) > 1 && split[1].fit == best.fit && best.separator != '\t' && best.width < split[1].width {
		best.doubt = fmt.Sprintf("read with the separator %q, though it may be %q; --separator settles it", best.separator, split[1].separator)
	}
	return best
}

// declaredSeparator reads the first line that Excel understands, as in sep=;
func declaredSeparator(head []byte) (byte, bool) {
	head = bytes.TrimPrefix(head, []byte{'"'})
	if len(head) < 6 || !bytes.EqualFold(head[:4], []byte("sep=")) || head[4] >= 0x80 || head[4] == '\r' || head[4] == '\n' {
		return 0, false
	}
	rest := bytes.TrimLeft(head[5:], `" `+string(head[4]))
	return head[4], len(rest) == 0 || rest[0] == '\r' || rest[0] == '\n'
}

// checkList refuses a table that was given as a list, and warns of a list that
// looks like a column with its header.
func (d dialect) checkList(warn func(string)) error {
	if len(d.rows) == 0 {
		return errors.New("it has no items")
	}
	top := d.rows.top()
	switch {
	case d.isProse():
		warn("its lines have commas, but each is read whole; --lines or --column settles it")
	case d.separator != 0:
		return needsColumn(fmt.Sprintf("a table with the separator %q", d.separator), d.rows[top].texts())
	case d.quoted:
		return needsColumn("a table of one quoted column", d.rows[top].texts())
	case d.rows.judgeHeader(top, []int{0}) == HasHeader && len(d.rows) > 1:
		warn(fmt.Sprintf("line %d, %.60q, is taken as an item, but looks like a header; --column 1 leaves it out, and --lines keeps it",
			d.rows[top].number, d.rows[top].cells[0]))
	}
	return nil
}
