// Package ngram turns text into sets of overlapping runs of characters or words.
package ngram

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/espresso-psi/espresso/pkg/record"
)

// Extract returns the set of n-grams of UTF-8 text.
func Extract(r io.Reader, n int, words bool) (record.Record, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return record.Record{}, err
	}
	if !utf8.Valid(data) {
		return record.Record{}, errors.New("not UTF-8 text")
	}
	units := strings.FieldsFunc(cases.Fold().String(norm.NFKC.String(string(data))), func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.N)
	})
	unit, joint := "word", " "
	if !words {
		unit, joint, units = "char", "", strings.Split(strings.Join(units, ""), "")
	}
	if len(units) < n {
		return record.Record{}, errors.New("too short")
	}
	var set record.SetBuilder
	for i := n; i <= len(units); i++ {
		set.Add([]byte(strings.Join(units[i-n:i], joint)))
	}
	return record.Record{Recipe: fmt.Sprintf("trigram/1 %s n=%d", unit, n), Set: set.Set()}, nil
}
