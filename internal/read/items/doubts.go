package items

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/safetext"
)

// A column watches its values for the marks of an export that would change a score:
// words for a missing value, which strangers share, and forms in which the other
// party will not have the same id.
type column struct {
	values  int
	watched int // those that were looked at: the first few, and any that stand out
	typed   int // of the first few values, those that start with a digit or have an @

	whole, fractions int // numbers with no fraction, and with one that is not zero
	pointZero        tally
	quoted, guarded  tally // like 'this', and like '007
	nulls            []tally
}

// A tally counts values of a kind, and keeps the first.
type tally struct {
	first string
	count int
}

func (t *tally) add(value []byte) {
	if t.count == 0 {
		t.first = string(value)
	}
	t.count++
}

const (
	sampled    = 200
	maxNull    = len("undefined")
	mostListed = 4
)

// Programs write the first of these for a missing value. The others are also words,
// and count only where they recur, or stand among numbers or addresses.
const (
	sureNulls = ` \N NULL N/A #N/A #NV <NA> NaN NaT (null) <null> <nil> [NULL] (blank)` +
		` #REF! #VALUE! #NAME? #DIV/0! `
	recurringNulls = " null none nan n/a undefined "
	wordNulls      = recurringNulls + "na n.a. nil unknown missing empty - -- ? . "
)

func among(words, word string) bool { return strings.Contains(words, " "+word+" ") }

// startsOddly has the first bytes of the words for a missing value.
var startsOddly = func() (set [256]bool) {
	for _, c := range []byte(`nNuUmMeE\#<([-?.`) {
		set[c] = true
	}
	return set
}()

// wants counts a value that is trimmed and not blank, and reports whether to watch it.
// Nearly all of a long list is passed here at a glance.
func (c *column) wants(value []byte) bool {
	c.values++
	n := len(value)
	return c.values <= sampled || n <= maxNull && startsOddly[value[0]] || value[0] == '\'' ||
		c.pointZero.count > 0 || n > 2 && value[n-1] == '0' && value[n-2] == '.'
}

func (c *column) watch(value []byte) {
	first := value[0]
	digit := first-'0' <= 9
	if c.values <= sampled && (digit || first == '+' || bytes.IndexByte(value, '@') > 0) {
		c.typed++
	}
	c.watched++
	switch {
	case digit, first == '-' && len(value) > 1 && value[1]-'0' <= 9:
		c.watchNumber(value)
	case first == '\'' && len(value) > 2 && value[len(value)-1] == '\'':
		c.quoted.add(value)
	case first == '\'' && len(value) > 2 && len(bytes.Trim(value[1:], digits+"+-(). ")) == 0:
		c.guarded.add(value)
	case len(value) <= maxNull:
		c.watchNull(value)
	}
}

func (c *column) watchNumber(value []byte) {
	end := 1
	for end < len(value) && value[end]-'0' <= 9 {
		end++
	}
	switch rest := value[end:]; string(rest) {
	case "":
		c.whole++
	case ".0", ",0", ".00", ",00", ".0000", ".000000": // but not the 1.000 that may be a thousand
		c.pointZero.add(value)
	default:
		if rest[0] == '.' || rest[0] == ',' {
			c.fractions++
		}
	}
}

func (c *column) watchNull(value []byte) {
	if !startsOddly[value[0]] || bytes.IndexByte(value, ' ') >= 0 {
		return
	}
	if !among(sureNulls, string(value)) && !among(wordNulls, strings.ToLower(string(value))) {
		return
	}
	at := slices.IndexFunc(c.nulls, func(t tally) bool { return t.first == string(value) })
	if at < 0 {
		at, c.nulls = len(c.nulls), append(c.nulls, tally{})
	}
	c.nulls[at].add(value)
}

// nullDoubt returns a warning of the values that seem to be missing, or "".
func (c *column) nullDoubt() string {
	seen := min(c.values, sampled)
	for _, t := range c.nulls {
		seen -= t.count
	}
	typed := c.typed > 0 && 4*c.typed >= 3*seen
	var words, options []string
	for _, t := range c.nulls {
		recurs := t.count > 1 && among(recurringNulls, strings.ToLower(t.first))
		if len(words) < mostListed && (typed || recurs || among(sureNulls, t.first)) {
			words, options = append(words, t.first), append(options, "--null "+safetext.Quote(t.first))
		}
	}
	if words == nil {
		return ""
	}
	return fmt.Sprintf("what looks like a missing value is taken as an item, which unrelated files can share: %s; "+
		"%s leaves it out, and --null '' keeps it", strings.Join(words, " and "), strings.Join(options, " "))
}

// formDoubt returns a warning of the form that the values have, or "".
func (c *column) formDoubt() string {
	switch {
	case c.pointZero.count > 0 && c.fractions == 0 && 2*(c.pointZero.count+c.whole) > c.watched:
		return fmt.Sprintf("%.40q looks like a whole number written as a fraction, and will not match %.40q; "+
			"export the column as whole numbers or as text",
			c.pointZero.first, c.pointZero.first[:strings.IndexAny(c.pointZero.first, ".,")])
	case 2*c.quoted.count > c.values, c.quoted.count > 0 && strings.Contains(c.quoted.first, "@"):
		return fmt.Sprintf("the single quotes of %.40q are kept as part of its item; "+
			"--column with --quote single takes them off",
			c.quoted.first)
	case c.guarded.count > 0:
		return fmt.Sprintf("%.40q keeps the apostrophe that marks a number as text for a spreadsheet; "+
			"--digits reads only the digits", c.guarded.first)
	}
	return ""
}
