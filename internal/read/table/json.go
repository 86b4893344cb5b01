package table

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
)

// records takes the lines of JSON Lines, or the elements of an array. They must be
// all objects, all arrays, which are rows, or all plain values, which are a list.
type records struct {
	shape   byte // '{', '[' or '"', once the first is seen
	objects objects
	rows    picker
	value   [1][]byte
}

func readJSON(text io.Reader, head []byte, limit int64, o Options, emit Emit) (err error) {
	r := records{
		objects: objects{options: o, emit: emit, labels: map[string]string{}},
		rows:    picker{Options: o, emit: emit, unit: "line"},
	}
	if inLines(head) {
		err = eachLine(newLines(text, head, limit), r.take)
	} else {
		err = eachPiece(text, limit, r.take)
	}
	switch {
	case err != nil:
		return err
	case r.shape == '{':
		return r.objects.finish()
	case r.shape == '[':
		return r.rows.finish()
	}
	return nil
}

func eachLine(l *lines, visit func(piece []byte, line int) error) error {
	for line, ok := l.next(); ok; line, ok = l.next() {
		if line = bytes.Trim(line, jsonSpace); len(line) == 0 {
			continue
		}
		if err := visit(line, l.number); err != nil {
			return cmp.Or(l.err(), err) // a line is cut short where reading fails
		}
	}
	return l.err()
}

func (r *records) take(piece []byte, line int) error {
	piece, valid := validJSON(piece)
	if !valid {
		return notJSON(line)
	}
	shape := piece[0]
	if shape == 'n' { // null
		return nil
	}
	if !nested(piece) {
		shape = '"'
	}
	r.shape = cmp.Or(r.shape, shape)
	switch {
	case shape != r.shape:
		return notJSON(line)
	case shape == '{':
		return r.objects.take(piece, line)
	case shape == '[':
		return r.takeRow(piece, line)
	}
	if columns := r.rows.Columns; len(columns) > 1 || len(columns) == 1 && position(columns[0]) != 1 && !r.rows.OrList {
		return fault.WithHint(fmt.Errorf("it is a JSON list of values, and has no column %q", columns[len(columns)-1]),
			"leave out --column")
	}
	r.value[0] = r.rows.rounding.jsonText(piece)
	r.rows.emit(r.value[:])
	return r.rows.Place.stopped()
}

func (r *records) takeRow(array []byte, line int) error {
	cells := row{number: line}
	for _, value := range members(array) {
		if nested(value) && len(r.rows.held) == 0 {
			return fault.WithHint(fmt.Errorf("the row on line %d holds a list or an object, not only values", line),
				"flatten it first, such as with: jq -c '.[][]' FILE")
		}
		cells.cells = append(cells.cells, jsonText(value))
	}
	if len(r.rows.Columns) == 0 {
		return needsColumn("JSON", cells.texts())
	}
	return r.rows.take(cells)
}

// objects picks keys from JSON objects, which need not all have them. So the first
// are held back, until it is known which names are keys.
type objects struct {
	options Options
	emit    Emit
	held    sample // an object is a row of one cell
	chosen  bool
	columns []string
	found   []bool
	keys    []string          // those seen, for messages
	list    string            // a key that holds an array of objects
	labels  map[string]string // of keys and columns
	values  [][]byte
	places  map[string]int // of every key, for Options.Whole
}

func (o *objects) take(object []byte, line int) error {
	if o.chosen {
		return o.pick(object, line)
	}
	if o.held.add(row{cells: [][]byte{object}, number: line}) || len(object) > headSize {
		return o.chooseFields()
	}
	return nil
}

func (o *objects) chooseFields() error {
	o.chosen = true
	o.noteKeys(o.held[0].cells[0])
	if len(o.options.Columns) == 0 {
		return needsColumn("a table in JSON", o.keys)
	}
	o.columns = o.options.expand(func(name string) bool {
		return slices.ContainsFunc(o.held, func(r row) bool { return o.lookUp(r.cells[0], name) != nil })
	})
	byNumber := anyByNumber(o.columns)
	var chosen []int
	for i, column := range o.columns {
		// Keys come in any order, so a number counts those of the first record.
		if n := position(column); 0 < n && n <= len(o.keys) {
			o.columns[i] = o.keys[n-1]
		}
		chosen = append(chosen, slices.Index(o.keys, o.columns[i]))
	}
	if byNumber && !slices.Contains(chosen, -1) && o.options.Heading != nil {
		o.options.Heading(slices.Clone(o.keys), chosen)
	}
	o.found, o.values = make([]bool, len(o.columns)), make([][]byte, len(o.columns))
	for _, r := range o.held {
		if err := o.pick(r.cells[0], r.number); err != nil {
			return err
		}
	}
	return nil
}

func (o *objects) noteKeys(object []byte) {
	for key, value := range members(object) {
		if len(o.keys) < 1000 && !slices.Contains(o.keys, string(key)) {
			o.keys = append(o.keys, string(key))
		}
		if o.list == "" && value[0] == '[' && bytes.TrimSpace(value[1:])[0] == '{' {
			o.list = string(key)
		}
	}
}

func (o *objects) pick(object []byte, line int) error {
	if slices.Contains(o.found, false) {
		o.noteKeys(object)
	}
	for i, column := range o.columns {
		value := o.lookUp(object, column)
		if nested(value) {
			return fault.WithHint(fmt.Errorf("on line %d, %q holds a list or an object, not a value", line, column),
				"name a key within an object as OUTER.INNER, or flatten a list first, such as with: jq -r "+
					"'.KEY[]' FILE")
		}
		o.found[i] = o.found[i] || value != nil
		o.values[i] = o.options.rounding.jsonText(value)
	}
	if o.options.Whole {
		o.emit(o.appendWhole(o.values, object))
	} else {
		o.emit(o.values)
	}
	return o.options.Place.stopped()
}

func (o *objects) finish() error {
	if !o.chosen {
		if err := o.chooseFields(); err != nil {
			return err
		}
	}
	i := slices.Index(o.found, false)
	if i < 0 {
		return nil
	}
	hint := "choose one of those; a nested key is OUTER.INNER"
	if o.list != "" {
		hint += fmt.Sprintf("; for the records under %q, pipe them in: jq --arg k %s '.[$k]' FILE",
			o.list, safetext.Quote(o.list))
	}
	return fault.WithHint(fmt.Errorf("it has no column %q; its keys are %s", o.columns[i], list(o.keys)), hint)
}

// lookUp returns the value of a key, or of a path of keys with dots between, or nil.
func (o *objects) lookUp(object []byte, name string) (found []byte) {
	for key, value := range members(object) {
		if string(key) == name {
			return value
		}
	}
	want := o.label([]byte(name))
	for key, value := range members(object) {
		have := o.label(key)
		if have == want {
			return value
		}
		if found == nil && value[0] == '{' && strings.HasPrefix(want, have+".") {
			found = o.lookUp(value, want[len(have)+1:])
		}
	}
	return found
}

func (o *objects) label(key []byte) string {
	known, ok := o.labels[string(key)]
	if !ok {
		known = label(key)
		if len(o.labels) < 1<<12 {
			o.labels[string(key)] = known
		}
	}
	return known
}
