package record_test

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

func encode(t testing.TB, records ...record.Record) []byte {
	var stream bytes.Buffer
	w := record.NewWriter(&stream)
	for _, r := range records {
		if err := w.Write(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

func decode(stream []byte) (records []record.Record, err error) {
	for r := record.NewReader(bytes.NewReader(stream)); ; {
		rec, err := r.Read()
		if err == io.EOF { //nolint:errorlint // The clean end must be bare.
			return records, nil
		} else if err != nil {
			return records, err
		}
		records = append(records, rec)
	}
}

func items(s *record.Set) (all []string) {
	for item := range s.All() {
		all = append(all, string(item))
	}
	return all
}

func everyKind() []record.Record {
	iris := rt.Vectors(rt.Rand(1), record.Form{Recipe: rt.Recipe, Length: 24, Alphabet: 2, Masked: true,
		Ring: 12, Step: 2}, 1)[0]
	iris.Vector.Rotation.Range, iris.Vector.MinOverlap, iris.Vector.Threshold = 2, 5, 0.35
	return slices.Concat(
		[]record.Record{rt.Range(5, 15), iris},
		rt.Sketches(minhash.Params{Scheme: record.Multi, K: 4, Seed: 1 << 63}, rt.Range(0, 9)),
		rt.Sketches(minhash.Params{Scheme: record.Bottom, K: 40}, rt.Range(0, 3)),
		rt.Sketches(minhash.Params{Scheme: record.Fast, K: 9, Bits: 4}, rt.Range(0, 9)),
	)
}

func TestRoundTrip(t *testing.T) {
	long := record.Record{Name: "long", Recipe: rt.Recipe,
		Set: record.NewSet("", "\xff\x00", strings.Repeat("x", 256), strings.Repeat("y", 200_000))}
	want := append(everyKind(), long, rt.Range(0, 20_000))
	got, err := decode(encode(t, want...))
	if err != nil || len(got) != len(want) {
		t.Fatalf("read %d records: %v", len(got), err)
	}
	for i := range want {
		if want[i].Set != nil && slices.Equal(items(got[i].Set), items(want[i].Set)) {
			got[i].Set = want[i].Set
		}
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Errorf("record %d changed:\n%+v\n%+v", i, got[i], want[i])
		}
	}
}

func TestSetsAreSortedAndDistinct(t *testing.T) {
	rng := rt.Rand(2)
	for trial := range 200 {
		prefix := strings.Repeat("\x00", []int{0, 0, 6, 7, 14, 500}[rng.IntN(6)])
		want := make([]string, rng.IntN(1<<(trial%12)))
		shortest, spread := rng.IntN(10), 1+rng.IntN(2)*9
		for i := range want {
			item := make([]byte, shortest+rng.IntN(spread))
			for j := range item {
				item[j] = []byte{0, 1, 'a', 0xff}[rng.IntN(4)]
			}
			want[i] = prefix + string(item)
		}
		got := items(record.NewSet(want...))
		if slices.Sort(want); !slices.Equal(got, slices.Compact(want)) {
			t.Fatalf("trial %d: the set differs from its sorted items", trial)
		}
	}
}

func TestABuilderDropsRepeatsAsItGoes(t *testing.T) {
	var b record.SetBuilder
	item := make([]byte, 1000)
	for i := range 300_000 {
		item[0] = byte(i)
		b.Add(item)
	}
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	if n := b.Set().Len(); n != 256 || m.HeapAlloc > 150<<20 {
		t.Errorf("%d items in %d MB", n, m.HeapAlloc>>20)
	}
}

// foreign encodes keys and values as another language's writer might.
func foreign(pairs ...any) []byte {
	stream := []byte{0x80 | byte(len(pairs)/2)}
	for _, v := range pairs {
		stream = append(stream, rt.Must(msgpack.Marshal(v))...)
	}
	return stream
}

func TestForeignWriters(t *testing.T) {
	got, err := decode(slices.Concat(
		foreign("items", []any{"b", []byte("a"), "b", "a"}, "x", map[string]any{"y": []any{1.5, nil, true}}, 7, "z",
			"recipe", "r", "name", nil, "kind", "set", "espresso", int64(1)),
		foreign("espresso", 1, "kind", "vector", "recipe", "r", "alphabet", 3, "symbols", []int{2, 0}, "mask",
			[]bool{false, true}, "threshold", 1),
	))
	if err != nil {
		t.Fatal(err)
	}
	want := &record.Vector{Alphabet: 3, Symbols: []byte{2, 0}, Mask: []bool{false, true}, Threshold: 1}
	if !slices.Equal(items(got[0].Set), []string{"a", "b"}) || !reflect.DeepEqual(got[1].Vector, want) {
		t.Errorf("read %v and %+v", items(got[0].Set), got[1].Vector)
	}
}

func TestBadRecordsNameTheirFault(t *testing.T) {
	of := func(kind string, pairs ...any) []byte {
		return foreign(append([]any{"espresso", 1, "recipe", "r", "kind", kind}, pairs...)...)
	}
	for want, stream := range map[string][]byte{
		"not a stream of espresso": []byte("plain text\n"),
		"format version 2":         foreign("espresso", 2, "items", 5),
		"no recipe":                foreign("espresso", 1, "kind", "set", "items", []string{"a"}),
		`kind is "tree"`:           of("tree"),
		"no items":                 of("set", "items", []string{}),
		"expected a str or bin":    of("set", "items", []int{1}),
		"2 values, but k is 3":     of("sketch", "scheme", "multi", "k", 3, "values", []int{1, 2}),
		"-1 is negative":           of("sketch", "scheme", "multi", "k", 1, "values", []int{-1}),
		"must ascend":              of("sketch", "scheme", "bottom", "k", 2, "values", []int{2, 1}),
		"symbol 2 at position 1":   of("vector", "alphabet", 2, "symbols", []byte{0, 2}),
		"300 is out of range":      of("vector", "alphabet", 2, "symbols", []int{300}),
		"mask has length 1":        of("vector", "alphabet", 2, "symbols", []byte{0, 1}, "mask", []byte{1}),
		"does not divide": of("vector", "alphabet", 2, "symbols", []byte{0, 1, 1}, "rotation",
			map[string]int{"ring": 2, "step": 1}),
		"step of 3 does not divide its ring of 4": of("vector", "alphabet", 2, "symbols", []byte{0, 1, 1, 0},
			"rotation", map[string]int{"ring": 4, "step": 3}),
		"key_columns is": of("set", "items", []string{"a"}, "key_columns", 1<<21),
		"nest more than": append([]byte("\x81\xa1x"), bytes.Repeat([]byte{0x91}, 1<<20)...),
	} {
		if _, err := decode(stream); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for _, r := range everyKind() {
		stream := encode(t, r)
		for n := 1; n < len(stream); n++ {
			if got, err := decode(stream[:n]); !errors.Is(err, io.ErrUnexpectedEOF) || len(got) > 0 {
				t.Fatalf("%s cut at %d: %d records, %v", r.Form(), n, len(got), err)
			}
		}
	}
}

var boasts = []string{
	"\xdf\xff\xff\xff\xff",
	"\x81\xdb\xff\xff\xff\xff",
	"\x81\xa4name\xdb\xff\xff\xff\xff",
	"\x81\xa5items\xdd\xff\xff\xff\xff",
	"\x81\xa5items\x91\xc6\xff\xff\xff\xff",
	"\x81\xa6values\xdd\x00\x10\x00\x00",
	"\x81\xa7symbols\xc6\xff\xff\xff\xff",
	"\x81\xa1x\xc9\xff\xff\xff\xff\x01",
	"\x81\xa1x\xc6\xff\xff\xff\xff",
}

func TestDeclaredLengthsAllocateNothing(t *testing.T) {
	for _, stream := range boasts {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := decode([]byte(stream))
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; err == nil || spent > 1<<20 {
			t.Errorf("%q: %d bytes allocated, %v", stream, spent, err)
		}
	}
}

// FuzzReader checks that whatever is read can be written, and then reads the same.
func FuzzReader(f *testing.F) {
	for _, r := range everyKind() {
		f.Add(encode(f, r))
	}
	for _, stream := range boasts {
		f.Add([]byte(stream))
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		records, _ := decode(stream)
		written := encode(t, records...)
		again, err := decode(written)
		if err != nil || !bytes.Equal(encode(t, again...), written) {
			t.Fatalf("the records changed on a second reading: %v", err)
		}
	})
}
