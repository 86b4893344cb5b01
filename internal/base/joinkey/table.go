package joinkey

import (
	"fmt"
	"math"
	"sort"
	"sync"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A Table is a collection of sets, cut into the parts that a join works on: one for
// each position of key records, or a single one for plain sets. A part is a list of
// elements: one for each key record, or one for each item of each plain set.
type Table struct {
	records   []record.Record
	positions int
	// items has, by position and then record, the place of a key in its set, plus 1.
	items []uint16
	// ends has, for each plain set, where its elements end.
	ends []int

	findRepeats sync.Once
	repeats     [][]uint32
}

// NewTable cuts up sets of one recipe, of which there is at least one.
func NewTable(records []record.Record) (*Table, error) {
	t := &Table{records: records, positions: Positions(records[0].Recipe)}
	if t.positions > 0 {
		return t, t.findKeys()
	}
	total := 0
	for _, r := range records {
		total += r.Set.Len()
		t.ends = append(t.ends, total)
	}
	if total > math.MaxInt32 {
		return nil, fmt.Errorf("the sets have %d items in all, and a join takes at most %d", total, math.MaxInt32)
	}
	return t, nil
}

func (t *Table) findKeys() error {
	n := len(t.records)
	t.items = make([]uint16, t.positions*n)
	for i, r := range t.records {
		for place := range r.Set.Len() {
			position, _ := Split(r.Set.At(place))
			switch {
			case position < 0 || position >= t.positions:
				return fmt.Errorf("%s: not a key record: the item %.40q does not start with a position from 1 to %d and a colon",
					r.Name, r.Set.At(place), t.positions)
			case t.items[position*n+i] != 0:
				return fmt.Errorf("%s: not a key record: it has two keys at position %d", r.Name, position+1)
			}
			t.items[position*n+i] = uint16(place + 1)
		}
	}
	return nil
}

// Plain reports whether the records are plain sets, and not key records.
func (t *Table) Plain() bool { return t.positions == 0 }

// Parts returns the number of parts.
func (t *Table) Parts() int { return max(t.positions, 1) }

// Len returns the number of elements in each part.
func (t *Table) Len() int { return t.Start(len(t.records)) }

// Start returns the first element of a record. Its last comes before the next one's first.
func (t *Table) Start(record int) int {
	if !t.Plain() || record == 0 {
		return record
	}
	return t.ends[record-1]
}

// Owner returns the record of an element.
func (t *Table) Owner(element int) int {
	if !t.Plain() {
		return element
	}
	return sort.SearchInts(t.ends, element+1)
}

// Key returns the key of an element, without its position, or false if it has none.
func (t *Table) Key(part, element int) (key []byte, present bool) {
	i := t.Owner(element)
	if t.Plain() {
		return t.records[i].Set.At(element - t.Start(i)), true
	}
	place := int(t.items[part*len(t.records)+i])
	// A missing key is as much work as the record's first.
	return afterColon(t.records[i].Set.At(max(place-1, 0))), place != 0
}

// afterColon returns the key of an item that NewTable has checked.
func afterColon(item []byte) []byte {
	colon := 1
	for item[colon] != ':' {
		colon++
	}
	return item[colon+1:]
}

// Keys is [Table.Key] for consecutive elements from lo on, with the last again for any past
// the end. It takes them together through each step, so that their records are fetched at once.
func (t *Table) Keys(keys [][]byte, present []bool, part, lo int) {
	last := t.Len() - 1
	if t.Plain() {
		for n, i := 0, t.Owner(min(lo, last)); n < len(keys); n++ {
			element := min(lo+n, last)
			for element >= t.ends[i] {
				i++
			}
			keys[n], present[n] = t.records[i].Set.At(element-t.Start(i)), true
		}
		return
	}
	items := t.items[part*len(t.records):]
	for n := range keys {
		i := min(lo+n, last)
		place := int(items[i])
		keys[n], present[n] = t.records[i].Set.At(max(place-1, 0)), place != 0
	}
	for n, item := range keys {
		keys[n] = afterColon(item)
	}
}
