package cell

import (
	"slices"
	"strings"
	"sync"
	"time"
)

// languages is a set of them, a bit for each. The empty set stands for all.
type languages uint64

// A monthName has, for each month, the languages in which a word names it. Listopad is
// October in Croatian and November in Polish.
type monthName [12]languages

func (m *monthName) languages() (all languages) {
	for _, l := range m {
		all |= l
	}
	return all
}

// in returns the month, or 0 if the languages leave several.
func (m *monthName) in(spoken languages) (month int) {
	if m.languages()&spoken == 0 {
		spoken = m.languages()
	}
	for i, l := range m {
		if l&spoken != 0 {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// monthNames has their names, whole and short, in the form that they have after a day.
var monthNames = sync.OnceValue(func() map[string]*monthName {
	byName := map[string]*monthName{}
	add := func(name string, month int, l languages) {
		if byName[name] == nil {
			byName[name] = new(monthName)
		}
		byName[name][month-1] |= l
	}
	var c Cleaner
	for i, calendar := range calendars() {
		for month := time.January; month <= time.December; month++ {
			for _, text := range []string{calendar.MonthWide(month), calendar.MonthAbbreviated(month)} {
				name := strings.TrimPrefix(string(c.words(nil, []byte(text))), "de ")
				if !strings.ContainsAny(name, " 0123456789") && months1[name] == 0 {
					add(name, int(month), 1<<i)
				}
			}
		}
	}
	for i, name := range strings.Fields("i ii iii iv v vi vii viii ix - xi xii") { // x is a gap
		add(name, i+1, ^languages(0))
	}
	return byName
})

var (
	// eras has the year before the first of each, in Japan and Taiwan.
	eras = map[string]int{
		"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911, "中華民國": 1911,
		"meiji": 1867, "taisho": 1911, "showa": 1925, "heisei": 1988, "reiwa": 2018, "t": 1911, "s": 1925, "h": 1988, "r": 2018,
	}
	gapWords = set("x xx xxx u un uu uk unk dd mm mmm")
	// fillers say nothing of a date.
	fillers = set(`st nd rd th er o a of the de del den le el t z am pm utc gmt г года год р року r roku 年 月 日 日生 년 월 일
		mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday`)
)

// takeWord notes what a word of a date says.
func (c *Cleaner) takeWord(t *parts, word string) {
	era, firstYear := strings.CutSuffix(word, "元年")
	month := months1[word]
	switch {
	case month > 0:
	case len(t.numbers) == 0 && t.month == 0 && eras[era] > 0:
		if t.era = eras[era]; firstYear {
			t.numbers = append(t.numbers, number{1, 1})
		}
	case gapWords[word]:
		t.numbers = append(t.numbers, number{noYear, 2})
	case slices.Contains([]string{"xxxx", "yyyy", "uuuu"}, word):
		t.numbers = append(t.numbers, number{noYear, 4})
	case fillers[word]:
	case len(t.numbers) >= 3 || t.month > 0 && len(t.numbers) >= 2: // a zone, after the date
	default:
		if name := monthNames()[word]; name != nil {
			month = name.in(c.languages)
			t.languages = name.languages()
		}
		t.strange = t.strange || month == 0
	}
	if month > 0 { // the last one, since "mar" is also a Tuesday
		t.month, t.monthAt = month, len(t.numbers)
	}
}
