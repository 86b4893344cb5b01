package results

import (
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type kind uint8

const (
	absent kind = iota
	text
	integer
	number
	boolean
)

// A value is one cell of a row.
type value struct {
	kind   kind
	text   string
	number float64 // an integer or a boolean too
}

func textValue(s string) value {
	if s == "" {
		return value{}
	}
	return value{kind: text, text: s}
}

func numberValue(m similarity.Maybe[float64]) value {
	if !m.Known {
		return value{}
	}
	return value{kind: number, number: m.Value}
}

func integerValue(m similarity.Maybe[int]) value {
	if !m.Known {
		return value{}
	}
	return value{kind: integer, number: float64(m.Value)}
}

func booleanValue(m similarity.Maybe[bool]) value {
	switch {
	case !m.Known:
		return value{}
	case m.Value:
		return value{kind: boolean, number: 1}
	}
	return value{kind: boolean}
}

type row = similarity.Row

// A field is a column of the results.
type field struct {
	name    string
	meaning string
	get     func(*row) value
}

// fields are in the order of the default columns.
var fields = []field{
	{"a", "the name of the first record", func(r *row) value { return textValue(r.A) }},
	{"b", "the name of the second; Bob's are #1, #2...", func(r *row) value { return textValue(r.B) }},
	{"method", "exact, minhash, sample or blind", func(r *row) value { return textValue(string(r.Method)) }},
	{"jaccard", "shared items / all items, from 0 to 1", func(r *row) value { return numberValue(r.Jaccard) }},
	{"distance", "the share of vector positions that differ", func(r *row) value { return numberValue(r.Distance) }},
	{"match", "whether distance is within the threshold", func(r *row) value { return booleanValue(r.Match) }},
	{"low", "the low end of an estimate's 95% interval", func(r *row) value { return numberValue(r.Low) }},
	{"high", "its high end", func(r *row) value { return numberValue(r.High) }},
	{"intersection", "the number of shared items", func(r *row) value { return integerValue(r.Intersection) }},
	{"intersection_low", "the low end of its 95% interval, if estimated", func(r *row) value { return integerValue(r.IntersectionLow) }},
	{"intersection_high", "its high end", func(r *row) value { return integerValue(r.IntersectionHigh) }},
	{"size_a", "the number of items in a", func(r *row) value { return integerValue(r.SizeA) }},
	{"size_b", "the number of items in b", func(r *row) value { return integerValue(r.SizeB) }},
	{"a_in_b", "intersection / size_a", func(r *row) value { return numberValue(r.AInB) }},
	{"b_in_a", "intersection / size_b", func(r *row) value { return numberValue(r.BInA) }},
	{"ani", "average nucleotide identity, from 0 to 1", func(r *row) value { return numberValue(r.ANI) }},
	{"overlap", "the positions compared, valid in both masks", func(r *row) value { return integerValue(r.Overlap) }},
	{"rotation", "the turns that gave the least distance", func(r *row) value { return integerValue(r.Rotation) }},
	{"note", "why a pair has no distance", func(r *row) value { return textValue(note(r)) }},
}

func isVector(r *row) bool { return r.Distance.Known || r.Overlap.Known }

func note(r *row) string {
	if isVector(r) && !r.Distance.Known {
		return "too little overlap"
	}
	return ""
}

func fieldNames() []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	return names
}

// parseFields reads the value of --fields.
func parseFields(list string) ([]field, error) {
	var chosen []field
	names := fieldNames()
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(names, strings.ToLower(strings.TrimSpace(name)))
		if i < 0 {
			return nil, tool.Usagef("--fields: no field is called %q; there are %s", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, fields[i])
	}
	return chosen, nil
}

// defaultFields returns the fields that rows like r can have under the rule.
func defaultFields(r *row, rule similarity.Rule) []field {
	// A pair whose masks overlap too little lacks fields that the next may have.
	possible := map[string]bool{
		"a": true, "b": true, "distance": isVector(r), "note": r.Overlap.Known, "rotation": rule.Rotations > 0, "match": rule.Threshold > 0,
		"low": r.Method != similarity.Exact, "high": r.Method != similarity.Exact,
	}
	return slices.DeleteFunc(slices.Clone(fields), func(f field) bool { return !possible[f.name] && f.get(r).kind == absent })
}

// Section is the part of the manual that describes the results.
func Section() tool.Section {
	var table strings.Builder
	for _, f := range fields {
		table.WriteString("\n\t" + f.name + strings.Repeat(" ", 19-len(f.name)) + f.meaning)
	}
	return tool.Section{Title: "Results", Text: `There is a row for each pair, zero scores too. A terminal gets an aligned table and
anything else TSV with a header. Rows have the fields that apply:
` + table.String() + `

In JSON, which is one object to a line, and in msgpack, numbers have full precision and a field with no value is null.
Elsewhere they have six decimals, control characters in a name are written as backslash escapes, and an apostrophe
goes before a name that a spreadsheet would run as a formula.

A run that fails prints no rows, unless more than 4 MiB of them were complete before the failure.`}
}
