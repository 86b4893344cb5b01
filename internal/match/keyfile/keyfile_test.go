package keyfile

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

const columns = "matchkey 2\ncolumn given: given\ncolumn \"last, name\": surname\ncolumn born: date\n"

func parse(t *testing.T, text string) *File {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestTerms(t *testing.T) {
	for _, c := range []struct{ term, row, want string }{
		{"given", "mary ann||", "maryann"},
		{"head5(given)", "mary ann||", "marya"},
		{"head9(given)", "jo||", "jo"},
		{"tail2(given)", "иван||", "ан"},
		{"head1(last(given))", "mary ann||", "a"},
		{"tail2(first(given))", "mary ann||", "ry"},
		{"sorted(given)", "mary ann||", "aamnnry"},
		{`given/"last, name"`, "wei|zhang|", "wei/zhang"},
		{`given/"last, name"`, "zhang|wei|", "wei/zhang"},
		{`given/"last, name"`, "zhang||", ""},
		{"year(born)", "||800000", "80"},
		{"year-month(born)", "||801102", "8011"},
		{"year-day(born)", "||801102", "8002"},
		{"year-day(born)", "||801100", ""},
		{"month-day(born)", "||801102", "1102"},
		{"unordered(born)", "||801102", "800211"},
		{"unordered(born)", "||", ""},
		{"born", "||800000", "800000"}, // as key file 1 reads a year
		{"born", "||80----", ""},
		{"year(born)", "||80----", "80"},
		{"year(born)", "||--1102", ""},
		{"month-day(born)", "||--1102", "1102"},
		{"year-day(born)", "||80--02", "8002"},
		{"month(born)", "||80--02", ""},
		{"day(born)", "||80--02", "02"},
		{"filled(given)", "ann||", "1"},
		{"filled(given)", "||", ""},
		{"given", "ann lee@exampleorg||", "annlee@exampleorg"},
		{"tail4(given)", "ann lee@exampleorg||", "nlee"},
		{"last(given)", "ann lee@exampleorg||", "lee"},
	} {
		var row Row
		row.Set(bytes.Split([]byte(c.row), []byte("|")))
		if got := row.Text(parse(t, columns+"key 1: "+c.term).Keys[0][0]); string(got) != c.want {
			t.Errorf("%s of %s: %q, want %q", c.term, c.row, got, c.want)
		}
	}
}

func TestAnErrorNamesItsLine(t *testing.T) {
	for line, want := range map[string]string{
		"key 2: given":                "must be key 1",
		"key 1 given":                 "a colon",
		"key 1: given +":              "the line ends",
		"key 1: given born":           "the end of the line",
		"key 1: gven":                 `the column "gven"`,
		"key 1: head(given)":          "no view",
		"key 1: head0(given)":         "no view",
		"key 1: head2(given":          `")"`,
		"key 1: year(given)":          "cannot be taken",
		"key 1: head2(born)":          "cannot be taken",
		"key 1: year(year(born))":     "cannot be taken",
		"key 1: head2(filled(given))": "no other view",
		"rows many":                   "whole number",
		"column born: date":           "twice",
		"column zip code: text":       "double quotes",
		"column zip: number":          "no kind",
		"given + born":                "key NUMBER",
	} {
		if _, err := Parse(columns + line); err == nil || !strings.HasPrefix(err.Error(), "line 5: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestTheRecipeCoversWhatDecidesAKey(t *testing.T) {
	const text = columns + "key 1: head3(given) + born\nkey 2: \"last, name\" + born\n"
	recipe := parse(t, text).Recipe()
	for _, c := range []struct {
		from, to string
		same     bool
	}{
		{"born", "dob", true}, {"matchkey 2", "matchkey 2\nrows 300", true}, {"matchkey 2", "matchkey 1", false},
		{"\n", " # note\r\n\r\n", true}, {" + ", "+", true},
		{"head3", "head4", false}, {"surname", "text", false}, {"head3(given)", `head3("last, name")`, false},
	} {
		if got := parse(t, strings.ReplaceAll(text, c.from, c.to)).Recipe(); (got == recipe) != c.same {
			t.Errorf("with %q for %q: %s, against %s", c.to, c.from, got, recipe)
		}
	}
}

func TestKeyFile1HasNothingNew(t *testing.T) {
	for _, line := range []string{"rows 20", "column ssn: id", "column mail: email", "key 1: filled(given)", "key 1: day(born)"} {
		if _, err := Parse(strings.Replace(columns, "2", "1", 1) + line); err == nil || !strings.Contains(err.Error(), `needs "matchkey 2"`) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(columns + "key 1: head3(first(given))/\"last, name\" + year(born) # note\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse(text)
		if err == nil && !reflect.DeepEqual(parse(t, file.String()), file) {
			t.Errorf("it is written as\n%s", file)
		}
	})
}
