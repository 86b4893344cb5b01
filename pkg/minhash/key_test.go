package minhash_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

func TestKeyColumnsSurviveSketchingAndStorage(t *testing.T) {
	r := record.Record{Recipe: "itemset/1 fold", Set: record.NewSet("a\x1fb")}
	for _, bits := range []int{0, 4} {
		p := minhash.Params{Scheme: record.Multi, K: 4, Bits: bits}
		derived, err := minhash.Derive(t.Context(), r, p.Form(r.Recipe))
		var stream bytes.Buffer
		w := record.NewWriter(&stream)
		if err := errors.Join(err, w.Write(derived), w.Flush()); err != nil {
			t.Fatal(err)
		}
		if r, err = record.NewReader(&stream).Read(); err != nil || r.KeyColumns() != 2 {
			t.Fatalf("%d bits: %d columns, %v", bits, r.KeyColumns(), err)
		}
	}
}
