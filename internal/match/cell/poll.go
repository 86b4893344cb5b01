package cell

import (
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
)

// A Poll learns how a column writes its dates. Their order shows in those that are possible only in some.
type Poll struct {
	Old bool // as for a Cleaner

	cleaner Cleaner
	open    int              // dates that do not show their order by their form
	against [len(Orders)]int // of those, the ones that are impossible in an order
	witness [len(Orders)]string
	doubted string // the first that has two meanings

	dates               int
	dayFirst, yearFirst int    // those like 05-Mar-07 that can only be so
	eitherFirst         string // and the first that can be either
	languages           languages
	timed, evenings     int // dates with a time, and those of them that are midnight in a zone to the east
	evening             string
	eveningIsUTC        bool
	foreign             int // years that are those of another calendar
	foreignDate         string
}

// Add takes a value of the column.
func (p *Poll) Add(value []byte) {
	r, ok := p.read(trimFraction(value))
	first := slices.IndexFunc(r[:], date.possible)
	if !ok || first < 0 || r == inAnyOrder(r[0]) || r[0] == r[1] && !r[2].possible() {
		return
	}
	p.open++
	for i, d := range r {
		if !d.possible() {
			if p.against[i]++; p.witness[i] == "" {
				p.witness[i] = string(value)
			}
		} else if d != r[first] && p.doubted == "" {
			p.doubted = string(value)
		}
	}
}

// read returns a date of digits, and takes note of all else.
func (p *Poll) read(value []byte) (reading, bool) {
	if p.Old {
		return p.cleaner.readDate1(value)
	}
	d, ok := p.cleaner.parseDate(value)
	if both := p.languages & d.languages; both != 0 {
		p.languages = both
	} else if p.languages == 0 {
		p.languages = d.languages
	}
	if !ok {
		return d.reading, false
	}
	p.dates++
	if year := d.reading[0].year; 1250 <= year && year < 1500 || year > 2060 && year != 9999 && !isBuddhist(year) {
		if p.foreign++; p.foreign == 1 {
			p.foreignDate = string(value)
		}
	}
	if d.clock.seconds > 0 {
		p.timed++
	}
	if d.clock.beforeMidnight() && d.clock.isZoneOffset() {
		if p.evenings++; p.evenings == 1 {
			p.evening, p.eveningIsUTC = string(value), d.clock.zone == utc
		}
	}
	switch dayFirst, yearFirst := d.reading[0], d.reading[2]; {
	case !d.named || dayFirst == yearFirst:
	case !yearFirst.possible():
		p.dayFirst++
	case !dayFirst.possible():
		p.yearFirst++
	case p.eitherFirst == "":
		p.eitherFirst = string(value)
	}
	return d.reading, !d.named
}

// Settle readies a Cleaner for the column, given any order that the user has stated. It returns its doubts.
func (p *Poll) Settle(c *Cleaner, stated Order) (doubts []string, err error) {
	doubtf := func(format string, args ...any) { doubts = append(doubts, fmt.Sprintf(format, args...)) }
	c.Order, c.namedOrder, c.languages = stated, stated, p.languages
	switch {
	case stated == "":
		c.Order, err = p.Order()
	case p.Contradiction(stated) != "":
		doubtf("%q cannot be in the order of %v %s; such dates are read as they can be, but others may be misread",
			p.Contradiction(stated), setting.Dates, stated)
	}
	switch {
	case stated == "" && p.yearFirst > p.dayFirst:
		c.namedOrder = YMD
	case stated == YMD && p.dayFirst > p.yearFirst:
		c.namedOrder = DMY
	case stated == "" && p.dayFirst == 0 && p.eitherFirst != "":
		doubtf("%q is read with the day first, and nothing settles that; %v dmy or %[2]v ymd does", p.eitherFirst, setting.Dates)
	}
	switch {
	case p.evenings == 0 || 10*p.evenings < 8*p.timed:
	case p.eveningIsUTC:
		c.dayEarly = true
		doubtf("times such as %q look like local midnights that were stored as UTC, so each is read as the next day", p.evening)
	default:
		doubtf("times such as %q look like local midnights that were stored as UTC; if so, the dates are a day early: "+
			"export them without a time", p.evening)
	}
	if 2*p.foreign > p.dates {
		doubtf("years such as that of %q look like those of another calendar, and match only a table that uses it too", p.foreignDate)
	}
	return doubts, err
}

func sayOrder() string {
	return fmt.Sprintf("say which comes first: %v dmy for the day, %[1]v mdy for the month, or %[1]v ymd for the year", setting.Dates)
}

// Order returns the one order that the dates allow. Some may be mistyped: of real dates
// over half are impossible in a wrong order, and so one in fifty against it is noise, and
// fewer than one in ten is no proof.
func (p *Poll) Order() (Order, error) {
	best := slices.Index(p.against[:], slices.Min(p.against[:]))
	if p.doubted == "" {
		return Orders[best], nil
	}
	for i, against := range p.against {
		switch {
		case i == best:
		case 50*p.against[best] > p.open:
			return "", fault.WithHint(fmt.Errorf("its dates are in more than one order, as %q and %q show, so %q is ambiguous",
				p.witness[best], p.witness[i], p.doubted), sayOrder())
		case 10*against < p.open:
			return "", fault.WithHint(fmt.Errorf("the day and the month of %q are ambiguous, and the other dates do not settle it",
				p.doubted), sayOrder())
		}
	}
	return Orders[best], nil
}

// Contradiction returns a date that speaks against an order, if more do than can be mistyped.
func (p *Poll) Contradiction(order Order) string {
	if i := slices.Index(Orders[:], order); 50*p.against[i] > p.open {
		return p.witness[i]
	}
	return ""
}

// IsDayEarly reports whether a Poll has found dates that are to be read as the next day.
func (c *Cleaner) IsDayEarly() bool { return c.dayEarly }
