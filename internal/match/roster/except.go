package roster

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/setting"
)

// loosely returns an id without what a spreadsheet or a typist may have changed: letter case,
// spaces, dashes, leading zeros and a final .0.
func loosely(id []byte) string {
	id = bytes.Map(func(r rune) rune {
		if strings.ContainsRune(" -'\"\u00a0", r) {
			return -1
		}
		return r
	}, bytes.ToLower(bytes.TrimSuffix(id, []byte(".0"))))
	return string(bytes.TrimLeft(id, "0"))
}

// leaveOut marks the rows whose ids are listed. Someone who has opted out must not stay in for
// a lost zero, so an id that no row has to the letter is tried loosely.
func (r *Roster) leaveOut(listed []string) {
	r.left = make([]bool, r.Len())
	matched := map[string]bool{}
	for _, id := range listed {
		if id = strings.TrimSpace(id); id != "" {
			matched[id] = false
		}
	}
	for row := range r.Len() {
		if _, is := matched[string(r.id(row))]; is {
			r.left[row], matched[string(r.id(row))] = true, true
			r.leftOut++
		}
	}
	open := map[string][]string{}
	for id, found := range matched {
		if loose := loosely([]byte(id)); !found && loose != "" {
			open[loose] = append(open[loose], id)
		}
	}
	var near tally
	for row := 0; row < r.Len() && len(open) > 0; row++ {
		for _, id := range open[loosely(r.id(row))] {
			if matched[id] = true; !r.left[row] {
				r.left[row] = true
				near.add(row)
			}
		}
	}
	if r.leftOut += near.count; near.count > 0 {
		r.Warnf("%v also leaves out rows whose id it lists in another spelling: %d, such as %.40q", setting.Except, near.count,
			r.id(near.first))
	}
	idle := 0
	for _, found := range matched {
		if !found {
			idle++
		}
	}
	if r.leftOut == 0 {
		r.Warnf("%v leaves out no row: none of its %d ids is in the column of %v", setting.Except, len(matched), setting.ID)
		return
	}
	note := fmt.Sprintf("%v leaves out %d of %d rows", setting.Except, r.leftOut, r.Len())
	if idle > 0 {
		note += fmt.Sprintf("; no row has %d of its %d ids", idle, len(matched))
	}
	r.Notef("%s", note)
}

// IsLeftOut reports whether a row's id is among the exceptions. Such a row has only blanks.
func (r *Roster) IsLeftOut(row int) bool { return r.left != nil && r.left[row] }
