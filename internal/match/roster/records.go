package roster

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/pkg/record"
)

// maxShared is the most rows that may have one key. More are not one person.
const maxShared = 20

// A Guard reports whether the key of a row, at a position from 0, is to be left out.
type Guard func(row, position int) bool

// Records returns a key record for each row that has a key. The guard may be nil.
func (r *Roster) Records(f *keyfile.File, guard Guard) (iter.Seq[record.Record], error) {
	r.checkIDs()
	k := keyer{roster: r, file: f, guard: guard, witnesses: f.Witnesses()}
	if err := k.survey(); err != nil {
		return nil, err
	}
	recipe := f.Recipe()
	return func(yield func(record.Record) bool) {
		var set record.SetBuilder
		var item []byte
		for row, hashes := range k.rows() {
			for position, hash := range hashes {
				if hash != (keyfile.Hash{}) {
					item = joinkey.AppendItem(item[:0], position, len(hashes), hash[:])
					set.Add(item)
				}
			}
			items := set.Set()
			if items.Len() > 0 && !yield(record.Record{Name: r.Name(row), Recipe: recipe, Set: items}) {
				return
			}
		}
	}, nil
}

func (r *Roster) id(row int) []byte {
	t, row := r.locate(row)
	if !t.HasID {
		return nil
	}
	return t.ids.at(row)
}

func (r *Roster) place(row int) string {
	t, row := r.locate(row)
	return t.place(row)
}

// Name returns that of a row's record.
func (r *Roster) Name(row int) string {
	if id := r.id(row); len(id) > 0 {
		return string(id)
	}
	return r.place(row)
}

// A tally counts rows, and keeps the first.
type tally struct{ count, first int }

func (t *tally) add(row int) {
	if t.count++; t.count == 1 {
		t.first = row
	}
}

func (r *Roster) checkIDs() {
	var blank, repeated tally
	seen := map[uint64]struct{}{}
	for row := range r.Len() {
		if t, _ := r.locate(row); !t.HasID || r.IsLeftOut(row) {
			continue
		}
		hash := xxh3.Hash(r.id(row))
		if _, known := seen[hash]; len(r.id(row)) == 0 {
			blank.add(row)
		} else if known {
			repeated.add(row)
		}
		seen[hash] = struct{}{}
	}
	if blank.count > 0 {
		r.Warnf("rows with a blank id: %d; each is named by its place, the first as %s", blank.count, r.place(blank.first))
	}
	if repeated.count > 0 {
		r.Warnf("rows that repeat an earlier id: %d, such as %.40q at %s; a result will not show which row it means",
			repeated.count, r.id(repeated.first), r.place(repeated.first))
	}
}

// A keyer finds the keys of a roster's rows. It works them out again for each pass,
// which takes less than keeping them would.
type keyer struct {
	roster    *Roster
	file      *keyfile.File
	guard     Guard
	witnesses []keyfile.Witness
	common    map[placed]bool
}

type placed struct {
	position int
	hash     keyfile.Hash
}

// thin takes from a row the keys that are guarded, and those known to be too common. A witness goes
// with its backer, or else that one's absence would pass for a disagreement.
func (k *keyer) thin(row int, hashes []keyfile.Hash) {
	for position, hash := range hashes {
		if k.guard != nil && k.guard(row, position) || len(k.common) > 0 && k.common[placed{position, hash}] {
			hashes[position] = keyfile.Hash{}
		}
	}
	for _, w := range k.witnesses {
		if hashes[w.Backer] == (keyfile.Hash{}) {
			hashes[w.Key] = keyfile.Hash{}
		}
	}
}

// rows yields the keys that each row keeps, in order.
func (k *keyer) rows() iter.Seq2[int, []keyfile.Hash] {
	const batch = 8192
	var starts []int
	for start := 0; start < k.roster.Len(); start += batch {
		starts = append(starts, start)
	}
	hash := func(start int) []keyfile.Hash {
		hasher, end := k.file.NewHasher(), min(start+batch, k.roster.Len())
		hashes := make([]keyfile.Hash, 0, (end-start)*len(k.file.Keys))
		var values [][]byte
		for row := start; row < end; row++ {
			values = k.roster.Row(values[:0], row)
			hashes = hasher.Append(hashes, values)
			k.thin(row, hashes[len(hashes)-len(k.file.Keys):])
		}
		return hashes
	}
	return func(yield func(int, []keyfile.Hash) bool) {
		row := 0
		for hashes := range parallel.Map(slices.Values(starts), hash) {
			for keys := range slices.Chunk(hashes, len(k.file.Keys)) {
				if !yield(row, keys) {
					return
				}
				row++
			}
		}
	}
}

// survey finds the keys that are too common, and warns of them and of rows with no key.
func (k *keyer) survey() error {
	// Keys are first counted in buckets, and only those of a full bucket one by one.
	size := uint64(k.roster.Len()/2 + 1)
	buckets := make([]uint8, size*uint64(len(k.file.Keys)))
	bucket := func(position int, hash keyfile.Hash) *uint8 {
		return &buckets[uint64(position)*size+uint64(binary.LittleEndian.Uint32(hash[:]))*size>>32]
	}
	full := false
	keyless := k.count(func(_, position int, hash keyfile.Hash) {
		if n := bucket(position, hash); *n <= maxShared {
			*n++
			full = full || *n > maxShared
		}
	})
	if full {
		holders := map[placed][]int32{}
		k.count(func(row, position int, hash keyfile.Hash) {
			if key := (placed{position, hash}); *bucket(position, hash) > maxShared {
				holders[key] = append(holders[key], int32(row))
			}
		})
		maps.DeleteFunc(holders, func(_ placed, rows []int32) bool { return len(rows) <= maxShared })
		if len(holders) > 0 {
			k.leaveOutCommon(holders)
			keyless = k.count(func(int, int, keyfile.Hash) {})
		}
	}
	rows, why := k.roster.Len()-k.roster.leftOut, "has too many blanks, or is like too many others"
	if k.guard != nil {
		why = "has too many blanks, is like too many others, or is too easy to guess for " + setting.Guard.String()
	}
	switch {
	case rows == 0:
		return fmt.Errorf("%v leaves out every row", setting.Except)
	case keyless.count == rows:
		return errors.New("no row gets a key: each " + why)
	case keyless.count > 0:
		k.roster.Warnf("%d of %d rows get no key, and can never match; the first is %s; each %s",
			keyless.count, rows, k.roster.place(keyless.first), why)
	}
	return nil
}

// count visits every key that is kept, and returns the rows that have none.
func (k *keyer) count(visit func(row, position int, hash keyfile.Hash)) (keyless tally) {
	for row, hashes := range k.rows() {
		kept := k.roster.IsLeftOut(row)
		for position, hash := range hashes {
			if hash != (keyfile.Hash{}) {
				visit(row, position, hash)
				kept = true
			}
		}
		if !kept {
			keyless.add(row)
		}
	}
	return keyless
}

// leaveOutCommon takes the rows that hold each key that is too common, in order.
func (k *keyer) leaveOutCommon(holders map[placed][]int32) {
	k.common = map[placed]bool{}
	loses := make([]bool, k.roster.Len())
	for key, rows := range holders {
		k.common[key] = true
		for _, row := range rows {
			loses[row] = true
		}
	}
	var losers tally
	for row, lost := range loses {
		if lost {
			losers.add(row)
		}
	}
	var numbers []string
	for position, hash := range k.file.NewHasher().Append(nil, k.roster.Row(nil, losers.first)) {
		if k.common[placed{position, hash}] {
			numbers = append(numbers, strconv.Itoa(position+1))
		}
	}
	k.roster.Warnf("a key that over %d rows share is left out: %d rows lose some, such as %s, which loses key %s; "+
		"if they share a value that means unknown, name it with %v",
		maxShared, losers.count, k.roster.place(losers.first), strings.Join(numbers, ", "), setting.Nulls)
}
