package keyfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/espresso-psi/espresso/internal/match/cell"
)

// Parse reads a key file. An error names the line.
func Parse(text string) (*File, error) {
	var f File
	started := false
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		p := parser{&f, line}
		var err error
		switch {
		case p.atEnd():
		case started:
			err = p.line()
		case p.word() == "matchkey":
			started, err = true, p.version()
		default:
			err = fmt.Errorf("a key file starts with \"matchkey 1\" or \"matchkey %d\", and this is none", Newest)
		}
		if err == nil && !p.atEnd() {
			err = p.expected("the end of the line")
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	if len(f.Keys) == 0 {
		return nil, errors.New("it has no keys")
	}
	return &f, nil
}

// A parser adds one line to a file.
type parser struct {
	file *File
	rest string
}

func (p *parser) atEnd() bool {
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	return p.rest == "" || p.rest[0] == '#'
}

func (p *parser) expected(what string) error {
	if p.atEnd() {
		return fmt.Errorf("expected %s, but the line ends", what)
	}
	return fmt.Errorf("expected %s at %.20q", what, p.rest)
}

func (p *parser) skip(mark string) (found bool) {
	if !p.atEnd() {
		p.rest, found = strings.CutPrefix(p.rest, mark)
	}
	return found
}

func (p *parser) word() string {
	text := strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	p.rest = strings.TrimLeftFunc(text, isWordPart)
	return text[:len(text)-len(p.rest)]
}

func (p *parser) name() (string, error) {
	if word := p.word(); word != "" {
		return word, nil
	}
	quoted, err := strconv.QuotedPrefix(p.rest)
	if err != nil || quoted[0] != '"' || quoted == `""` {
		return "", p.expected("a column's name")
	}
	p.rest = p.rest[len(quoted):]
	return strconv.Unquote(quoted)
}

func (p *parser) version() error {
	version := p.word()
	if version != "1" && version != "2" {
		return fmt.Errorf("the key file is of version %.20q, and this release reads versions 1 and 2", version)
	}
	p.file.Version = int(version[0] - '0')
	return nil
}

func (p *parser) line() error {
	line := p.rest
	switch p.word() {
	case "column":
		return p.column()
	case "key":
		return p.key()
	case "rows":
		return p.rows()
	}
	p.rest = line
	return p.expected(`"column NAME: KIND" or "key NUMBER: COLUMN + COLUMN"`)
}

// needsNewest is the error for what key file 1 lacks, if this is one.
func (p *parser) needsNewest(what string) error {
	if p.file.Version == 1 {
		return fmt.Errorf("%s needs \"matchkey %d\" on the first line", what, Newest)
	}
	return nil
}

func (p *parser) rows() error {
	rows, err := strconv.ParseUint(p.word(), 10, 31)
	if err != nil {
		return errors.New(`expected a whole number after "rows"`)
	}
	p.file.Rows = int(rows)
	return p.needsNewest(`the line "rows"`)
}

func (p *parser) column() error {
	name, err := p.name()
	switch {
	case err != nil:
		return err
	case slices.Contains(p.file.Names(), name):
		return fmt.Errorf("the column %.40q is listed twice", name)
	case len(p.file.Columns) == MaxColumns:
		return fmt.Errorf("there can be at most %d columns", MaxColumns)
	case !p.skip(":"):
		return p.expected("a colon, or double quotes round the name,")
	}
	kind, err := cell.ParseKind(p.word())
	p.file.Columns = append(p.file.Columns, Column{name, kind})
	if kind == cell.Email || kind == cell.ID {
		return p.needsNewest("the kind " + string(kind))
	}
	return err
}

func (p *parser) key() error {
	due := len(p.file.Keys) + 1
	switch {
	case due > MaxKeys:
		return fmt.Errorf("there can be at most %d keys", MaxKeys)
	case p.word() != strconv.Itoa(due):
		return fmt.Errorf("this must be key %d: results name keys by number, so the numbers must run from 1 with no gap", due)
	case !p.skip(":"):
		return p.expected("a colon")
	}
	var key Key
	for more := true; more; more = p.skip("+") {
		term, err := p.term()
		if err != nil {
			return err
		}
		key = append(key, term)
	}
	p.file.Keys = append(p.file.Keys, key)
	return nil
}

func (p *parser) term() (Term, error) {
	one, err := p.value(0)
	if err != nil || !p.skip("/") {
		return Term{one}, err
	}
	other, err := p.value(0)
	return Term{one, other}, err
}

const maxViews = 4

// value reads one that stands within depth views.
func (p *parser) value(depth int) (Value, error) {
	name, err := p.name()
	if err != nil {
		return Value{}, err
	}
	if !p.skip("(") {
		column := slices.Index(p.file.Names(), name)
		if column < 0 {
			return Value{}, fmt.Errorf("no line above lists the column %.40q", name)
		}
		return Value{Column: column}, nil
	}
	view, err := parseView(name)
	if err != nil {
		return Value{}, err
	}
	if depth == maxViews {
		return Value{}, fmt.Errorf("a column can have at most %d views round it", maxViews)
	}
	v, err := p.value(depth + 1)
	if err != nil {
		return v, err
	}
	column := p.file.Columns[v.Column]
	switch {
	case !p.skip(")"):
		return v, p.expected(`")"`)
	case len(v.Views) > 0 && (view.Name == Filled || v.Views[0].Name == Filled):
		return v, fmt.Errorf("%s goes with no other view", Filled)
	case view.Name == Filled:
	case slices.Contains(DateViews, view.Name) != (column.Kind == cell.Date), column.Kind == cell.Date && len(v.Views) > 0:
		return v, fmt.Errorf("%s cannot be taken of %.40q, whose kind is %s", view, column.Name, column.Kind)
	}
	v.Views = append(v.Views, view)
	if view.Name == Filled || view.Name == Month || view.Name == Day {
		return v, p.needsNewest("the view " + view.String())
	}
	return v, nil
}

func parseView(text string) (View, error) {
	name := ViewName(strings.TrimRight(text, "0123456789"))
	letters, _ := strconv.Atoi(text[len(name):])
	counted := (name == Head || name == Tail) && 1 <= letters && letters <= 99
	plain := string(name) == text && (name == First || name == Last || name == Sorted || name == Filled ||
		slices.Contains(DateViews, name))
	if !counted && !plain {
		return View{}, fmt.Errorf("%.40q is no view: those are head1 to head99, tail1 to tail99, first, last, sorted and filled, "+
			"and of a date year, month, day, year-month, year-day, month-day and unordered", text)
	}
	return View{name, letters}, nil
}
