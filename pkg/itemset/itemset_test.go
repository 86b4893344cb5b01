package itemset_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/pkg/itemset"
)

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]itemset.Options{
		"the mode":         {Mode: "loose"},
		"the quote":        {Quote: "'"},
		"no such encoding": {Encoding: "klingon"},
		"needs the mode":   {Encoding: "bytes"},
		"be a separator":   {Separator: '\n'},
		"used together":    {Lines: true, Columns: []string{"a"}},
		"negative":         {MaxLine: -1},
		"larger than":      {MaxSize: 2},
		"longer than":      {MaxLine: 2},
	} {
		if _, err := itemset.Read(strings.NewReader("long\n"), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNoItems(t *testing.T) {
	for _, data := range []string{"", "\n\n", "email\n", "[]", `{"email":null}`} {
		_, err := itemset.Read(strings.NewReader(data), itemset.Options{Columns: []string{"email"}})
		if !errors.Is(err, itemset.ErrNoItems) {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestOptionsChooseTheItems(t *testing.T) {
	first := []string{"1"}
	for _, c := range []struct {
		data string
		o    itemset.Options
		want string
	}{
		{"id\n7\n", itemset.Options{Columns: first, NoHeader: true}, "7|id"},
		{"6\n7\n", itemset.Options{Columns: first, Header: true}, "7"},
		{"6:A\n7:B\n", itemset.Options{Columns: []string{"2"}, Separator: ':', Mode: itemset.Exact}, "A|B"},
		{"\"6\"\n\"7\"\n", itemset.Options{Columns: first, Quote: "none"}, `"6"|"7"`},
		{"a,1\nb,2\n", itemset.Options{Lines: true, Mode: itemset.Digits}, "1|2"},
		{"Pe\xf1a\n?\n", itemset.Options{Encoding: "cp1250", Nulls: []string{"?"}}, "peńa"},
	} {
		r, err := itemset.Read(strings.NewReader(c.data), c.o)
		if err != nil {
			t.Fatalf("%q: %v", c.data, err)
		}
		if got := bytes.Join(slices.Collect(r.Set.All()), []byte("|")); string(got) != c.want {
			t.Errorf("%q: got %q", c.data, got)
		}
	}
}
