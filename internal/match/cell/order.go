package cell

import (
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
)

// A Poll finds the order of a column's dates from those that are possible only in some.
type Poll struct {
	cleaner Cleaner
	open    int              // dates that do not show their order by their form
	against [len(Orders)]int // of those, the ones that are impossible in an order
	witness [len(Orders)]string
	doubted string // the first that has two meanings
}

// Add takes a value of the column.
func (p *Poll) Add(value []byte) {
	r, ok := p.cleaner.readDate(trimFraction(value))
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
