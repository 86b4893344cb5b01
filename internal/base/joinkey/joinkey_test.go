package joinkey

import (
	"bytes"
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/espresso-psi/espresso/pkg/record"
)

func TestItemsAscendAndSplitAgain(t *testing.T) {
	for _, positions := range []int{1, 9, 10, 11, 100, 1000} {
		var last []byte
		for position := range positions {
			item := AppendItem(nil, position, positions, []byte("a:b"))
			got, key := Split(item)
			if got != position || string(key) != "a:b" || last != nil && (len(item) != len(last) || bytes.Compare(last, item) >= 0) {
				t.Fatalf("%q follows %q", item, last)
			}
			last = item
		}
	}
}

func TestBandsAreTheWidestAndFewestAndCanBeNamed(t *testing.T) {
	if b := BandsFor(0.3); b != (Bands{Count: 169, Width: 3}) {
		t.Errorf("%+v", b)
	}
	for thousandths := 50; thousandths <= 1000; thousandths++ {
		s := float64(thousandths) / 1000
		missed := func(count, width int) float64 { return math.Pow(1-math.Pow(s, float64(width)), float64(count)) }
		b := BandsFor(s)
		if missed(b.Count, b.Width) > 0.01 || missed(b.Count-1, b.Width) <= 0.01 || b.Width > 3 && b.Count > UsualBands ||
			b.Width < 32 && missed(UsualBands, b.Width+1) <= 0.01 || BandsFor(b.Similarity()) != b {
			t.Errorf("%v: %+v, named %v", s, b, b.Similarity())
		}
		b.Seed = math.MaxUint64
		if got, base := BandsOf(b.Recipe("x/1 scaled=2")); got != b || base != "x/1 scaled=2" {
			t.Errorf("%q gives %+v and %q", b.Recipe("x/1"), got, base)
		}
	}
}

func TestRepeatsLeadToTheFirstOfEachKey(t *testing.T) {
	var records []record.Record
	for _, items := range [][]string{{"1:a", "2:a"}, {"1:b", "2:a"}, {"1:a"}, {"2:c"}, {"1:a", "2:c"}} {
		records = append(records, record.Record{Recipe: Recipe("test/1", 2), Set: record.NewSet(items...)})
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that the second part is indexed in the memory of the first
	table, err := NewTable(records)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(table.Repeats()); got != "[[0 0 1 0 1] [0 1 0 0 4]]" {
		t.Error(got)
	}
}
