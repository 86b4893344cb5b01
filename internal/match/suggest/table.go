package suggest

import (
	"cmp"
	"context"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// A table is the different rows of a roster, and all the views that a key can have of them.
// The rows are in the order of their hashes, so the first are a fair sample.
type table struct {
	roster  *roster.Roster
	columns []keyfile.Column
	rows    []int32
	hashes  []uint64 // of those
	repeats int      // rows of the roster that are the same as an earlier one
	alike   int      // rows of the roster that are the same as another
	views   []*view
	wholes  []*view   // of each column
	lifts   []float64 // for each pair of views, or 0 until it is needed
}

// A view is a term that a key may have.
type view struct {
	index int
	term  keyfile.Term
	// slots has two bits for each column, since a whole name is two names. No two views
	// of a key have one in common.
	slots  uint64
	hashes []uint32 // for each row; 0 where it has no value
	filled float64  // the share of rows that have one
	chance float64  // that two rows agree
}

const firstSlot, lastSlot, bothSlots = 1, 2, 3

func newTable(r *roster.Roster, columns []keyfile.Column) *table {
	t := &table{roster: r, columns: columns}
	t.findRows()
	if t.len() == 0 {
		return t
	}
	for column := range columns {
		t.addViews(column)
	}
	t.addSwaps()
	t.shareSlots()
	t.hashViews()
	t.lifts = make([]float64, len(t.views)*len(t.views))
	return t
}

func (t *table) len() int { return len(t.rows) }

// probes returns how many of the first rows are linked with the rest, to see what a key does.
func (t *table) probes() int { return min(t.len(), 30_000) }

// remove takes out the marked rows.
func (t *table) remove(marked []bool) {
	if !slices.Contains(marked, true) {
		return
	}
	t.rows, t.hashes = unmarked(t.rows, marked), unmarked(t.hashes, marked)
	for _, v := range t.views {
		v.hashes = unmarked(v.hashes, marked)
	}
	t.findChances()
}

func unmarked[T int32 | uint32 | uint64](values []T, marked []bool) []T {
	kept := values[:0]
	for i, value := range values {
		if !marked[i] {
			kept = append(kept, value)
		}
	}
	return kept
}

func (t *table) row(values [][]byte, i int) [][]byte { return t.roster.Row(values[:0], int(t.rows[i])) }

func (t *table) findRows() {
	type hashed struct {
		hash uint64
		row  int32
	}
	all := make([]hashed, 0, t.roster.Len())
	var values [][]byte
	var text []byte
	for row := range t.roster.Len() {
		values, text = t.roster.Row(values[:0], row), text[:0]
		for _, value := range values {
			text = append(append(text, value...), '+')
		}
		if len(text) > len(values) {
			all = append(all, hashed{xxh3.Hash(text), int32(row)})
		}
	}
	slices.SortFunc(all, func(a, b hashed) int { return cmp.Compare(a.hash, b.hash) })
	for i, h := range all {
		repeats := i > 0 && h.hash == all[i-1].hash
		if !repeats {
			t.rows, t.hashes = append(t.rows, h.row), append(t.hashes, h.hash)
		} else {
			t.repeats++
		}
		if repeats || i+1 < len(all) && h.hash == all[i+1].hash {
			t.alike++
		}
	}
}

func (t *table) add(slots uint64, values ...keyfile.Value) *view {
	v := &view{index: len(t.views), term: values, slots: slots}
	t.views = append(t.views, v)
	return v
}

func (t *table) addViews(column int) {
	whole, both := keyfile.Value{Column: column}, uint64(bothSlots)<<(2*column)
	t.wholes = append(t.wholes, t.add(both, whole))
	switch kind := t.columns[column].Kind; kind {
	case cell.Sex:
	case cell.Date:
		for _, name := range keyfile.DateViews {
			t.add(both, whole.Through(name, 0))
		}
	case cell.Name:
		t.add(both, whole.Through(keyfile.Sorted, 0))
		for slot, name := range []keyfile.ViewName{keyfile.First, keyfile.Last} {
			word, slots := whole.Through(name, 0), uint64(firstSlot)<<(2*column+slot)
			t.add(slots, word)
			t.addEnds(slots, word, name == keyfile.First)
		}
	case cell.Address:
		if first := (keyfile.Term{whole.Through(keyfile.First, 0)}); t.usualLength(first) < t.usualLength(keyfile.Term{whole}) {
			t.add(both, first...) // a house's number, or a postcode's district
		}
		t.add(both, whole.Through(keyfile.Sorted, 0))
		t.addEnds(both, whole, false)
	case cell.Given, cell.Surname:
		t.add(both, whole.Through(keyfile.First, 0))
		t.add(both, whole.Through(keyfile.Last, 0))
		fallthrough
	default:
		if t.usualLength(keyfile.Term{whole}) > 4 || kind.IsName() {
			t.add(both, whole.Through(keyfile.Sorted, 0))
		}
		t.addEnds(both, whole, kind == cell.Given)
	}
}

// addEnds adds heads and tails of several lengths. One slip leaves a head or a tail intact.
func (t *table) addEnds(slots uint64, v keyfile.Value, initial bool) {
	usual := t.usualLength(keyfile.Term{v.Through(keyfile.Sorted, 0)}) // which has no e-mail domain
	lengths := []int{(usual + 2) / 4, usual / 2, (usual + 1) / 2, (3*usual + 1) / 4}
	if t.columns[v.Column].Kind.IsName() {
		lengths = append(lengths, 2, 3)
	}
	slices.Sort(lengths)
	if initial {
		t.add(slots, v.Through(keyfile.Head, 1))
	}
	for _, letters := range slices.Compact(lengths) {
		if letters < usual && letters < 100 && (letters > 1 || usual == 2) {
			t.add(slots, v.Through(keyfile.Head, letters))
			t.add(slots, v.Through(keyfile.Tail, letters))
		}
	}
}

// usualLength returns the median of a term's letters.
func (t *table) usualLength(term keyfile.Term) int {
	lengths := []int{0}
	var row keyfile.Row
	for i := range min(t.len(), 2000) {
		row.Set(t.row(nil, i))
		if text := row.Text(term); len(text) > 0 {
			lengths = append(lengths, utf8.RuneCount(text))
		}
	}
	slices.Sort(lengths)
	return lengths[len(lengths)/2]
}

func (t *table) kind(v *view) cell.Kind { return t.columns[v.term[0].Column].Kind }

func (t *table) column(kind cell.Kind) int { return keyfile.FirstOf(t.columns, kind) }

// names returns the given name and the surname, and their slots; or no slots if there are not both.
func (t *table) names() (given, surname keyfile.Value, slots uint64) {
	given, surname = keyfile.Value{Column: t.column(cell.Given)}, keyfile.Value{Column: t.column(cell.Surname)}
	if given.Column >= 0 && surname.Column >= 0 {
		return given, surname, bothSlots<<(2*given.Column) | bothSlots<<(2*surname.Column)
	}
	whole := keyfile.Value{Column: t.column(cell.Name)}
	if whole.Column >= 0 {
		return whole.Through(keyfile.First, 0), whole.Through(keyfile.Last, 0), bothSlots << (2 * whole.Column)
	}
	return given, surname, 0
}

// shareSlots keeps a key from having one name twice, where a whole name stands beside its parts.
func (t *table) shareSlots() {
	within := t.containers()
	for _, v := range t.views {
		for _, value := range v.term {
			slot := map[cell.Kind]uint64{cell.Given: firstSlot, cell.Surname: lastSlot}[t.columns[value.Column].Kind]
			for _, whole := range within[value.Column] {
				if t.columns[whole].Kind == cell.Name {
					v.slots |= slot << (2 * whole)
				}
			}
		}
	}
}

// addSwaps adds the two names in either order.
func (t *table) addSwaps() {
	given, surname, slots := t.names()
	if slots == 0 {
		return
	}
	t.add(slots, given, surname)
	for _, end := range []keyfile.ViewName{keyfile.Head, keyfile.Tail} {
		for _, letters := range []int{2, 3} {
			t.add(slots, given.Through(end, letters), surname.Through(end, letters))
		}
	}
}

func (v *view) hash(row *keyfile.Row) uint32 {
	text := row.Text(v.term)
	if len(text) == 0 {
		return 0
	}
	return max(uint32(xxh3.Hash(text)), 1)
}

func (t *table) hashViews() {
	for _, v := range t.views {
		v.hashes = make([]uint32, t.len())
	}
	_ = parallel.Chunks(context.Background(), t.len(), 4096, func(lo, hi int) error {
		var values [][]byte
		var row keyfile.Row
		for i := lo; i < hi; i++ {
			values = t.row(values, i)
			row.Set(values)
			for _, v := range t.views {
				v.hashes[i] = v.hash(&row)
			}
		}
		return nil
	})
	t.findChances()
}

func (t *table) findChances() {
	_ = parallel.Each(context.Background(), len(t.views), func(i int) error {
		t.findChance(t.views[i])
		return nil
	})
}

func pairsAmong(rows int) float64 { return float64(rows) * float64(rows-1) / 2 }

// hash returns that of a row's key, or 0 if it has none.
func (k key) hash(row int) uint64 {
	var sum uint64
	for _, v := range k {
		if v.hashes[row] == 0 {
			return 0
		}
		sum = splitmix.Mix(sum + uint64(v.hashes[row]))
	}
	return sum
}

// agreeing counts the pairs, among the first rows, that agree on a key, and the rows that have it.
func (k key) agreeing(rows int) (pairs float64, filled int) {
	counts := make(map[uint64]int32, rows/2)
	for row := range rows {
		if hash := k.hash(row); hash != 0 {
			pairs += float64(counts[hash])
			counts[hash]++
			filled++
		}
	}
	return pairs, filled
}

// findChance starts from a guess by the view's length, which counts as one pair that agrees.
// So a table too small to show any does not pass for one where none would.
func (t *table) findChance(v *view) {
	rows := t.probes()
	pairs, filled := key{v}.agreeing(rows)
	guess := max(math.Pow(0.35, float64(t.usualLength(v.term))), 0.002)
	v.filled = float64(filled) / float64(rows)
	v.chance = (pairs + 1) / (pairsAmong(rows) + 1/guess)
	if pairs == 0 && filled >= 100 { // then it is most likely an id, and far rarer yet
		v.chance /= 5
	}
}

// lift returns how many times more often two views agree together than chance would have it,
// as a town does with its postcode.
func (t *table) lift(a, b *view) float64 {
	lift := &t.lifts[a.index*len(t.views)+b.index]
	if x, y := t.kind(a), t.kind(b); x.IsName() && roleOf[y] == homeRole || y.IsName() && roleOf[x] == homeRole {
		return 1 // households are no chance, and show when the table is linked with itself
	}
	if *lift == 0 {
		rows := min(t.len(), 5000)
		pairs, _ := key{a, b}.agreeing(rows)
		*lift = max((pairs-math.Sqrt(pairs))/(a.chance*b.chance*max(pairsAmong(rows), 1)), 1)
	}
	return *lift
}

// chance returns that of two rows' agreeing on a key, with each view taken to depend
// on only one other.
func (t *table) chance(k key) float64 {
	chance := 1.0
	for i, v := range k {
		lift := 1.0
		for _, earlier := range k[:i] {
			lift = max(lift, t.lift(earlier, v))
		}
		chance *= min(v.chance*lift, 1)
	}
	return chance
}

// strictest returns the key of all the columns that most rows have.
func (t *table) strictest() key {
	fullest := slices.MaxFunc(t.wholes, func(a, b *view) int { return cmp.Compare(a.filled, b.filled) })
	return slices.DeleteFunc(slices.Clone(t.wholes), func(v *view) bool { return v.filled < 0.7*fullest.filled })
}

func (t *table) tellsMoreThanNames(v *view) bool {
	return !t.kind(v).IsName() && v.chance < 0.1*v.filled*v.filled
}
