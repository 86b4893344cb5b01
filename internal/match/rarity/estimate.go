package rarity

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// knownHomes is the least share of the real addresses in a guesser's list that the table is taken to have.
const knownHomes = 1.0 / 30

// unseen returns what a value that was seen once is worth, as a count, by Good and Turing's rule. That
// takes the values seen twice, so it is capped by the same rule one step up: people who were entered
// twice then make no ids look common.
func (f *factor) unseen() (worth, singles float64) {
	var seen [4]float64
	for _, n := range f.counts {
		if n < int32(len(seen)) {
			seen[n]++
		}
	}
	worth = min((float64(2*seen[2])+1)/(seen[1]+1), (float64(3*seen[3])+1)/(seen[2]+1))
	if f.slots == homeSlot {
		worth = max(worth, knownHomes)
	}
	return min(1/roundedDown(1/worth), 1), seen[1]
}

// shareOf returns the share of people with a value that was seen so often. The row in question
// is left out of the count, since it has the value however rare that is.
func (m *Model) shareOf(count int32, unseen float64) float64 {
	const mostUnseen = 0.01 // for a table of a few rows
	return m.shareAmong(float64(count-1)) + min(m.shareAmong(unseen), mostUnseen)
}

// shareAmong turns a count into a share. When a table grows a little, its large counts grow with it
// but its small ones mostly stay, so those are set against its rounded size.
func (m *Model) shareAmong(count float64) float64 {
	const small = 100
	return min(count, small)/m.rounded + max(count-small, 0)/m.people
}

// household is a count up to which an address says more of a family's size than of how common it is.
const household = 4

func (m *Model) isNumber(v keyfile.Value) bool {
	kind := m.columns[v.Column].Kind
	return kind == cell.ID || kind == cell.Phone
}

func (m *Model) estimate(f *factor, examples []int32, calendars map[int]*calendar) {
	v := f.term[0]
	unseen, singles := f.unseen()
	f.repeats = f.pairs()
	var floor float64
	if m.isNumber(v) || 2*singles > m.people {
		floor = m.bySpelling(f, examples)
	}
	switch kind := m.columns[v.Column].Kind; {
	case kind == cell.ID && len(v.Views) == 0:
		floor *= 10 // one digit is often a check on the others
	case kind == cell.Email:
		floor = max(floor, 1e-7) // about as rare as a name
	}
	for value := 1; value < len(f.counts); value++ {
		share := m.shareOf(f.counts[value], unseen)
		switch {
		case v.Inner() == keyfile.Filled:
			share = 1
		case f.slots == sexSlot:
			share, floor = beyondFamily(f.counts[value])/m.people, 0.55
		case f.slots == homeSlot && unseen == 1:
			floor = m.shareOf(household, unseen)
		case m.isNumber(v): // one that comes again is a household's or one person's, and no likelier for that
			share = m.shareAmong(beyondFamily(f.counts[value]))
		case calendars[v.Column] != nil:
			date := m.roster.Value(int(examples[value]), v.Column)
			share, floor = m.shareAmong(beyondFamily(f.counts[value])), calendars[v.Column].share(date, v.Inner())
		}
		f.shares[value] = float32(min(max(share, floor), 1))
	}
}

// bySpelling returns the chance that two values agree if each letter is drawn by itself, from those
// seen in its place. That is all there is to go by where no value comes twice.
func (m *Model) bySpelling(f *factor, examples []int32) float64 {
	const places = 24
	var seen [places][256]int64
	var reaching [places]int64
	texts := texter{model: m, term: f.term}
	for _, row := range examples[1:] {
		text := texts.of(int(row))
		for place, b := range text[:min(len(text), places)] {
			seen[place][b]++
			reaching[place]++
		}
	}
	chance := 1.0
	for place, n := range reaching {
		if 2*n <= reaching[0] {
			break
		}
		var agreeing int64
		for _, count := range seen[place] {
			agreeing += count * (count - 1)
		}
		chance *= float64(agreeing+1) / float64(n*(n-1)+10)
	}
	return chance
}

// estimateSwap adds the chances of two values in each order.
func (m *Model) estimateSwap(f *factor, examples []int32) {
	sides := [2]*factor{m.find(f.term[:1]), m.find(f.term[1:])}
	texts := [2]texter{{model: m, term: f.term[:1]}, {model: m, term: f.term[1:]}}
	for value := 1; value < len(f.counts); value++ {
		row, swapped := int(examples[value]), 1.0
		for i, side := range sides {
			swapped *= float64(side.shares[side.numbers[xxh3.Hash(texts[1-i].of(row))]])
		}
		share := float64(sides[0].share(row)*sides[1].share(row)) + float64(swapped)
		f.shares[value] = float32(min(max(share, m.shareAmong(beyondFamily(f.counts[value]))), 1))
	}
}

// measureGroup counts terms that go together as one. That shows what someone can guess who
// knows which streets have which postcodes.
func (m *Model) measureGroup(f *factor) {
	examples := m.tallyTogether(f)
	unseen, _ := f.unseen()
	hasNumber := slices.ContainsFunc(f.members, func(member *factor) bool { return m.isNumber(member.term[0]) })
	for value := 1; value < len(f.counts); value++ {
		product, least, count := 1.0, 1.0, f.counts[value]
		if f.slots == homeSlot && unseen == 1 {
			count = max(count, household)
		}
		for _, member := range f.members {
			share := member.share(int(examples[value]))
			product, least = product*share, min(least, share)
		}
		if f.shares[value] = float32(least); !hasNumber {
			f.shares[value] = float32(min(max(product, m.shareOf(count, unseen)), least))
		}
	}
}

// A calendar has the shares of a column's years, and of its days of the year. Dates are too many
// to be counted one by one, and those of a year are about equally common.
type calendar struct {
	years, months, days map[string]float64
	monthDays           map[string]float64
}

func (m *Model) calendars() map[int]*calendar {
	all := map[int]*calendar{}
	for column, c := range m.columns {
		if c.Kind != cell.Date {
			continue
		}
		count := func(from, to int, even float64) map[string]float64 {
			f := factor{}
			part := func(row int) []byte {
				date := m.roster.Value(row, column)
				return date[min(from, len(date)):min(to, len(date))]
			}
			examples := m.tally(&f, map[uint64]uint32{}, func(row int) (uint64, bool) { return xxh3.Hash(part(row)), true })
			shares := map[string]float64{}
			for value := 1; value < len(f.counts); value++ {
				shares[string(part(int(examples[value])))] = max(beyondFamily(f.counts[value])/m.people, even)
			}
			return shares
		}
		all[column] = &calendar{count(0, 2, 1.0/50), count(2, 4, 1.0/12), count(4, 6, 1.0/30), count(2, 6, 1.0/365)}
	}
	return all
}

func (c *calendar) share(date []byte, view keyfile.ViewName) float64 {
	share := 1.0
	switch {
	case view == "" || view == keyfile.MonthDay:
		share = c.monthDays[string(date[2:])]
	case view == keyfile.Unordered:
		share = c.monthDays[string(date[2:])]
		if month, day := string(date[2:4]), string(date[4:]); month != day && month <= "12" && day <= "12" {
			share += max(c.monthDays[day+month], 1.0/365)
		}
	case view.HasMonth():
		share = c.months[string(date[2:4])]
	case view.HasDay():
		share = c.days[string(date[4:])]
	}
	if view == "" || view.HasYear() {
		share *= c.years[string(date[:2])]
	}
	return share
}
