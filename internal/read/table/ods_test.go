package table

import (
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

const someStyles = `<style:style style:name="gone"><style:table-properties table:display="false"/></style:style>
<number:number-style style:name="N1"><number:number number:min-integer-digits="5"/></number:number-style>
<number:number-style style:name="N2"><number:number number:min-integer-digits="1"/>
<style:map style:apply-style-name="N1"/></number:number-style>
<number:number-style style:name="N3"><number:text>0</number:text><number:number/></number:number-style>
<number:time-style style:name="N4" number:truncate-on-overflow="false"/>
<style:style style:name="zip" style:data-style-name="N2"/>
<style:style style:name="child" style:parent-style-name="zip"/>
<style:style style:name="phone" style:data-style-name="N3"/><style:style style:name="span" style:data-style-name="N4"/>
<style:style style:name="circle" style:parent-style-name="circle"/>`

// ods returns a spreadsheet with these rows in each sheet. The sheets are called A, B and so on.
func ods(styles string, sheets ...string) string {
	var body strings.Builder
	for i, rows := range sheets {
		style := ""
		if strings.HasPrefix(rows, "hidden") {
			style = "gone"
		}
		body.WriteString(`<table:table table:name="` +
			string(rune('A'+i)) + `" table:style-name="` + style + `">` + rows + `</table:table>`)
	}
	return fixture.Zip("mimetype", "application/vnd.oasis.opendocument.spreadsheet", "content.xml",
		"<office:document-content><office:automatic-styles>"+styles+"</office:automatic-styles>"+
			"<office:body><office:spreadsheet>"+
			body.String()+"</office:spreadsheet></office:body></office:document-content>")
}

func odsRow(cells ...string) string {
	return "<table:table-row>" + strings.Join(cells, "") + "</table:table-row>"
}

func cellOf(attributes, shown string) string {
	return "<table:table-cell " + attributes + "><text:p>" + shown + "</text:p></table:table-cell>"
}

func odsColumn(cell string) string { return odsRow(cellOf("", "v")) + odsRow(cell) }

func typed(kind, attribute, value string) string {
	return `office:value-type="` + kind + `" office:` + attribute + `="` + value + `" `
}

var odsCells = []struct{ cell, value, message string }{
	{cellOf("", `a<text:s text:c="2"/><text:span>b</text:span><text:tab/><text:a>c</text:a><text:line-break/>d`),
		"a  b\tc\nd", ""},
	{cellOf(typed("string", "string-value", "stored"), "shown"), "stored", ""},
	{cellOf(typed("percentage", "value", "0.25"), "25%"), "0.25", ""},
	{cellOf(typed("currency", "value", "1234"), "$1,234"), "1234", ""},
	{cellOf(typed("float", "value", "4.11111111111111E+017"), "4E+17"), "411111111111111000", "only 15 digits"},
	{cellOf(typed("float", "value", "501")+`table:style-name="child"`, "00501"), "00501", ""},
	{cellOf(typed("float", "value", "501")+`table:style-name="zip"`, "###"), "501", ""},
	{cellOf(typed("float", "value", "77")+`table:style-name="phone"`, "077"), "077", ""},
	{cellOf(typed("float", "value", "7")+`table:style-name="circle"`, "No. 7"), "7", ""},
	{cellOf(typed("date", "date-value", "2024-01-31T11:59:59.9999"), ""), "2024-01-31 12:00:00", ""},
	{cellOf(typed("time", "time-value", "PT05H00M00S"), "5 AM"), "05:00:00", ""},
	{cellOf(typed("time", "time-value", "PT05H00M00S")+`table:style-name="span"`, ""), "5:00:00", ""},
	{cellOf(typed("time", "time-value", "P1DT12H"), ""), "36:00:00", ""},
	{cellOf(`table:formula="of:=NA()" office:value-type="string" calcext:value-type="error"`,
		"#N/A"), "", "such as #N/A"},
	{`<table:table-cell table:formula="of:=1+1"/>`, "", "never saved"},
	{`<table:table-cell><draw:frame><text:p>caption</text:p></draw:frame></table:table-cell>`, "", ""},
	{cellOf(`table:number-columns-repeated="99999999999"`, "x"), "", "damaged"},
	{cellOf("", strings.Repeat(`<text:s text:c="9999999"/>`, 1000)), "", "--max-unpacked"},
}

func TestODSCells(t *testing.T) {
	for _, c := range odsCells {
		t.Run(c.cell[:min(len(c.cell), 100)], func(t *testing.T) {
			example{ods(someStyles, odsColumn(c.cell)), by("v"), c.value, c.message}.check(t)
		})
	}
}

func TestODSSheets(t *testing.T) {
	one, two := odsColumn(cellOf("", "1")), odsColumn(cellOf("", "2"))
	gap := `<table:table-cell table:number-columns-repeated="2"/><table:covered-table-cell/>`
	repeated := func(cells string) string {
		return `<table:table-row table:number-rows-repeated="1000000">` + cells + `</table:table-row>`
	}
	rest := `<table:table-cell table:number-columns-repeated="16000"/>`
	wide := odsRow(cellOf(`table:number-columns-repeated="3"`, "h"), cellOf("", "v"))
	checkAll(t, []example{
		{ods(someStyles, "", odsRow(cellOf("", "notes")), one, "hidden"+two), by("v"), "1", ""},
		{ods("", one, two), by("v"), "", `have such a column: "A", "B"`},
		{ods("", one, two), Options{Columns: []string{"v"}, Sheet: "b"}, "2", ""},
		{ods("", wide+repeated(gap+cellOf("", "x")+rest)+repeated(rest)), by("v"), "x", ""},
		{ods("", wide+repeated(rest)+odsRow(cellOf("", "Total"), "<table:covered-table-cell/>",
			"<table:table-cell/>", cellOf("", "9"))),
			by("v"), "9", "row 1000002"},
		{ods("",
			"<table:table-header-rows>"+odsRow(cellOf("", "v"))+"</table:table-header-rows><table:table-row-group>"+
				strings.Repeat(odsRow(cellOf("", "1")), 300)+odsRow(cellOf("", "2"))+"</table:table-row-group>"),
			by("v"), strings.Repeat("1|", 300) + "2", ""},
		{ods(someStyles, `<table:table-column table:default-cell-style-name="zip"/>`+odsColumn(cellOf(typed("float",
			"value", "7"), "00007"))),
			by("v"), "00007", ""},
		{ods("", one+strings.Repeat(odsRow(cellOf(`table:number-columns-repeated="16000"`, "x")), 1000)), by("v"),
			"", "--max-unpacked"},
	})
}

func FuzzODS(f *testing.F) {
	for _, c := range odsCells[:len(odsCells)-1] {
		f.Add(c.cell, "")
	}
	f.Add(odsCells[5].cell, someStyles)
	f.Fuzz(func(t *testing.T, cell, styles string) {
		if rows, _ := read(ods(styles, odsColumn(cell)), by("v")); strings.Contains(rows, "\x00") {
			t.Errorf("a mark is left in %q", rows)
		}
	})
}
