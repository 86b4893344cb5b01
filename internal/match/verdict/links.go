// Package verdict puts the links of a join beside the rows that they are for, and says which
// of them a person should review.
package verdict

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
)

// A link is a row of a join.
type link struct {
	hers, his string
	keys      []int // positions from 0
	tied      bool
}

// readLinks reads JSON objects, for a key file with so many keys.
func readLinks(r io.Reader, keys int) (links []link, err error) {
	decoder := json.NewDecoder(r)
	hint := "it must be " + setting.JoinRows.String() + ", with the fields a, b and keys"
	for {
		var row struct{ A, B, Keys, Note *string }
		var syntax *json.SyntaxError
		var mistyped *json.UnmarshalTypeError
		switch err := decoder.Decode(&row); {
		case errors.Is(err, io.EOF):
			return links, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fmt.Errorf("link %d is cut off", len(links)+1)
		case errors.As(err, &syntax), errors.As(err, &mistyped):
			return nil, fault.WithHint(fmt.Errorf("link %d is no row of a join in JSON", len(links)+1), hint)
		case err != nil:
			return nil, err
		case row.A == nil || row.B == nil || row.Keys == nil || strings.TrimSpace(*row.Keys) == "":
			return nil, fault.WithHint(fmt.Errorf("link %d lacks a field", len(links)+1), hint)
		}
		l := link{hers: *row.A, his: *row.B, tied: row.Note != nil && *row.Note == "tie"}
		for number := range strings.FieldsSeq(*row.Keys) {
			n, err := strconv.Atoi(number)
			if err != nil || n < 1 || n > keys {
				return nil, fault.WithHint(fmt.Errorf("link %d names the key %.20q, and the key file has %d", len(links)+1, number, keys),
					sameInputs)
			}
			l.keys = append(l.keys, n-1)
		}
		slices.Sort(l.keys)
		l.keys = slices.Compact(l.keys)
		links = append(links, l)
	}
}

const sameInputs = "give the key file, the table and the options that made the records"
