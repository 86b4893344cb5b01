package history

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
)

// of makes a record of each word: its content, and after any colon its name.
func of(words string) (records []record.Record) {
	for _, word := range strings.Fields(words) {
		content, name, _ := strings.Cut(word, ":")
		records = append(records, record.Record{Name: name, Recipe: "r/1", Set: record.NewSet("content " + content)})
	}
	return records
}

func many(lo, hi int, format string) string {
	var words string
	for i := lo; i < hi; i++ {
		words += fmt.Sprintf(format+" ", i)
	}
	return words
}

func update(path, words string, named bool) (Numbering, error) {
	return Update(path, of(words), named, func() [32]byte { return [32]byte{7} })
}

func TestNumbersLast(t *testing.T) {
	type step struct {
		words string
		named bool
		want  []int
		loads int
	}
	for name, steps := range map[string][]step{
		"added, edited, withdrawn and back": {
			{"a b c", false, []int{1, 2, 3}, 1}, {"d c a b", false, []int{4, 3, 1, 2}, 2}, {"a c", false, []int{1, 3}, 2},
			{"a2 c", false, []int{5, 3}, 3}, {"b a c", false, []int{2, 1, 3}, 3},
		},
		"renamed": {{"a:x b:y", false, []int{1, 2}, 1}, {"b:x a:y", false, []int{2, 1}, 1}},
		"renamed, where names show or have shown": {
			{"a:x b:y", false, []int{1, 2}, 1}, {"a:x b:z", true, []int{1, 3}, 2}, {"a:w b:z", false, []int{4, 3}, 3},
		},
		"copies": {
			{"a:x a:y", false, []int{1, 2}, 1}, {"a:y", false, []int{2}, 1}, {"a:x", false, []int{2}, 1}, {"a:p a:q a:x", false, []int{1, 3, 2}, 2},
		},
	} {
		path := filepath.Join(t.TempDir(), "history")
		for _, s := range steps {
			n := rt.Must(update(path, s.words, s.named))
			live := 0
			for _, l := range n.Loads {
				live += l.Live
			}
			if !slices.Equal(n.Numbers, s.want) || len(n.Loads) != s.loads || live != len(s.want) || n.Origin != [32]byte{7} ||
				!slices.Equal(rt.Must(Numbers(path, of(s.words))), s.want) || !slices.Equal(rt.Must(Loads(path)), n.Loads) {
				t.Errorf("%s, %q: %+v", name, s.words, n)
			}
		}
		if bytes.Contains(rt.Must(os.ReadFile(path)), []byte("content")) {
			t.Error("the file holds content")
		}
	}
}

func TestAnAccidentIsRefusedAndChangesNothing(t *testing.T) {
	const row = "r%d:t%[1]d"
	all := many(0, 200, row)
	for words, want := range map[string]string{
		many(20, 200, row):                 "",
		many(21, 200, row):                 "21 of its 200 records are missing or changed",
		many(0, 200, "r%d:shifted%[1]d"):   "200 of its 200",
		all + many(0, 20, row):             "",
		all + many(0, 21, "r%d:copy%[1]d"): "21 new records are copies",
		all + many(200, 900, row):          "",
	} {
		path := filepath.Join(t.TempDir(), "history")
		rt.Must(update(path, all, true))
		before := rt.Must(os.ReadFile(path))
		_, err := update(path, words, true)
		if (err == nil) != (want == "") || err != nil && (!strings.Contains(err.Error(), want) || !bytes.Equal(before, rt.Must(os.ReadFile(path)))) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	path := filepath.Join(t.TempDir(), "history")
	rt.Must(update(path, many(0, 12, row), false))
	rt.Must(update(path, many(10, 12, row), false)) // ten may always go
	other := of("a")
	other[0].Recipe = "r/2"
	if _, err := Update(path, other, false, nil); err == nil || !strings.Contains(err.Error(), `"r/2"`) {
		t.Errorf("another recipe gave %v", err)
	}
}

func TestBobsWhoStartTogetherAgree(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history")
	for _, words := range []string{"a b", "c b a"} {
		var bobs sync.WaitGroup
		got := make([]Numbering, 20)
		for i := range got {
			bobs.Go(func() { got[i] = rt.Must(update(path, words, false)) })
		}
		bobs.Wait()
		for _, n := range got {
			if !slices.Equal(n.Loads, got[0].Loads) || !slices.Equal(n.Numbers, got[0].Numbers) {
				t.Fatalf("%+v and %+v", n, got[0])
			}
		}
	}
}

func TestDamageIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history")
	rt.Must(update(path, "a b", false))
	whole := rt.Must(os.ReadFile(path))
	for at := 1; at < len(whole); at++ {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 1
		for _, data := range [][]byte{whole[:at], flipped} {
			rt.Must(0, os.WriteFile(path, data, 0o600))
			if _, err := update(path, "a b", false); err == nil {
				t.Fatalf("damage at byte %d passed", at)
			}
		}
	}
}
