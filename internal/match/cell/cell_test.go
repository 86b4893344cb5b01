package cell

import (
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// column returns the clean values of one, without spaces, and any doubts about it.
func column(old bool, kind Kind, order Order, values ...string) (cleaned, doubts []string, err error) {
	c, poll, counts := Cleaner{Old: old}, Poll{Old: old}, map[string]int{}
	for _, value := range values {
		poll.Add([]byte(value))
		counts[value]++
	}
	if kind == Date {
		doubts, err = poll.Settle(&c, order)
	} else if !old {
		c.SettleSexes("sex", counts)
	}
	for _, value := range values {
		cleaned = append(cleaned, strings.ReplaceAll(string(c.Append(nil, []byte(value), kind)), " ", ""))
	}
	return cleaned, doubts, err
}

func clean(old bool, value string, kind Kind, order Order) string {
	cleaned, _, _ := column(old, kind, order, value)
	return cleaned[0]
}

func TestSpellings(t *testing.T) {
	for _, c := range []struct {
		kind         Kind
		want, values string
	}{
		{Given, "jose", "José|JOSÉ|Jose\u0301|jose.| Ｊｏｓｅ |Mr José|Dr. Jo\u00adse"},
		{Given, "jollen", "Jo Ellen|JoEllen|Jo-Ellen"},
		{Given, "nat", "Nat|NAT"},
		{Given, "na", "Na"},
		{Given, "", "unknown|N/A|NA|NULL|NaN|NaT|-|?|xxx|Not known|(blank)|\\N|None|Baby Boy"},
		{Surname, "muller", "Müller|MUELLER|Muller"},
		{Surname, "oneill", "O'Neill|O’Neill|O´Neill|O Neill|ONEILL Jr."},
		{Surname, "sorensen", "Sørensen|Soerensen"},
		{Surname, "strauss", "Strauß|STRAUSS"},
		{Surname, "walesa", "Wałęsa"},
		{Surname, "петров", "ПЕТРОВ"},
		{Surname, "김", "김|\u1100\u1175\u11b7"},
		{Surname, "शर्मा", "शर्मा"},
		{Name, "annevans", "Ann Evans|Evans, Ann|EVANS,ANN|Mrs Ann Evans|Ann Evans, Jr."},
		{Sex, "f", "F|female|w|2|Weiblich"},
		{Sex, "", "U|other|9"},
		{Phone, "79460958", "020 7946 0958|+44 (0)20 7946-0958|2079460958.0|0044 20 7946 0958 ext. 12|Tel: ٠٢٠٧٩٤٦٠٩٥٨"},
		{Phone, "", "000-000-0000|555-555-5555|1234567890|none|112"},
		{Address, "2134", "02134|2134|2134.0|02134-1234"},
		{Address, "12nhighst", "12 North High Street|12 N. High St."},
		{Address, "", "99999|00000|no fixed abode"},
		{Text, "7", "07|7"},
		{Date, "800201", "1980-02-01|1980/2/1|19800201|19800201.0|01021980|1021980|01/02/1980|1.2.80|010280|1 Feb 1980|01-FEB-80|" +
			"February 1st, 1980|1. Februar 1980|1er février 1980|1 de febrero de 1980|1980年2月1日|1980-02-01 00:00:00|" +
			"1980-02-01T00:00:00.000Z|1980-02-01T00:00:00+01:00|1/2/1980 12:00:00 AM|01FEB1980:00:00:00|19800201000000|" +
			"Fri Feb 01 00:00:00 UTC 1980|Friday, 1 February 1980|80-Feb-01|'1980-02-01"},
		{Date, "801302", "1980-13-02"},
		{Date, "800213", "02/13/1980|13/02/1980"},
		{Date, "800000", "1980|1980-00-00|00/00/1980"},
		{Date, "010101", "01/01/01|2001-01-01"},
		{Date, "", "1900-01-01|01/01/1900|1 Jan 1900|1899-12-30|0001-01-01T00:00:00|9999-12-31|0000-00-00|unknown|29252|soon"},
	} {
		for value := range strings.SplitSeq(c.values, "|") {
			for old, want := range map[bool]string{true: c.want, false: strings.Replace(c.want, "800000", "80----", 1)} {
				if got := clean(old, value, c.kind, DMY); got != want {
					t.Errorf("%s %q is %q, want %q (key file 1: %v)", c.kind, value, got, want, old)
				}
			}
		}
	}
}

func poll(values []string) (Order, error) {
	var p Poll
	for _, value := range values {
		p.Add([]byte(value))
	}
	return p.Order()
}

func TestAColumnOfDatesIsReadRightOrRefused(t *testing.T) {
	layouts := []string{"2006-01-02", "02/01/2006", "1/2/2006", "2.1.06", "01-02-06", "06/01/02", "20060102", "01022006", "2 Jan 2006"}
	rapid.Check(t, func(t *rapid.T) {
		layout := rapid.SampledFrom(layouts).Draw(t, "layout")
		var typed, want []string
		for _, days := range rapid.SliceOfN(rapid.IntRange(0, 36000), 1, 30).Draw(t, "days") {
			day := time.Date(1925, 1, 1+days, 0, 0, 0, 0, time.UTC)
			typed, want = append(typed, day.Format(layout)), append(want, day.Format("060102"))
		}
		order, err := poll(typed)
		for i := 0; err == nil && i < len(typed); i++ {
			if got := clean(false, typed[i], Date, order); got != want[i] {
				t.Fatalf("%q is %q", typed[i], got)
			}
		}
	})
}

func TestOrder(t *testing.T) {
	repeat := func(value string, n int) []string { return slices.Repeat([]string{value}, n) }
	for want, columns := range map[Order][][]string{
		DMY: {{"01/02/1980", "13/02/1980"}, append(repeat("25/03/1980", 60), "01/02/1980", "03/25/1980")},
		MDY: {{"01/02/1980", "02/13/1980"}, append(repeat("01/01/1900", 60), "01/02/1980", "02/13/1980")},
		YMD: {{"80/02/01", "01/02/03"}},
		"":  {{"01/02/1980"}, {"01/02/1980", "13/02/1980", "02/13/1980"}, append(repeat("01/02/1980", 60), "13/02/1980")},
	} {
		for _, column := range columns {
			if got, err := poll(column); got != want || (err != nil) != (want == "") {
				t.Errorf("%q: %q, %v; want %q", slices.Compact(column), got, err, want)
			}
		}
	}
}

func TestGuess(t *testing.T) {
	for _, c := range []struct{ headings, row, want string }{
		{"First Name|LastName|DOB|zip|mobile|gender|email|ssn", "Ann|Lee|2/3/80|10001|5550123|F|a@b.c|123456789",
			"given surname date address phone sex email id"},
		{"Vorname|Name|Geburtsdatum|PLZ", "Ann|Lee|01.02.1980|10115", "given surname date address"},
		{"name|last_visit|id", "Ann Lee|2020-01-02|10120304", "name date id"},
		{"1|2|3|4|5", "Ann|Lee|19800201|+44 20 7946 0958|female", "given surname date phone sex"},
	} {
		var samples [][][]byte
		for value := range strings.SplitSeq(c.row, "|") {
			samples = append(samples, [][]byte{[]byte(value)})
		}
		got := Guess(strings.Split(c.headings, "|"), samples)
		if !slices.EqualFunc(got, strings.Fields(c.want), func(k Kind, want string) bool { return string(k) == want }) {
			t.Errorf("%s: %v, want %s", c.headings, got, c.want)
		}
	}
}

func FuzzAppend(f *testing.F) {
	f.Add("Mr. Jo E O'Neill, Jr")
	f.Add("1980-02-01T00:00:00Z")
	f.Fuzz(func(t *testing.T, value string) {
		for _, old := range []bool{true, false} {
			for _, kind := range []Kind{Given, Surname, Name, Sex, Phone, Address, Email, ID, Text} {
				// Keys are joined by these marks, views part words at one space, and only a date has gaps.
				c := Cleaner{Old: old}
				if got := string(c.Append(nil, []byte(value), kind)); strings.ContainsAny(got, "+/-") ||
					strings.Join(strings.Fields(got), " ") != got {
					t.Errorf("%s: %q", kind, got)
				}
			}
			if got := clean(old, value, Date, DMY); got != "" && (len(got) != 6 || strings.Trim(got, "0123456789-") != "") {
				t.Errorf("date: %q", got)
			}
		}
	})
}
