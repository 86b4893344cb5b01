package verdict

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// An outcome is what is added to a row.
type outcome struct {
	link    *link
	reasons []string // for a review
}

// Write writes a roster as CSV, with the columns link, verdict and reason after its own.
func Write(w io.Writer, joined io.Reader, r *roster.Roster, f *keyfile.File) error {
	headings, err := r.Headings()
	if err != nil {
		return err
	}
	links, err := readLinks(joined, len(f.Keys))
	if err != nil {
		return err
	}
	outcomes, err := decide(links, r, f)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	added := []string{"link", "verdict", "reason"}
	for i, heading := range headings {
		if slices.Contains(added, heading) {
			r.Warnf("the table has a column %q already, and so gets two", heading)
		}
		headings[i] = cmp.Or(heading, strconv.Itoa(i+1))
	}
	writeRow(out, slices.Concat(headings, added))
	counts := map[string]int{}
	var cells [][]byte
	texts := make([]string, len(headings)+len(added))
	for row, o := range outcomes {
		clear(texts)
		cells = r.Cells(cells[:0], row)
		for i, cell := range cells {
			texts[i] = string(cell)
		}
		last := texts[len(headings):]
		switch {
		case r.IsLeftOut(row):
			last[2] = "left out by " + setting.Except.String()
		case len(o.reasons) > 0:
			last[0], last[1], last[2] = o.link.his, "review", strings.Join(o.reasons, "; ")
		case o.link != nil:
			last[0], last[1] = o.link.his, "sure"
		}
		counts[last[1]]++
		writeRow(out, texts)
	}
	r.Notef("of %d rows, %d have a sure link and %d one to review", r.Len(), counts["sure"], counts["review"])
	return out.Flush()
}

// writeRow keeps each cell as it is, line breaks too, but for what a spreadsheet would run or
// a terminal obey. Errors show at Flush.
func writeRow(out *bufio.Writer, cells []string) {
	for i, cell := range cells {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		// A quote is harmless here, since it is written within quotes.
		if start := strings.TrimSpace(cell); start != "" && start[0] != '"' && strings.HasPrefix(safetext.Cell(start), "'") && start[0] != '\'' {
			cell = "'" + cell
		}
		if cell = safetext.UTF8(cell); strings.ContainsFunc(cell, isControl) {
			cell = safetext.Line(cell)
		}
		if strings.ContainsAny(cell, ",;\"\t\r\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		_, _ = out.WriteString(cell)
	}
	_ = out.WriteByte('\n')
}

func isControl(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || 0x7f <= r && r < 0xa0
}

// decide gives each row its best link.
func decide(links []link, r *roster.Roster, f *keyfile.File) ([]outcome, error) {
	byName, byHis := map[string][]*link{}, map[string][]*link{}
	for i := range links {
		l := &links[i]
		byName[l.hers], byHis[l.his] = append(byName[l.hers], l), append(byHis[l.his], l)
	}
	holders := map[string]int{} // the rows that each name of a link may mean
	name := func(row int) string { return safetext.UTF8(r.Name(row)) }
	for row := range r.Len() {
		if n := name(row); byName[n] != nil {
			holders[n]++
		}
	}
	j, hasher := newJudge(r, f), f.NewHasher()
	outcomes, placed := make([]outcome, r.Len()), map[*link]bool{}
	var hashes []keyfile.Hash
	var values [][]byte
	for row := range outcomes {
		hers := slices.Clone(byName[name(row)])
		if len(hers) == 0 {
			continue
		}
		values = r.Row(values[:0], row)
		hashes = hasher.Append(hashes[:0], values)
		hers = slices.DeleteFunc(hers, func(l *link) bool {
			fits := !slices.ContainsFunc(l.keys, func(position int) bool { return hashes[position] == keyfile.Hash{} })
			placed[l] = placed[l] || fits || r.IsLeftOut(row)
			return !fits
		})
		if len(hers) == 0 {
			continue
		}
		best := slices.MaxFunc(hers, func(a, b *link) int { return len(a.keys) - len(b.keys) })
		reasons := rivals(best, hers, byHis[best.his])
		if holders[best.hers] > 1 {
			reasons = append(reasons, "another row has the same id, and the link may be that one's")
		}
		outcomes[row] = outcome{best, append(reasons, j.doubts(row, values, best.keys)...)}
	}
	for i := range links {
		switch l := &links[i]; {
		case holders[l.hers] == 0:
			return nil, fault.WithHint(fmt.Errorf("link %d is for %.60q, and no row has that name", i+1, l.hers),
				sameInputs+", "+setting.ID.String()+" too; your records go first in a join")
		case !placed[l]:
			return nil, fault.WithHint(fmt.Errorf("link %d is for %.60q, by a key that that row does not have", i+1, l.hers), sameInputs)
		}
	}
	return outcomes, nil
}

// rivals returns the doubts that come of the other links of her row, and of his.
func rivals(best *link, hers, his []*link) (reasons []string) {
	tie := slices.IndexFunc(hers, func(l *link) bool { return l.his != best.his && len(l.keys) == len(best.keys) })
	rival := slices.MaxFunc(his, func(a, b *link) int { return len(a.keys) - len(b.keys) })
	switch {
	case tie >= 0:
		reasons = append(reasons, fmt.Sprintf("a tie: %s matches just as well", hers[tie].his))
	case best.tied:
		reasons = append(reasons, "a tie: another row matched just as well")
	case len(rival.keys) > len(best.keys):
		reasons = append(reasons, fmt.Sprintf("your row %s matches the same person better", rival.hers))
	case slices.ContainsFunc(his, func(l *link) bool { return l.hers != best.hers && len(l.keys) == len(best.keys) }):
		reasons = append(reasons, "a tie: another of your rows matches the same person just as well")
	}
	return reasons
}
