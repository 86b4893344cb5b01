package table

import (
	"math/big"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

// book returns a workbook with these rows in each sheet. The sheets are called A, B and so on.
func book(settings, format string, sheets ...string) string {
	parts := []string{
		"xl/s.xml", `<sst><si><t>v</t></si><si><r><t>ri</t></r><r><t>ch</t></r><rPh><t>no</t></rPh></si><si/></sst>`,
		"xl/f.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode='` +
			format + `'/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
	}
	links, list := []string{"sharedStrings", "s.xml", "styles", "f.xml"}, ""
	for i, rows := range sheets {
		name, state := string(rune('A'+i)), "visible"
		if strings.HasPrefix(rows, "hidden") {
			state = "hidden"
		}
		list += `<x:sheet name="` + name + `" sheetId="9" state="` + state + `" r:id="` + name + `.xml"/>`
		links = append(links, "worksheet", name+".xml")
		parts = append(parts, "xl/"+name+".xml", "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	}
	return fixture.Zip(append(parts, "xl/_rels/workbook.xml.rels", fixture.Links(links...),
		"xl/workbook.xml", "<x:workbook>"+settings+"<x:sheets>"+list+"</x:sheets></x:workbook>")...)
}

// column is a sheet of one column, v, with one cell under its header.
func column(cell string) string { return `<row><c t="s"><v>0</v></c></row><row>` + cell + `</row>` }

var cells = []struct{ cell, format, value, message string }{
	{`<c t="s"><v>1</v></c>`, "", "rich", ""},
	{`<c t="inlineStr"><is><t>007</t></is></c>`, "", "007", ""},
	{`<c t="str"><f>X()</f><v>a_x000D_` + "\n" + `b_x005F_x0041_</v></c>`, "", "a\nb_x0041_", ""},
	{`<c t="inlineStr"><v>old</v><is><t>new</t></is></c>`, "", "new", ""},
	{`<c t="inlineStr"><v>alone</v></c>`, "", "alone", ""},
	{`<c t="s"><v>1</v><is><t>rich</t></is></c>`, "", "rich", ""},
	{`<c t="str"><v>a_x000D_` + "\r\nb&#13;\r\nc\r\n\r\nd" + `</v></c>`, "", "a\nb\nc\n\nd", ""},
	{`<c s="1"><v>639980101</v></c>`, `0#\.##\.##\.##\.##`, "06.39.98.01.01", ""},
	{`<c s="1"><v>7700900123</v></c>`, `"0"#`, "07700900123", ""},
	{`<c s="1"><v>639980101</v></c>`, `"+33 "0`, "+33 639980101", ""},
	{`<c s="1"><v>501</v></c>`, `[&lt;=99999]00000;00000\-0000`, "00501", ""},
	{`<c s="1"><v>5011234</v></c>`, `[&lt;=99999]00000;00000\-0000`, "00501-1234", ""},
	{`<c s="1"><v>12</v></c>`, `#0 "m2"`, "12", ""},
	{`<c t="b"><v>1</v></c>`, "", "true", ""},
	{`<c><v>12345678901234567891</v></c>`, "", "12345678901234567891", ""},
	{`<c><v>1.23456789012345E+14</v></c>`, "", "123456789012345", ""},
	{`<c><v>4.1111111111111099E+18</v></c>`, "", "4111111111111109900", "only 15 digits"},
	{`<c><v>4111111111111110</v></c>`, "", "4111111111111110", "only 15 digits"},
	{`<c><v>0.30000000000000004</v></c>`, "", "0.3", ""},
	{`<c><v>-2.5E-3</v></c>`, "", "-0.0025", ""},
	{`<c s="1"><v>501</v></c>`, "00000", "00501", ""},
	{`<c s="1"><v>1234567</v></c>`, "00000", "1234567", ""},
	{`<c s="1"><v>12345678</v></c>`, `000\-00\-0000`, "012-34-5678", ""},
	{`<c s="1"><v>7</v></c>`, `"ID"000`, "ID007", ""},
	{`<c s="1"><v>1234.5</v></c>`, `[$USD-409] #,##0.00;[Red]-0`, "1234.5", ""},
	{`<c s="1"><v>12</v></c>`, `0 "days"`, "12", ""},
	{`<c s="2"><v>45322</v></c>`, "", "2024-01-31", ""},
	{`<c s="2"><v>59</v></c>`, "", "1900-02-28", ""},
	{`<c s="1"><v>45322.499999999</v></c>`, "dd/mm/yyyy hh:mm", "2024-01-31 12:00:00", ""},
	{`<c s="1"><v>0.75</v></c>`, "h:mm AM/PM", "18:00:00", ""},
	{`<c s="1"><v>1.5</v></c>`, "[h]:mm", "36:00:00", ""},
	{`<c t="d"><v>2024-01-31T00:00:00.000Z</v></c>`, "", "2024-01-31", ""},
	{`<c t="e"><v>#N/A</v></c>`, "", "", "such as #N/A"},
	{`<c><f>1+1</f><v/></c>`, "", "", "never saved"},
	{`<c><v>1</v></c><c t="e"><v>#N/A</v></c><c><f>X()</f></c>`, "", "1", ""},
	{`<c r="B2"><v>1</v></c>`, "", "", ""},
	{`<c t="s"><v>3</v></c>`, "", "", "damaged"},
	{`<c r="ZZZZZZZZZZZZZZZ2"/>`, "", "", "damaged"},
}

func TestCells(t *testing.T) {
	for _, c := range cells {
		t.Run(c.cell,
			func(t *testing.T) { example{book("", c.format, column(c.cell)), by("v"), c.value, c.message}.check(t) })
	}
	example{book(`<x:workbookPr date1904="1"/>`,
		"", column(`<c s="2"><v>43860</v></c>`)), by("v"), "2024-01-31", ""}.check(t)
}

func TestSheets(t *testing.T) {
	one, two, notes := column("<c><v>1</v></c>"), column("<c><v>2</v></c>"), `<row><c t="s"><v>1</v></c></row>`
	for _, e := range []example{
		{book("", "", "", notes, one, "hidden"+two), by("v"), "1", ""},
		{book("", "", one, two), by("v"), "", `have such a column: "A", "B"`},
		{book("", "", notes, one), by("1"), "", "several sheets"},
		{book("", "", notes, one), by("w"), "", `the first has "rich"`},
		{book("", "", one, "hidden"+two), Options{Columns: []string{"v"}, Sheet: "b"}, "2", ""},
		{book("", "", one, two), Options{Columns: []string{"1"}, Sheet: "2"}, "2", ""},
		{book("", "", one), Options{Columns: []string{"v"}, Sheet: "Z"}, "", `no sheet "Z"; it has "A"`},
		{book("", "", one), by(), "", `no column was chosen; it has "v"`},
		{book("", "", ""), by("v"), "", "no rows"},
		{book("", "", one+strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1000)), by("v"), "", "--max-unpacked"},
	} {
		e.check(t)
	}
}

func TestAnotherWriter(t *testing.T) {
	f := excelize.NewFile()
	for at, values := range map[string][]any{
		"B1": {"Members"},
		"B3": {"Id", "Note", "Born"},
		"B4": {int64(9007199254740993), nil, time.Date(1980, 2, 1, 0, 0, 0, 0, time.UTC)},
		"B6": {"007", "a & b", time.Date(1999, 9, 9, 9, 9, 9, 0, time.UTC)},
	} {
		if err := f.SetSheetRow("Sheet1", at, &values); err != nil {
			t.Fatal(err)
		}
	}
	data, err := f.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range []Options{by("id", "note", "born"), by("2", "3", "4")} {
		example{data.String(), o, "9007199254740993++1980-02-01|007+a & b+1999-09-09 09:09:09", ""}.check(t)
	}
	var locked strings.Builder
	if err := f.Write(&locked, excelize.Options{Password: "secret"}); err != nil {
		t.Fatal(err)
	}
	example{locked.String(), by("id"), "", "locked with a password"}.check(t)
}

func FuzzWorkbook(f *testing.F) {
	for _, c := range cells {
		f.Add(c.cell, c.format)
	}
	f.Fuzz(func(t *testing.T, cell, format string) {
		if rows, _ := read(book("", format, column(cell)), by("v")); strings.Contains(rows, "\x00") {
			t.Errorf("a mark is left in %q", rows)
		}
	})
}

func FuzzNumber(f *testing.F) {
	f.Add("-1.250e+3", `"x"00-0`)
	f.Add("0.001E-2", "[h]:mm")
	decimal := regexp.MustCompile(`^-?\d+(\.\d+)?([eE][-+]?\d{1,2})?$`)
	f.Fuzz(func(t *testing.T, text, format string) {
		parseStyle(format).format([]byte(text), false)
		if !decimal.MatchString(text) {
			return
		}
		want, _ := new(big.Rat).SetString(text)
		plain := string(plainNumber([]byte(text)))
		if got, ok := new(big.Rat).SetString(plain); !ok || got.Cmp(want) != 0 || strings.ContainsAny(plain, "eE") {
			t.Errorf("%s became %s", text, plain)
		}
	})
}
