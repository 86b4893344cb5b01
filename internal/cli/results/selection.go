package results

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A selection decides which rows are kept, and in what order.
type selection struct {
	threshold similarity.Maybe[float64]
	top       int
	matches   bool
	by        string // as the user gave it, or ""
	join      bool
	single    *oneToOne // or nil

	measure measure  // settled by the first row
	best    []ranked // the current first record's candidates for --top
	full    bool     // whether best starts with top rows in order

	// These count the rows left out that the user may have wanted.
	undecided, unsupported, cut int
}

func selectionFlags() []cli.Flag {
	return []cli.Flag{
		&cli.Float64Flag{
			Name: "threshold",
			Usage: "keep rows with jaccard, or the field of --by, at least `T`, or distance at most T; " +
				"if none passes, the exit status is 1",
		},
		&cli.IntFlag{
			Name: "top", Action: tool.AtLeast("top", 1),
			Usage: "keep the best `N` rows for each a, the best first",
		},
		tool.OneOf(&cli.StringFlag{
			Name: "by", DefaultText: "jaccard or distance",
			Usage: "the `FIELD` that --threshold, --top, --one-to-one and --plot go by, such as a_in_b, intersection, ani or low",
		}, measureNames()...),
		&cli.BoolFlag{Name: "matches", Usage: "keep rows whose match is true; if there are none, the exit status is 1"},
		&cli.BoolFlag{Name: "one-to-one", Usage: "keep each record in at most one row, the best pairs first"},
	}
}

func newSelection(c *cli.Context) (selection, error) {
	s := selection{top: c.Int("top"), matches: c.Bool("matches"), by: c.String("by")}
	s.threshold = similarity.Maybe[float64]{Value: c.Float64("threshold"), Known: c.IsSet("threshold")}
	if c.Bool("one-to-one") {
		s.single = new(oneToOne)
	}
	if s.by != "" && !s.threshold.Known && s.top == 0 && s.single == nil && !c.IsSet("plot") {
		return s, tool.Usagef("--by: needs --threshold, --top or --plot, or else --one-to-one")
	}
	if c.Bool("join") || c.Bool("items") || c.IsSet("finish") { // the records say what the threshold is of
		return s, nil
	}
	return s, s.checkThreshold()
}

func (s *selection) checkThreshold() error {
	t := s.threshold.Value
	switch {
	case isCount(s.by) && !(t >= 0):
		return tool.Usagef("--threshold %v: must be a number of items, from 0", t)
	case isCount(s.by) && s.join && t != math.Trunc(t):
		return tool.Usagef("--threshold %v: these rows go by the number of keys that agree, so give a whole number", t)
	case !isCount(s.by) && t > 1 && s.join:
		return fault.WithHint(fmt.Errorf("--threshold %v: must be from 0 to 1", t), "for a number of keys, add --by intersection")
	case !isCount(s.by) && !(t >= 0 && t <= 1):
		return tool.Usagef("--threshold %v: must be from 0 to 1", t)
	}
	return nil
}

// checkRule reports a flag that no answer under the rule could serve, so that a
// query need not be spent on finding out.
func (s *selection) checkRule(rule similarity.Rule) error {
	if s.by != "" && !formHas(rule.Form, s.by) {
		return tool.Usagef("--by %s: a %s of recipe %q has no such field", s.by, rule.Form, rule.Form.Recipe)
	}
	if s.matches && rule.Form.Kind != record.KindVector {
		return errNoMatchField()
	}
	return s.checkThreshold()
}

func errNoMatchField() error {
	return fault.WithHint(errors.New("--matches: these rows have a score, and no match field"),
		"use --threshold T instead; only vectors with a threshold, and yes/no answers, have a match")
}

// chooseMeasure fits the selection to rows like r, or says why it cannot be.
func (s *selection) chooseMeasure(r *row, rule similarity.Rule) error {
	name := s.by
	switch {
	case isItem(r):
		return nil
	case r.Method == similarity.YesNo && (s.threshold.Known || s.by != ""):
		flag := "--by"
		if s.threshold.Known {
			flag = "--threshold"
		}
		return fault.WithHint(errors.New(flag+": the answer is yes or no at Bob's own threshold, so there is no score"),
			"use --matches to keep the pairs that pass")
	case r.Method == similarity.YesNo:
		name = "match"
	case s.matches && !isVector(r):
		return errNoMatchField()
	case name != "":
	case isVector(r):
		name = "distance"
	case r.Jaccard.Known:
		name = "jaccard"
	case s.threshold.Known:
		return fault.WithHint(
			errors.New("--threshold: Bob pads his sets, so there is no Jaccard index to compare with it"),
			"add --by a_in_b or --by intersection")
	default:
		name = "a_in_b"
	}
	s.measure = newMeasure(name, isVector(r))
	if !canHave(s.measure.field, r, rule) {
		return errNoSuchFigure(name, r, rule)
	}
	if s.matches && isVector(r) && rule.Threshold == 0 && !s.setsMatch() {
		return fault.WithHint(
			errors.New("--matches: these records carry no threshold, so their rows have no match field"),
			"give the greatest distance that is a match: --threshold T")
	}
	return nil
}

func errNoSuchFigure(name string, r *row, rule similarity.Rule) error {
	why := "the size of a set is hidden"
	switch {
	case r.Method == similarity.Join && !r.SizeA.Known:
		why = "they are of key records"
	case isBound(name) && (r.Method == similarity.Exact || r.Method == similarity.Join):
		why = "they are exact"
	}
	others := slices.DeleteFunc(measureNames(), func(n string) bool { return !canHave(fieldNamed(n), r, rule) })
	return fault.WithHint(fmt.Errorf("--by %s: these rows have no such field, since %s", name, why),
		"they have "+strings.Join(others, ", "))
}

// setsMatch reports whether the user's threshold takes the place of the records' own.
func (s *selection) setsMatch() bool { return s.threshold.Known && s.measure.name == "distance" }

// filters reports whether keeping no row means that nothing was found.
func (s *selection) filters() bool { return s.threshold.Known || s.matches || s.join }

// passes reports whether r gets past --threshold and --matches.
func (s *selection) passes(r *row) bool {
	if s.threshold.Known {
		value, known := s.measure.get(r).Float()
		if !known && !isVector(r) && s.measure.highOf(r) >= s.threshold.Value {
			s.unsupported++
		}
		if !known || s.measure.likeness(value) < s.measure.likeness(s.threshold.Value) {
			return false
		}
		if s.setsMatch() {
			r.Match = similarity.Maybe[bool]{Value: true, Known: true}
		}
	}
	if s.matches && !r.Match.Known {
		s.undecided++
	}
	return !s.matches || r.Match.Value
}

// add takes a row, and passes to keep those that are settled as kept.
func (s *selection) add(r *row, keep func(*row) error) error {
	if !s.passes(r) {
		return nil
	}
	if s.top == 0 {
		return keep(r)
	}
	if len(s.best) > 0 && s.best[0].IndexA != r.IndexA {
		if err := s.flush(keep); err != nil {
			return err
		}
	}
	merit := s.merit(r)
	if s.full && merit <= s.best[s.top-1].merit {
		s.drop(r)
		return nil
	}
	s.best = append(s.best, ranked{new(*r), merit})
	if len(s.best)/2 >= s.top {
		s.rank()
	}
	return nil
}

// flush passes on the best rows of the current first record.
func (s *selection) flush(keep func(*row) error) error {
	s.rank()
	for _, r := range s.best {
		if err := keep(r.row); err != nil {
			return err
		}
	}
	s.best, s.full = s.best[:0], false
	return nil
}

type ranked struct {
	*row
	merit float64
}

// merit orders rows for --top: the greater, the more alike.
func (s *selection) merit(r *row) float64 {
	if value, known := s.measure.get(r).Float(); known {
		return s.measure.likeness(value)
	}
	if r.Jaccard.Known {
		// A figure that the estimate cannot support comes after every one above 0.
		return r.Jaccard.Value * 1e-100
	}
	return math.Inf(-1)
}

func (s *selection) rank() {
	slices.SortStableFunc(s.best, byMerit)
	if len(s.best) > s.top {
		for _, r := range s.best[s.top:] {
			s.drop(r.row)
		}
		s.best, s.full = s.best[:s.top], true
	}
}

// drop notes a row that --top leaves out.
func (s *selection) drop(r *row) {
	if r.Method == similarity.YesNo && r.Match.Value {
		s.cut++
	}
}

// warnings tell of the rows that were left out for want of a figure.
func (s *selection) warnings() (all []string) {
	if s.single != nil {
		all = s.single.warnings()
	}
	if s.undecided > 0 {
		all = append(all, fmt.Sprintf("--matches left out %s that the sample is too small to decide; "+
			"use a larger --sample, or none", pairs(s.undecided)))
	}
	if s.unsupported > 0 {
		all = append(all, fmt.Sprintf("--threshold left out %s whose %s may reach %v, "+
			"but the sketches are too short to tell; compare the sets themselves, or use a larger minhash -k",
			pairs(s.unsupported), s.measure.name, s.threshold.Value))
	}
	if s.cut > 0 {
		all = append(all, fmt.Sprintf("--top left out %s that matched, and yes or no cannot say which is best; "+
			"--matches in its place keeps them all", pairs(s.cut)))
	}
	return all
}

func pairs(n int) string {
	if n == 1 {
		return "1 pair"
	}
	return fmt.Sprintf("%d pairs", n)
}
