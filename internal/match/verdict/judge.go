package verdict

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/rarity"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

const (
	// mostChance is the most strangers in his table that may be expected to agree as a sure link does.
	mostChance = 0.0005
	// mostTwins is the greatest share of other given names that may agree as that of a sure link does.
	mostTwins = 0.004
	// leastRows is the size that his table is taken to have at least.
	leastRows = 1000
)

// A judge asks whether someone else could agree with a row as its link does. It goes only by what
// agreed: a key that did not may have been guarded.
type judge struct {
	file      *keyfile.File
	model     *rarity.Model
	rows      float64 // of his table
	given     []keyfile.Value
	witnesses []keyfile.Witness
}

func newJudge(r *roster.Roster, f *keyfile.File) *judge {
	j := &judge{file: f, witnesses: f.Witnesses()}
	if column := keyfile.FirstOf(f.Columns, cell.Given); column >= 0 {
		j.given = append(j.given, keyfile.Value{Column: column})
	}
	if column := keyfile.FirstOf(f.Columns, cell.Name); column >= 0 {
		j.given = append(j.given, keyfile.Value{Column: column}.Through(keyfile.First, 0))
	}
	j.model = rarity.New(r, f, j.given...)
	j.rows = float64(max(f.Rows, leastRows))
	if f.Rows == 0 {
		j.rows = max(j.rows, float64(j.model.People()))
	}
	return j
}

func (j *judge) kind(v keyfile.Value) cell.Kind { return j.file.Columns[v.Column].Kind }

// doubts returns the reasons to review a row's link, by the keys that agreed.
func (j *judge) doubts(row int, values [][]byte, keys []int) (reasons []string) {
	var agreed []keyfile.Value
	for _, position := range keys {
		for _, term := range j.file.Keys[position] {
			agreed = append(agreed, term...)
		}
	}
	agreed = slices.DeleteFunc(agreed, func(v keyfile.Value) bool { return v.Inner() == keyfile.Filled })
	isWhole := func(column int) func(keyfile.Value) bool {
		return func(v keyfile.Value) bool { return v.Column == column && len(v.Views) == 0 }
	}
	for _, w := range j.witnesses {
		reason := fmt.Sprintf("both rows have a value in %s, and the two differ", j.file.Columns[w.Column].Name)
		if slices.Contains(keys, w.Key) && !slices.ContainsFunc(agreed, isWhole(w.Column)) && !slices.Contains(reasons, reason) {
			reasons = append(reasons, reason)
		}
	}
	hasID := slices.ContainsFunc(agreed, func(v keyfile.Value) bool {
		return len(v.Views) == 0 && (j.kind(v) == cell.ID || j.kind(v) == cell.Text && j.model.IsUnique(v))
	})
	if !hasID && slices.ContainsFunc(j.file.Columns, func(c keyfile.Column) bool { return c.Kind.IsName() }) {
		reasons = append(reasons, j.relatives(row, values, agreed)...)
	}
	if j.rows*j.model.Keys(row, keys) > mostChance && len(reasons) == 0 {
		reasons = append(reasons, "chance could explain it: what agreed is common")
	}
	return reasons
}

func (j *judge) relatives(row int, values [][]byte, agreed []keyfile.Value) (reasons []string) {
	twin, namesake := !j.rulesOutTwin(row, values, agreed), !j.rulesOutNamesake(agreed)
	switch {
	case twin && namesake:
		return []string{"a twin, a namesake or a housemate could explain it: no date of birth agreed, and too little of the given name"}
	case twin:
		return []string{"a twin could explain it: too little of the given name agreed"}
	case namesake:
		return []string{"a namesake could explain it: no date of birth agreed"}
	}
	return nil
}

// rulesOutTwin reports whether so much of the given name agreed that few other names would.
func (j *judge) rulesOutTwin(row int, values [][]byte, agreed []keyfile.Value) bool {
	var texts keyfile.Row
	texts.Set(values)
	others := map[keyfile.ViewName]float64{keyfile.Head: 1, keyfile.Tail: 1}
	for _, v := range agreed {
		for _, given := range j.given {
			if v.Column != given.Column || j.kind(v) == cell.Name && v.Inner() == keyfile.Last || isInitial(texts.Text(keyfile.Term{given})) {
				continue
			}
			at := slices.IndexFunc(v.Views, func(view keyfile.View) bool { return view.Letters > 0 })
			if at < 0 {
				return true
			}
			if end := v.Views[at]; end.Letters >= 3 && (j.kind(v) == cell.Given || at > 0 || end.Name == keyfile.Head) {
				others[end.Name] = min(others[end.Name], max(j.model.Share(row, v)-j.model.Share(row, given), 0))
			}
		}
	}
	return others[keyfile.Head]*others[keyfile.Tail] <= mostTwins
}

// isInitial is false of a name of one character, as Chinese has.
func isInitial(name []byte) bool {
	const firstIdeograph = 0x2e80
	r, size := utf8.DecodeRune(name)
	return size == len(name) && r < firstIdeograph
}

// rulesOutNamesake reports whether something agreed that a parent and a child do not share. Where the
// keys have no date, it may be in columns of text.
func (j *judge) rulesOutNamesake(agreed []keyfile.Value) bool {
	hasDate := keyfile.FirstOf(j.file.Columns, cell.Date) >= 0
	return slices.ContainsFunc(agreed, func(v keyfile.Value) bool {
		if !hasDate {
			return j.kind(v) == cell.Text
		}
		return j.kind(v) == cell.Date && v.Inner() != keyfile.Month && v.Inner() != keyfile.Day
	})
}
