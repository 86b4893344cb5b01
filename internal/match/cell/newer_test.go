package cell

import (
	"fmt"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"
	"pgregory.net/rapid"
)

func TestSpellingsOfKeyFile2(t *testing.T) {
	for _, c := range []struct {
		kind         Kind
		want, values string
	}{
		{Date, "750307", "7 marca 1975|7 марта 1975 г.|7 березня 1975|7 Mart 1975|7. maaliskuuta 1975|7. března 1975|" +
			"1975. március 7.|7 Μαρτίου 1975|7 III 1975|7 Maret 1975|7 มีนาคม 2518|07/03/2518|昭和50年3月7日|S50.3.7|民國64年3月7日|1975년 3월 7일|" +
			"07-MAR-75 12.00.00.000000 AM|07-MAR-75 09.30.00.000000000 PM EUROPE/LONDON|1975-03-07-00.00.00.000000|19750307093000+0100|" +
			"19750307T093000Z|19750307093000.123|197503070930|Mar  7 1975 12:00:00:000AM|Fri Mar 07 00:00:00 CET 1975|" +
			"Fri Mar 07 1975 00:00:00 GMT+0100 (Central European Standard Time)|1975-03-07T00:00:00+01:00[Europe/Paris]|" +
			"1975-03-07 00:00:00 +0100 CET|1975-03-07 00:00:00+01|1975-03-07T23:00:00-05:00|1975-03-07 14:37:00|Freitag, 7. März 1975"},
		{Date, "890108", "平成元年1月8日|H1.1.8"},
		{Date, "75----", "1975|??/??/1975|1975-XX-XX|99/99/1975|00.00.1975"},
		{Date, "7503--", "1975-03|03/1975|March 1975|Mar-75|??/03/1975|UN-MAR-1975|1975-03-00|/03/1975"},
		{Date, "75--07", "7//1975|1975--07|07/??/1975|07-UNK-1975"},
		{Date, "--0307", "--03-07|7 March|07/03/????|07/03/19xx|0000-03-07"},
		{Date, "", "7 blorp 1975|blorp 1975|7 blorp 75|blorp 7 3 75|-1000|Mar-07|7 3|7 1975 3|7 listopada 1975x9|064/03/07"},
		{Phone, "4123456", "412 3456|+354 412 3456|00354 4123456|(+354) 412-3456"},
		{Phone, "312345", "31 23 45|+298 312345"},
		{Phone, "9123456", "09 123456|+358 9 123456|+358 (0)9 123456"},
		{Phone, "79460321", "020 7946 0321 #204|020 7946 0321,204|020/7946 0321|020 7946 0321 / 020 7946 0999|+442079460321;ext=2"},
		{Given, "علي", "علي|علی|علـي|على"},
		{Surname, "sadi", "Sa'di|Saʿdi|Saʾdi|Sa′di"},
		{Surname, "danjuma", "Ɗanjuma|ɗanjuma"},
		{Surname, "kofi", "Kɔfi|Ƙofi"},
		{Surname, "さとう", "サトウ|さとう|ｻﾄｳ"},
		{Surname, "anon", "Añón|AÑÓN|añón"},
		{Surname, "twin", "Twin"},
		{Given, "", "Twin 1|TWIN B|Twin2|Baby|Baby Girl A|Baby of Ann|Infant Male|BG Twin 2|Unknown Male|Recién nacido|Unidentified"},
		{Given, "boyd", "Boyd"},
		{Given, "bb", "B.B.|BB"},
		{Name, "", "John Doe|DOE, JANE|Baby Boy Smith|Twin 1 Osei|Max Mustermann"},
		{Name, "johndo", "John Do"},
		{Email, "annlee@exampleorg", "ann.lee@example.org|Ann.Lee+news@EXAMPLE.org|Ann Lee <annlee@example.org>|mailto:ann_lee@example.org"},
		{Email, "", "none@none.com|noemail@example.org|no.reply@example.org|n/a"},
		{ID, "78051120", "078-05-1120|78051120|078 05 1120|78051120.0"},
		{ID, "", "000-00-0000|111111111|123-45-6789|999-99-9999|0"},
	} {
		for value := range strings.SplitSeq(c.values, "|") {
			if got := clean(false, value, c.kind, DMY); got != c.want {
				t.Errorf("%s %q is %q, want %q", c.kind, value, got, c.want)
			}
		}
	}
}

func TestWhatAColumnSettles(t *testing.T) {
	for _, c := range []struct {
		kind                Kind
		order               Order
		values, want, doubt string
	}{
		{Date, YMD, "05-Mar-07", "050307", ""},
		{Date, DMY, "05-Mar-07", "070305", ""},
		{Date, "", "05-Mar-07", "070305", "day first"},
		{Date, "", "05-Mar-07|75-Mar-08", "050307 750308", ""},
		{Date, "", "05-Mar-07|08-Mar-75", "070305 750308", ""},
		{Date, "", "7 listopada 1975|8 stycznia 1976", "751107 760108", ""},
		{Date, "", "7. listopada 1975.|8. siječnja 1976.", "751007 760108", ""},
		{Date, "", "1975-02-28T23:00:00Z|1981-07-21T22:00:00.000Z|1990-01-05T00:00:00Z", "750301 810722 900105", "next day"},
		{Date, "", "1975-03-06 18:30:00+00", "750307", "next day"},
		{Date, "", "1975-03-06 23:00:00|1981-11-21 23:00:00", "750306 811121", "a day early"},
		{Date, "", "1975-03-06T23:00:00Z|1981-07-21T09:12:00Z|1982-07-21T17:41:00Z", "750306 810721 820721", ""},
		{Date, "", "1975-03-06T12:00:00Z|1981-07-21T05:00:00Z", "750306 810721", ""},
		{Date, "", "1353/12/16|1360/08/01", "531216 600801", "another calendar"},
		{Sex, "", "H|M|M", "m f f", ""},
		{Sex, "", "H|F|M|F", "m f m f", ""},
		{Sex, "", "K|M", "f m", ""},
		{Sex, "", "0|1|1|0", "   ", ""},
	} {
		got, doubts, err := column(false, c.kind, c.order, strings.Split(c.values, "|")...)
		said := strings.Join(doubts, "")
		if err != nil || strings.Join(got, " ") != c.want || !strings.Contains(said, c.doubt) || (said == "") != (c.doubt == "") {
			t.Errorf("%s: %q, %q, %v; want %s, %q", c.values, got, said, err, c.want, c.doubt)
		}
	}
}

func TestAnUnknownWordShiftsNoPart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		parts := []string{
			fmt.Sprint(rapid.IntRange(1, 28).Draw(t, "day")), fmt.Sprint(rapid.IntRange(1, 12).Draw(t, "month")),
			fmt.Sprint(rapid.IntRange(1902, 2020).Draw(t, "year")),
		}
		want := clean(false, strings.Join(parts, " "), Date, DMY)
		parts[rapid.IntRange(0, 2).Draw(t, "part")] = rapid.StringMatching(`zq[a-z]{1,6}|\?\?|xx`).Draw(t, "word")
		got := clean(false, strings.Join(parts, rapid.SampledFrom([]string{" ", "/", "-"}).Draw(t, "separator")), Date, DMY)
		for at := 0; at < len(got); at += 2 {
			if part := got[at : at+2]; part != Gap && part != want[at:at+2] {
				t.Fatalf("%q is %s, and was %s", parts, got, want)
			}
		}
	})
}

// The names of months come from a library, and are part of the recipe.
func TestTheMonthsArePinned(t *testing.T) {
	var sum uint64
	for name, m := range monthNames() {
		for month, spoken := range m {
			if spoken != 0 {
				sum += xxh3.HashString(fmt.Sprint(name, month))
			}
		}
	}
	if sum != 0x954ca345864dabcb {
		t.Errorf("the sum over %d names is %#x", len(monthNames()), sum)
	}
}
