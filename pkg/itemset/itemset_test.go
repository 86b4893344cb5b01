package itemset_test

import (
	"errors"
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
