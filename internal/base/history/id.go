package history

import (
	"context"
	"crypto/sha256"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/pkg/record"
)

// An id is all that a history keeps of a record.
type id struct {
	content [16]byte
	name    [8]byte
}

func idsOf(records []record.Record) []id {
	ids := make([]id, len(records))
	for i, content := range Contents(records) {
		name := sha256.Sum256(append(content[:], records[i].Name...))
		ids[i] = id{content, [8]byte(name[:])}
	}
	return ids
}

// Contents returns a hash of each record as it is stored, but without its name. They must be valid.
func Contents(records []record.Record) [][16]byte {
	sums := make([][16]byte, len(records))
	_ = parallel.Chunks(context.Background(), len(records), 1024, func(lo, hi int) error { // a hash does not fail
		hash := sha256.New()
		out := record.NewWriter(hash)
		for i, r := range records[lo:hi] {
			r.Name = ""
			hash.Reset()
			_, _ = out.Write(r), out.Flush()
			sums[lo+i] = [16]byte(hash.Sum(nil))
		}
		return nil
	})
	return sums
}
