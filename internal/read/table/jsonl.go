package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

const jsonSpace = " \t\x1e\ufeff" // with the separator of a JSON sequence, and the mark of a file joined on

// isJSON reports whether head starts JSON, in lines or not. A GUID in braces and
// a [section] do not.
func isJSON(head []byte) bool {
	head = bytes.TrimLeft(head, jsonSpace+"\r\n")
	if len(head) == 0 || head[0] != '{' && head[0] != '[' {
		return false
	}
	first := head
	if end := bytes.IndexAny(head, "\r\n"); end >= 0 {
		first = head[:end]
	}
	inner := bytes.TrimSpace(head[1:])
	return json.Valid(first) || len(bytes.TrimSpace(first)) == 1 || bytes.HasPrefix(inner, []byte{'"'}) || bytes.HasPrefix(inner, []byte(`{"`))
}

// members yields the keys and values of an object, or the values of an array, in
// JSON that is known to be valid. Values stay as they are written, so that no
// number passes through a float.
func members(value []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		var key []byte
		start, depth := 1, 0
		for i := 1; i < len(value); i++ {
			switch c := value[i]; {
			case c == '"':
				for i++; value[i] != '"'; i++ {
					if value[i] == '\\' {
						i++
					}
				}
			case c == '{', c == '[':
				depth++
			case depth > 0:
				if c == '}' || c == ']' {
					depth--
				}
			case c == ':':
				key, start = jsonText(bytes.TrimSpace(value[start:i])), i+1
			case c == ',', c == '}', c == ']':
				if member := bytes.TrimSpace(value[start:i]); len(member) == 0 || !yield(key, member) {
					return
				}
				start = i + 1
			}
		}
	}
}

// jsonText returns a value as a cell would hold it. An object or array stays JSON.
func jsonText(value []byte) []byte {
	switch {
	case len(value) == 0, value[0] == 'n':
		return nil
	case value[0] == '-', '0' <= value[0] && value[0] <= '9':
		return plainNumber(value)
	case value[0] != '"':
		return value
	case bytes.IndexByte(value, '\\') < 0:
		return value[1 : len(value)-1]
	}
	var text string
	_ = json.Unmarshal(value, &text) // it is valid
	return []byte(text)
}

func nested(value []byte) bool { return len(value) > 0 && (value[0] == '{' || value[0] == '[') }

// objects picks keys from JSON objects, which need not all have them.
type objects struct {
	options Options
	columns []string
	found   []bool
	keys    []string          // those seen, for messages
	labels  map[string]string // of keys and columns
	values  [][]byte
}

func readJSON(l *lines, o Options, emit Emit) error {
	objs := objects{options: o, labels: map[string]string{}}
	arrays := picker{Options: o, emit: emit, unit: "line"}
	var opener byte
	for line, ok := l.next(); ok; line, ok = l.next() {
		if line = bytes.Trim(line, jsonSpace); len(line) == 0 {
			continue
		}
		first := opener == 0
		if first {
			opener = line[0]
		}
		if !json.Valid(line) || line[0] != opener {
			if l.err() != nil {
				return l.err()
			}
			return notJSONLines(l.number, first)
		}
		var err error
		if opener == '{' {
			err = objs.take(row{[][]byte{line}, l.number}, first, emit)
		} else {
			err = takeArray(&arrays, line, l.number)
		}
		if err != nil {
			return err
		}
	}
	switch {
	case l.err() != nil:
		return l.err()
	case opener == '[' && len(arrays.held) == 1:
		return notJSONLines(1, true)
	case opener == '[':
		return arrays.finish()
	}
	if i := slices.Index(objs.found, false); i >= 0 {
		return fault.WithHint(fmt.Errorf("it has no column %q; its keys are %s", objs.columns[i], list(objs.keys)),
			"choose one of those; a nested key is OUTER.INNER")
	}
	return nil
}

func notJSONLines(line int, first bool) error {
	if first {
		return fault.WithHint(errors.New("it is JSON, but not JSON Lines, which has one record on each line"),
			"convert it, such as with: jq -c '.[]' FILE; or take each line as it stands with --lines")
	}
	return fmt.Errorf("line %d is not a JSON record like those before it: the file is damaged or cut off", line)
}

func takeArray(p *picker, line []byte, number int) error {
	r := row{number: number}
	for _, value := range members(line) {
		if nested(value) && len(p.held) == 0 {
			return notJSONLines(number, true)
		}
		r.cells = append(r.cells, jsonText(value))
	}
	if len(p.Columns) == 0 {
		return needsColumn("JSON", r.texts())
	}
	return p.take(r)
}

func (o *objects) take(r row, first bool, emit Emit) error {
	object := r.cells[0]
	if first {
		o.columns = o.options.expand(func(name string) bool { return o.lookUp(object, name) != nil })
		o.found = make([]bool, len(o.columns))
	}
	if first || slices.Contains(o.found, false) {
		for key := range members(object) {
			if len(o.keys) < 1000 && !slices.Contains(o.keys, string(key)) {
				o.keys = append(o.keys, string(key))
			}
		}
	}
	if len(o.columns) == 0 {
		return needsColumn("JSON Lines", o.keys)
	}
	o.values = o.values[:0]
	for i, column := range o.columns {
		// Keys come in any order, so a number counts those of the first record.
		if n := position(column); first && 0 < n && n <= len(o.keys) {
			column, o.columns[i] = o.keys[n-1], o.keys[n-1]
		}
		value := o.lookUp(object, column)
		if nested(value) {
			return fault.WithHint(fmt.Errorf("on line %d, %q holds a list or an object, not a value", r.number, column),
				"name a key within an object as OUTER.INNER, or flatten a list first, such as with: jq -r '.KEY[]' FILE")
		}
		o.found[i] = o.found[i] || value != nil
		o.values = append(o.values, jsonText(value))
	}
	emit(o.values)
	return nil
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
		if rest, ok := strings.CutPrefix(want, have); ok && found == nil && value[0] == '{' && strings.HasPrefix(rest, ".") {
			found = o.lookUp(value, rest[1:])
		}
	}
	return found
}

func (o *objects) label(key []byte) string {
	known, ok := o.labels[string(key)]
	if !ok {
		if known = label(key); len(o.labels) < 1<<12 {
			o.labels[string(key)] = known
		}
	}
	return known
}
