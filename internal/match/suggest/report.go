package suggest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

const (
	// fewCopies is a share of the imagined copies below which real links are missed too.
	fewCopies = 0.85
	// fewWithout is the share of those found that, without a column, is as good as none.
	fewWithout = 0.25
)

// report says what the table shows, and what the keys should do.
func (s *search) report(keys []key, rates forecast, duplicates float64) {
	r := s.table.roster
	if duplicates >= 0.5 {
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", duplicates), 64)
		r.Notef("duplicates: about %.0f of the rows seem to be a person who has another, and are not taken for strangers", rounded)
	}
	found := s.copies.found(keys)
	r.Notef("the keys find %.0f%% of imagined copies, which are typed worse than most tables are", 100*found)
	if found < fewCopies {
		r.Warnf("the keys find few of the imagined copies, so people with a slip or a blank will often be missed; %s", moreColumns)
	}
	var needed []string
	for column := range s.table.wholes {
		without := slices.DeleteFunc(slices.Clone(keys), func(k key) bool { return k.has(column) })
		if s.copies.found(without) < fewWithout*found {
			needed = append(needed, strconv.Quote(s.table.columns[column].Name))
		}
	}
	if len(needed) > 0 {
		r.Warnf("a link is lost if one row has a blank or quite another value in the column %s", strings.Join(needed, " or "))
	}
	relatives := ""
	if rates.relatives > 0 {
		relatives = fmt.Sprintf(", %s to a twin or a namesake", percent(rates.relatives))
	}
	r.Notef("about %s of strangers should get a link%s", percent(rates.all()), relatives)
	r.Notef("the other party needs release %s or later for this key file", keyfile.Release)
}

// percent words a share by one digit, or two from a tenth on, so that it gives no count away.
func percent(share float64) string {
	if share >= 0.095 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.0e", max(100*share, 0.001)), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + "%"
}
