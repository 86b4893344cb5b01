package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

// read returns the rows that are not blank, with | between them and + between
// their values, and what the user is told.
func read(data string, o Options) (rows, message string) {
	var all []string
	o.Warn = func(w string) { message += "warning: " + w }
	f, err := container.Open(strings.NewReader(data), container.Limits{Unpacked: 8 << 20, Piece: 1 << 18})
	if err == nil {
		defer f.Close()
		err = Read(f, o, func(values [][]byte) {
			if (row{cells: values}).filled() > 0 {
				all = append(all, string(bytes.Join(values, []byte("+"))))
			}
		})
	}
	if err != nil {
		return "", "error: " + err.Error() + "; " + fault.Hint(err)
	}
	return strings.Join(all, "|"), message
}

func by(columns ...string) Options { return Options{Columns: columns} }

type example struct {
	data          string
	options       Options
	rows, message string
}

func (e example) check(t *testing.T) {
	t.Helper()
	rows, message := read(e.data, e.options)
	if rows != e.rows || !strings.Contains(message, e.message) || (message == "") != (e.message == "") {
		t.Errorf("%.70q with %q:\ngot  %.80q, %q\nwant %.80q, %q",
			e.data, e.options.Columns, rows, message, e.rows, e.message)
	}
}

// Each of these holds the same two addresses, in the second column.
var saved = []string{
	"id,email\n1,a@x\n2,b@x\n",
	"\ufeffID;E-Mail;EMail\r\n1;a@x;a@x\r\n2;b@x;b@x\r\n\x1a",
	"id\tEMAIL\r1\ta@x\r2\tb@x",
	"id| Email \n1|a@x\n\n|\n3|\n2|b@x\n",
	"id,email\u20281,a@x\u20282,b@x",
	"sep=:\nid:email\n1:a@x\n2:b@x",
	"\"sep=;\"\r\nid;email\r\n1,5;a@x\r\n2,5;b@x",
	"price;email;note\n1,5;a@x;x,y\n2,5;b@x;y,z\n",
	"Customers, 2024\n\nid;email;city\n1;a@x;Rome\n2;b@x;Oslo\n",
	"Email,,\nExported:,today,\n,,\nid,email,city\n1,a@x,Rome\n2,b@x,Oslo\n",
	"# made by a tool, with commas, in it\nid,email\n1,a@x\n2,b@x\n",
	",email\n0,a@x\n1,b@x\n",
	"id,email,\n1,a@x,\n2,b@x,,\n",
	"\"id\", \"email\"\n\"1\n,\"\"2\"\"\r\n3\", \"a@x\" \n\"2\",\"b@x\"",
	"name\temail\n\"Big\" Joe\ta@x\n5\" disk\tb@x\n",
	"id,email\n1,=\"a@x\"\n2,\"=\"\"b@x\"\"\"\n",
	"id,email\n1,a@x\n\ufeffid,email\n2,b@x\n",
	`{"id":1,"Email":"a@x"}` +
		"\r\n\r\n" + `{"id":3,"email":null}` + "\n{}\n" + `{"x":{"email":[1,"}"]}, "em\u0061il" : "b\u0040x"}`,
	"[\r\n  {\r\n    \"id\": 1,\r\n    \"email\": \"a@x\"\r\n  },\r\n  null,\r\n  {\"email\": \"b@x\"}\r\n]\r\n",
	`[{"id":"]\"","email":"a@x"}]` + "\n" + `[{"id":NaN,"email":"b@x"}]`,
	"{\n \"id\": 1,\n \"email\": \"a@x\"\n}\n{\n \"email\": \"b@x\"\n}",
	`[["id","email"],[1,"a@x"],[2,"b@x"]]`,
	`{"n":-Infinity,"email":"a@x"}` + "\n" + `{"email":NaN}` + "\n" + `{"n":[NaN,"NaN"],"email":"b@x"}`,
	"id,email\r\r\n1,a@x\r\r\n2,b@x\r\r\n",
	"id,email\n--,-----\n1,a@x\n2,b@x\n\n(2 rows affected)\n",
	"id|email\n--+-----\n1|a@x\n2|b@x\n(2 rows)\n",
	`["id","email"]` + "\n" + `[1,"a@x"]` + "\n" + `[2,"b@x"]`,
}

func TestWaysOfSaving(t *testing.T) {
	for _, data := range saved {
		example{data, by("email"), "a@x|b@x", ""}.check(t)
		example{fixture.Gzip(data), by("2"), "a@x|b@x", ""}.check(t)
		example{data, by(), "", "no column was chosen"}.check(t)
	}
}

var examples = []example{
	// Lists.
	{"a\r\nb\rc\n\nd", by(), "a|b|c|d", ""},
	{"a\t\n\tb\n", by(), "a\t|\tb", ""},
	{"Acme, Inc\nGlobex\nInitech\n", by(), "Acme, Inc|Globex|Initech", ""},
	{"Smith, Ann\nJones, Bo\n", by(), "Smith, Ann|Jones, Bo", "warning: its lines have commas"},
	{"{3F2504E0-4F89}\n[section]\n", by(), "{3F2504E0-4F89}|[section]", ""},
	{"email\na@x\nb@x\n", by(), "email|a@x|b@x", "looks like a header"},
	{"\"a\"\n\"b\"\n", by(), "", "quoted column"},
	{"id,note\n1\n2\n3\n4\n", by(), "", "no column was chosen"},
	{"Report\nMay\nid,n\n1,2\n", by(), "", "no column was chosen"},
	{"a,b\nc,d", Options{Lines: true}, "a,b|c,d", ""},
	{"<html><table>", by("a"), "", "an HTML page"},
	{fixture.DOCX(""), by(), "", "a Word document"},
	{"a\n" + strings.Repeat("b", 1<<19), by(), "", "line 2 is longer"},
	// Headers.
	{"1,a@x\n2,b@x\n", by("2"), "a@x|b@x", ""},
	{"Kansas City\nRome\n", by("1"), "Rome", "is taken as a header"},
	{"Last Name\nRossi\n", by("1"), "Rossi", ""},
	{"10\n20\n", by("1"), "10|20", ""},
	{"ann,rome\nbo,oslo\n", by("1"), "bo", "is taken as a header"},
	{"ann,rome\nbo,oslo\n", Options{Columns: []string{"1"}, Header: NoHeader}, "ann|bo", ""},
	{"1,2\n3,4\n", Options{Columns: []string{"1"}, Header: HasHeader}, "3", ""},
	{"1,,\n2,b@x,x\n3,c@x,y\n", by("1"), "2|3", "is taken as a title"},
	{"name,2024\nann,7\n", by("2024", "NAME"), "7+ann", ""},
	{"#chrom\tpos\nX\t7\n", by("chrom"), "X", ""},
	{"Straße,Ort\nA,B\n", by("STRASSE"), "A", ""},
	{"name\nSmith, Ann\nJones, Bo\n", by("name"), "Smith, Ann|Jones, Bo", "read as one column"},
	{"id,email\n1,a@x\n", by("mail"), "", `no column "mail"; line 1 has "id", "email"`},
	{"id,email\n1,a@x\n", by("3"), "", `no column "3"`},
	{"a,b\n1,2\n", by("a,b"), "", `no column "a,b"`},
	{"name,city\nAnn,Rome\nBo,Oslo\n", by("rome"), "", `no column "rome"`},
	{"id,ID\n1,2\n", by("Id"), "", "columns 1 and 2 are both"},
	{"id,ID\n1,2\n", by("ID"), "2", ""},
	{" id   name\n 1  \"A B\"\n", Options{Columns: []string{"name"}, Separator: ' '}, "A B", ""},
	// Rows.
	{"id,note\n1,\"a\r\n\r\nb\"\n", by("note"), "a\n\nb", ""},
	{"name,email\nSmith, Ann,a@x\nBo,b@x\n", by("email"), "", "line 2 has 3 cells"},
	{"id,name\n1,\"Ann\n2,Bo\n", by("name"), "", "opens on line 2"},
	{"id,name\n1,\"Ann\n2,\"Bo\"\n", by("name"), "", "opens on line 2"},
	{"id,n\n1,2\n3,4\n(2 rows)\n", by("id"), "1|3|(2 rows)", "line 4 has 1 of the 2 cells"},
	{"id,x,n\n1,a,2\nTotal,,2\n", by("id"), "1|Total", "looks like a total"},
	// JSON.
	{`{"n":12345678901234567890123}` +
		"\n" + `{"n":1.50e3}` + "\n" + `{"n":7.0}`, by("n"), "12345678901234567890123|1500|7", ""},
	{`{"User":{"id":7},"ok":true}`, by("user.ID", "ok"), "7+true", ""},
	{`{"a":1}` + "\n" + `{"b":2}`, by("c"), "", `its keys are "a", "b"`},
	{`{"a":[1]}`, by("a"), "", "holds a list"},
	{`{"a":1}` + "\n" + `{"a":`, by("a"), "", "line 2 is not"},
	{"[\n" + `{"a":1}` + "\n]", by("a"), "1", ""},
	{`[{"a":1},{"a":2}]`, by("a"), "1|2", ""},
}

func TestExamples(t *testing.T) {
	for _, e := range examples {
		e.check(t)
	}
}

// Rows, quotes and line ends fall across every boundary between buffers.
func TestLongTable(t *testing.T) {
	var data strings.Builder
	var want []string
	data.WriteString("n,note\r\n")
	for i := range 60_000 {
		fmt.Fprintf(&data, "%d,\"é\r\n%d\"\r\n", i, i)
		want = append(want, fmt.Sprintf("%d+é\n%d", i, i))
	}
	example{data.String(), by("n", "note"), strings.Join(want, "|"), ""}.check(t)
	example{data.String() + "1,2,3", by("n"), "", "line 120002 has 3 cells"}.check(t)
}

func FuzzRead(f *testing.F) {
	for _, data := range saved {
		f.Add(data, "email")
	}
	for _, e := range examples {
		f.Add(e.data[:min(len(e.data), 1000)], strings.Join(e.options.Columns, " "))
	}
	f.Fuzz(func(t *testing.T, data, columns string) {
		if rows, _ := read(data, by(strings.Fields(columns)...)); !utf8.ValidString(rows) {
			t.Errorf("%q is not UTF-8", rows)
		}
	})
}

// FuzzRoundTrip reads back what the standard library writes.
func FuzzRoundTrip(f *testing.F) {
	f.Add(`a "b", c`, "x\ny")
	f.Fuzz(func(t *testing.T, a, b string) {
		odd := func(r rune) bool { return r < ' ' && r != '\n' && r != '\t' || r == utf8.RuneError || r == '=' }
		if strings.ContainsFunc(a+"."+b, odd) {
			t.Skip()
		}
		var delimited strings.Builder
		_ = csv.NewWriter(&delimited).WriteAll([][]string{{"k", "a", "b"}, {"1", a, b}})
		object, _ := json.Marshal(map[string]string{"k": "1", "a": a, "b": b})
		o := Options{Columns: []string{"b", "a", "k"}, Separator: ','}
		for data := range slices.Values([]string{delimited.String(), string(object)}) {
			example{data, o, b + "+" + a + "+1", ""}.check(t)
		}
	})
}
