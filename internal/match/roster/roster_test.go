package roster_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/table"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
)

// A trial reads one table by one key file, and keeps what is said.
type trial struct {
	roster.Table
	file *keyfile.File
	said string
}

func newTrial(keys string) *trial {
	t := &trial{file: rt.Must(keyfile.Parse(strings.ReplaceAll(keys, ";", "\n")))}
	hear := func(message string) { t.said += message + "\n" }
	t.Table = roster.Table{Name: "t", HasID: true, Warn: hear, Note: hear}
	return t
}

func (t *trial) read(text, columns string) (*roster.Roster, error) {
	file := rt.Must(container.Open(strings.NewReader(text), container.Limits{}))
	defer file.Close()
	if err := t.Read(file, table.Options{Columns: []string{columns, "id"}, Commas: true}); err != nil {
		return nil, err
	}
	return roster.New([]*roster.Table{&t.Table}, t.file)
}

// positions returns those of the keys that each row has, from 1.
func (t *trial) positions(r *roster.Roster, guard roster.Guard) map[string]string {
	all := map[string]string{}
	for record := range rt.Must(r.Records(t.file, guard)) {
		for item := range record.Set.All() {
			position, _ := joinkey.Split(item)
			all[record.Name] += fmt.Sprint(position + 1)
		}
	}
	return all
}

func TestTwentyRowsMayShareAKey(t *testing.T) {
	for rows, want := range map[int]string{20: "12", 21: "2"} {
		text := "id,town,number\n"
		for i := range rows {
			text += fmt.Sprintf("r%d,Leeds,n%d\n", i, i)
		}
		trial := newTrial("matchkey 2; column town: address; column number: text; key 1: town; key 2: number")
		got := trial.positions(rt.Must(trial.read(text, "town,number")), nil)
		if got["r0"] != want || strings.Contains(trial.said, "over 20 rows") != (want == "2") {
			t.Errorf("of %d rows the first has the keys %s, want %s\n%s", rows, got["r0"], want, trial.said)
		}
	}
}

func TestChoices(t *testing.T) {
	const text = `id,name,y,m,d,a+b,a,b,first(b)
1,"Lee, Mrs Ann Mary",1980,Feb,1.0,own,12,High Street,real
2,Bo Berg Jr,,11,30,,unknown,Mill Lane,
3,John Doe,1975,,,,,,
`
	for _, c := range []struct{ kind, choice, want string }{
		{"given", "first(name)", "ann|bo|"},
		{"surname", "last(name)", "lee|berg|"},
		{"name", "first(name)+last(name)", "ann lee|bo berg|"},
		{"date", "y+m+d", "800201|--1130|75----"},
		{"date", "3+4+5", "800201|--1130|75----"},
		{"date", "y+-+d", "80--01|----30|75----"},
		{"address", "a + b", "12 high st|mill ln|"},
		{"address", "a+b", "own||"},
		{"text", "first(b)", "real||"},
		{"text", "last(b)", "street|lane|"},
		{"date", "-", "||"},
	} {
		r, err := newTrial("matchkey 2; column v: "+c.kind+"; key 1: v").read(text, c.choice)
		if err != nil {
			t.Fatalf("%s: %v", c.choice, err)
		}
		var got []string
		for row := range r.Len() {
			got = append(got, string(r.Row(nil, row)[0]))
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("%s: %q, want %s", c.choice, got, c.want)
		}
	}
	if _, err := newTrial("matchkey 2; column v: date; key 1: v").read(text, "d+m+y"); err == nil {
		t.Error("a date in the wrong order is taken")
	}
}

func TestExcept(t *testing.T) {
	const text = "id,v\n007,a\n7,b\nAB-12,c\n0040,d\n5,e\n"
	for _, c := range []struct {
		listed     []string
		stay, said string
	}{
		{[]string{"7 ", "", "99"}, "0040 007 5 AB-12", "leaves out 1 of 5 rows; no row has 1 of its 2 ids"},
		{[]string{"ab12", "40"}, "007 5 7", "another spelling: 2"},
		{[]string{"99"}, "0040 007 5 7 AB-12", "leaves out no row"},
	} {
		trial := newTrial("matchkey 2; column v: text; key 1: v")
		trial.Except = c.listed
		stay := slices.Sorted(maps.Keys(trial.positions(rt.Must(trial.read(text, "v")), nil)))
		if strings.Join(stay, " ") != c.stay || !strings.Contains(trial.said, c.said) || strings.Contains(trial.said, "no key") {
			t.Errorf("%q: %q stay\n%s", c.listed, stay, trial.said)
		}
	}
}

func TestAWitnessGoesWithItsBacker(t *testing.T) {
	trial := newTrial("matchkey 2; column v: text; column n: id; key 1: n; key 2: v + filled(n); key 3: v")
	r := rt.Must(trial.read("id,v,n\nr0,a,123\nr1,b,456\nr2,c,\n", "v,n"))
	got := trial.positions(r, func(row, position int) bool { return row == 1 && position == 0 })
	if want := (map[string]string{"r0": "123", "r1": "3", "r2": "3"}); !maps.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestKeyFile1WarnsOfItsMisreadings(t *testing.T) {
	for _, c := range []struct{ kind, wrong, right string }{
		{"date", "7 marca 1975", "7 March 1975"},
		{"date", "27/03/2518", "27/03/1975"},
		{"date", "1975", "1975-03-07"},
		{"date", "1975-03-06T23:00:00Z", "1975-03-07T00:00:00Z"},
		{"phone", "+354 412 3456", "+44 20 7946 0321"},
		{"phone", "020 7946 0321 #204", "020 7946 0321 x204"},
		{"surname", "Ɗanjuma", "Müller"},
		{"surname", "Añón", "Peña"},
		{"given", "Twin 1", "Ingrid"},
		{"name", "John Doe", "John Dee"},
		{"sex", "H\nr1,M", "F\nr1,M"},
	} {
		for value, want := range map[string]bool{c.wrong: true, c.right: false} {
			trial := newTrial("matchkey 1; column v: " + c.kind + "; key 1: v")
			rt.Must(trial.read("id,v\nr0,"+value+"\n", "v"))
			if strings.Contains(trial.said, "key file 1 misreads") != want {
				t.Errorf("%s %q: %q", c.kind, value, trial.said)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	long := strings.Repeat("a", 1001)
	for _, c := range []struct{ version, rows, refusal, warning string }{
		{"2", strings.Repeat("r,Ann\n", 1_000_001), "each repeated over 20 times", ""},
		{"2", strings.Repeat("r,"+strings.Repeat(long, 100)+"\n", 400), "over 1000 bytes a row", ""},
		{"2", "r0," + long + "\n", "most of its values have over 1000 bytes", ""},
		{"2", "r0," + long + "\nr1," + long[1:] + "\n", "", "count as blank: 1,"},
		{"1", "r0," + long + "\n", "", "over 1000 bytes"},
	} {
		trial := newTrial("matchkey " + c.version + "; column v: text; key 1: v")
		_, err := trial.read("id,v\n"+c.rows, "v")
		if (err == nil) != (c.refusal == "") || !strings.Contains(fmt.Sprint(err), c.refusal) || !strings.Contains(trial.said, c.warning) {
			t.Errorf("%.20q: %v\n%s", c.rows, err, trial.said)
		}
	}
}
