package table

import (
	"fmt"
	"strings"
	"testing"
)

func quoting(q Quote, columns ...string) Options { return Options{Columns: columns, Quote: q} }

func checkAll(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		e.check(t)
	}
}

func TestRivalSeparators(t *testing.T) {
	checkAll(t, []example{
		{"1,a@x,p|q|r\n2,b@x,s|t|u\n", by("2"), "a@x|b@x", ""},
		{"1,a@x,p;q;r;s\n2,b@x,t;u;v;w\n", by("2"), "a@x|b@x", ""},
		{"1;a@x;p,q,r\n2;b@x;s,t,u\n", by("2"), "a@x|b@x", ""},
		{"1|a@x|p;q\n2|b@x|r;s\n", by("2"), "a@x|b@x", ""},
		{"1,5;2,5\n3,5;4,5\n", by("2"), "2,5|4,5", ""},
		{"Oak, Mira;7\nVelden, Tom;8\n", by("2"), "7|8", ""},
		{"ann,rome|a\nbo,oslo|b\n",
			Options{Columns: []string{"1"}, Header: NoHeader}, "ann,rome|bo,oslo", "may be ','"},
	})
}

func TestStrayQuotes(t *testing.T) {
	const tsv = "email\tnote\na@x\t\"ring me\nb@x\tok\nc@x\t15\"\nd@x\tok\n"
	checkAll(t, []example{
		{tsv, by("email"), "a@x|d@x", "line 2 takes in"},
		{tsv, quoting(NoQuote, "email"), "a@x|b@x|c@x|d@x", ""},
		{tsv, quoting(DoubleQuote, "email"), "a@x|d@x", ""},
		{"size,email\n\"big,a@x\n15\",b@x\n", by("email"), "b@x", "takes in"},
		{"name,note\nAnn,\"\nBo,\"\nCy,ok\n", by("name"), "Ann|Cy", "takes in"},
		{"email\n\"a@x\nb@x\"\nc@x\n", by("email"), "a@x\nb@x|c@x", "takes in"},
		{"id,address\n1,\"4 Quay Lane\nOstrel,UK\"\n", by("id"), "1", ""},
		{"name,address\nAnn,\"Quay Lane\nOstrel, UK\"\n", by("name"), "Ann", ""},
		{"note\n\"one\ntwo\"\n", by("note"), "one\ntwo", ""},
	})
}

func TestSingleQuotes(t *testing.T) {
	checkAll(t, []example{
		{"'id','name'\n'1','Oak, Mira'\n'2','O''Brien'\n", by("name"), "Oak, Mira|O'Brien", ""},
		{"id;name\n1;'O'Brien'\n2;'D\\'Arcy'\n", by("name"), "O'Brien|D'Arcy", ""},
		{"id,name\n1,'Oak, Mira'\n2,Bo\n3,Cy\n", by("name"), "Oak, Mira|Bo|Cy", ""},
		{"id,name\n1,'t Hooft\n2,Bo\n3,'t Hart\n", by("name"), "'t Hooft|Bo|'t Hart", ""},
		{"id,name\n1,'t Hooft\n2,Bo\n3,Jones'\n", by("name"), "'t Hooft|Bo|Jones'", ""},
		{"id,name\n1,'n'\n2,Bo\n3,Cy\n", by("name"), "'n'|Bo|Cy", ""},
		{"id,name\n1,'n'\n2,Bo\n3,Cy\n", quoting(SingleQuote, "name"), "n|Bo|Cy", ""},
		{"id,name\n1,'a'\n2,'b'\n", quoting(DoubleQuote, "name"), "'a'|'b'", ""},
	})
}

func TestShiftedCells(t *testing.T) {
	checkAll(t, []example{
		{"name,email,note\nAnn,a@x,\nOak,Bo,b@x,\nCy,c@x,\n", by("email"), "", "line 3 has 4 cells"},
		{"sum;id;a;b\n1;7;;\n1;5;8;;\n2;9;;\n", by("id"), "7|5|9", "have shifted"},
		{"name,city,note\nAnn,Rome,\nOak,Bo,Oslo,\nCy,Bern,\n", by("city"), "Rome|Bo|Bern", "have shifted"},
		{"id,name,city,note\n1,Oak, Ann,Rome,\n2,Elm, Bo,Oslo,\n", by("city"), " Ann| Bo", "have shifted"},
		{"name,email,note\nAnn,a@x,\nBo,b@x,hi,\nCy,c@x,\n", by("email"), "a@x|b@x|c@x", ""},
		{"name,city\nAnn,Rome,\nBo,Oslo,\n", by("city"), "Rome|Oslo", ""},
	})
}

func TestJoinedFiles(t *testing.T) {
	const first = "id,email,name\n1,a@x,Ann\n"
	checkAll(t, []example{
		{first + "id,name,email\n2,Bo,b@x\n", by("email"), "a@x|b@x", ""},
		{first + "\ufeff\"EMAIL\", Id ,City,Name\nb@x,2,Rome,Bo\n", by("email", "id"), "a@x+1|b@x+2", ""},
		{first + "email,id\nb@x,2\nid,email,name\n3,c@x,Cy\n", by("email"), "a@x|b@x|c@x", ""},
		{first + "id,name,email\n2,Bo,b@x\n", by("2"), "a@x|b@x", "is read from column 3"},
		{first + "id,name,mail\n2,Bo,b@x\n", by("email"), "a@x|Bo", `without the column "email"`},
		{first + "id;email;name\n2;b@x;Bo\n", by("email"), "a@x", "another separator"},
		{"first,last\nAnn,Oak\nlast,first\nElm,Bo\n", by("first"), "Ann|Bo", "taken as a second header"},
		{"email\na@x\nEmail\nb@x\n", by("email"), "a@x|b@x", ""},
		{"id,key,value\n1,key,value\n2,value,key\n", by("key"), "key|value", ""},
		{"word,kind,type\nkind,word,noun\n", by("word"), "kind", ""},
		{first + strings.Repeat("1,,Ann\n", 300) + "name,id,email\nBo,2,b@x\n", by("email"), "a@x|b@x", ""},
	})
}

func TestWhatClientsPrint(t *testing.T) {
	checkAll(t, []example{
		{"+--+-----+\n|id|email|\n+--+-----+\n|1|a@x|\n+--+-----+\n1 row in set (0.00 sec)\n", by("email"), "a@x", ""},
		{"| id | email |\n|:--|:--|\n| 1 |a@x|\n", by("email"), "a@x", ""},
		{"id\n--\n1\n2\n\n2 rows selected.\n", by("id"), "1|2", ""},
		{"1,a@x\n2,b@x\n(2 row(s) affected)\n", by("1"), "1|2", ""},
		{"op\n+\n--\n==\n", by("op"), "+|--|==", ""},
		{"name\n----\n2 rows of beans\n", by("name"), "2 rows of beans", ""},
		{"a@x\nb@x\n\n(2 rows affected)\n", by(), "a@x|b@x|(2 rows affected)", "line 4 is taken as an item"},
	})
}

func TestRecordsAreNotLists(t *testing.T) {
	checkAll(t, []example{
		{"begin:vcard\nFN:Ann\nend:vcard\n", by("email"), "", "vCards"},
		{"BEGIN:VCARD\nFN:Ann\n", Options{Lines: true}, "BEGIN:VCARD|FN:Ann", ""},
		{"BEGIN:VCALENDAR\nVERSION:2.0\n", by(), "", "a calendar"},
		{"# extended LDIF\ndn: uid=ann\nmail: a@x\n", by(), "", "LDIF"},
		{"TY  - JOUR\nER  - \n", by(), "", "RIS"},
		{"@article{a,\n title = {T}\n}\n", by(), "", "BibTeX"},
		{"-- dump\nINSERT INTO t VALUES (1);\n", by(), "", "SQL dump"},
		{"- name: Ann\n  vip: yes\n", by(), "- name: Ann|  vip: yes", "fields of records"},
		{"sha256:ab\nmd5:cd\nsha256:ef\nmd5:01\n", by(), "sha256:ab|md5:cd|sha256:ef|md5:01", ""},
		{"Alien: Covenant\nRogue One: A Story\n", by(), "Alien: Covenant|Rogue One: A Story", ""},
	})
}

func TestJSONArrays(t *testing.T) {
	checkAll(t, []example{
		{`["a@x", 7.0, null, true, "a\r\nb"]`, by(), "a@x|7|true|a\nb", ""},
		{"[1,\n2]", by("1"), "1|2", ""},
		{`["a@x"]`, by("email"), "", "JSON list of values"},
		{`["a@x"]`, Options{Columns: []string{"email"}, OrList: true}, "a@x", ""},
		{`[{"a":1},{"a":2}`, by("a"), "", "not closed"},
		{"[{\"a\":1},\n{\"a\":2", by("a"), "", "line 2 is not"},
		{"[{\"a\":1}\n\n{\"a\":2}]", by("a"), "", "line 3 is not"},
		{`[{"a":1},7]`, by("a"), "", "line 1 is not"},
		{`[{"a":1}] and more`, by("a"), "", "line 1 is not"},
		{`{"data":[{"a":1}]}`, by("a"), "", `records under "data"`},
		{`[{"id":1},{"a, b":2}]`, Options{Columns: []string{"a, b"}, Commas: true}, "2", ""},
		{`[{"a":"` + strings.Repeat("x", 1<<19) + `"}]`, by("a"), "", "--max-line"},
		{"[1] Oak\n[2] Elm\n", by(), "[1] Oak|[2] Elm", ""},
	})
}

// One line holds far more than the limit on a line, and records fall across every boundary between buffers.
func TestLongJSON(t *testing.T) {
	var objects, numbers []string
	for i := range 60_000 {
		objects, numbers = append(objects, fmt.Sprintf(`{"x":"\"]","n":%d}`, i)), append(numbers, fmt.Sprint(i))
	}
	want := strings.Join(numbers, "|")
	example{"[" + strings.Join(objects, ",") + "]", by("n"), want, ""}.check(t)
	example{"[" + strings.Join(numbers, ",") + "]", by(), want, ""}.check(t)
	example{`{"x":"` + strings.Repeat("x", headSize) + `","n":1}` + "\n" + `{"n":2}`, by("n"), "1|2", ""}.check(t)
}
