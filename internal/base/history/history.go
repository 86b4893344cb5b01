// Package history gives each of Bob's records a number that lasts, however his collection
// changes. It knows a record by a hash, and keeps no content.
package history

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Load is one reading of a collection that brought new records.
type Load struct {
	// ID is random, so it also tells apart two histories, and two courses of one that was rolled back.
	ID [16]byte
	// Last is the highest number that it gave. Live is how many of its records are still served.
	Last, Live int
}

// A Numbering is a collection's place in a history.
type Numbering struct {
	// Numbers has that of each record, counting from 1.
	Numbers []int
	Loads   []Load
	// Origin is the digest of the first load, whose numbers were its records' places.
	Origin [32]byte
}

// Update numbers the records, which have one form, by the history at path, and enters
// what has changed. It makes the file if there is none, and then calls digest. With named,
// now or in any earlier call, a record is known by its name too.
func Update(path string, records []record.Record, named bool, digest func() [32]byte) (Numbering, error) {
	if strings.HasPrefix(records[0].Recipe, "itemset/") {
		return Numbering{}, fault.WithHint(errors.New("a history cannot be kept of lists, since each edit of one would renew its budget"),
			"serve them without one")
	}
	ids := idsOf(records)
	path = atomicfile.Resolved(path) // so that Bobs who name one file in two ways share its lock
	unlock, err := lockedfile.MutexAt(path + ".lock").Lock()
	if err != nil {
		return Numbering{}, fault.FileError(path, err)
	}
	defer unlock()
	h, err := read(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && h.entries == nil {
		h, err = &history{form: records[0].Form(), origin: digest()}, nil
	}
	if err != nil {
		return Numbering{}, err
	}
	changed := named && !h.named
	h.named = h.named || named
	numbers := h.find(ids)
	if err := h.check(records[0].Form(), ids, numbers); err != nil {
		return Numbering{}, fault.WithHint(fault.FileError(path, err), fault.Hint(err)+"; if the change is meant, move "+path+
			" away: the numbers start again, Alice must ask about everything again, and all that she has spent counts against every record")
	}
	if h.enter(ids, numbers) || changed {
		if err := h.write(path); err != nil {
			return Numbering{}, fmt.Errorf("%s: cannot write the history: %w", path, err)
		}
	}
	return Numbering{Numbers: numbers, Loads: h.countLive(), Origin: h.origin}, nil
}

// Numbers returns those that the history has for the records, with 0 for each that it
// does not know. It changes nothing.
func Numbers(path string, records []record.Record) ([]int, error) {
	h, err := read(path)
	if err != nil {
		return nil, err
	}
	return h.find(idsOf(records)), nil
}

// Loads returns the history's, as of the last time that it was updated.
func Loads(path string) ([]Load, error) {
	h, err := read(path)
	if err != nil {
		return nil, err
	}
	return h.countLive(), nil
}

type history struct {
	form    record.Form
	named   bool
	origin  [32]byte
	loads   []Load
	entries []entry // by number, less 1
}

type entry struct {
	id
	live bool // in the last update
}

// find returns the number of each record, or 0. Of several just alike, each takes its own.
func (h *history) find(ids []id) []int {
	numbers, taken := make([]int, len(ids)), make([]bool, len(h.entries))
	next := make([]int, len(h.entries)) // the following number with the same key
	pass := func(live bool, key func(id) id) {
		first := map[id]int{}
		for n := len(h.entries); n > 0; n-- {
			if e := h.entries[n-1]; e.live == live && !taken[n-1] {
				next[n-1], first[key(e.id)] = first[key(e.id)], n
			}
		}
		for i := 0; i < len(ids) && len(first) > 0; i++ {
			if numbers[i] != 0 {
				continue
			}
			if n := first[key(ids[i])]; n != 0 {
				numbers[i], taken[n-1], first[key(ids[i])] = n, true, next[n-1]
			}
		}
	}
	for _, live := range []bool{true, false} {
		pass(live, func(x id) id { return x })
		if !h.named {
			pass(live, func(x id) id { return id{content: x.content} })
		}
	}
	return numbers
}

// check refuses a load that looks like an accident, and would give old data a new budget.
func (h *history) check(form record.Form, ids []id, numbers []int) error {
	if form != h.form {
		return fault.WithHint(fmt.Errorf("the history is of a %s with the recipe %q, and the records are a %s with the recipe %q",
			h.form, h.form.Recipe, form, form.Recipe), "make them as before, with the same flags and any key file")
	}
	fresh, kept := map[[16]byte]int{}, 0
	for i, n := range numbers {
		switch {
		case n == 0:
			fresh[ids[i].content]++
		case h.entries[n-1].live:
			kept++
		}
	}
	known, copies := 0, 0
	for _, e := range h.entries {
		if e.live {
			known++
		}
		copies += fresh[e.content]
		delete(fresh, e.content)
	}
	tooMany := func(n int) bool { return n > 10 && 10*n > known }
	switch {
	case tooMany(known - kept):
		return fault.WithHint(fmt.Errorf("%d of its %d records are missing or changed, which is over a tenth", known-kept, known),
			"look for a new key file, a broken export, or names such as FILE:ROW that have shifted; to withdraw so many, do it a tenth at a time")
	case tooMany(copies):
		return fault.WithHint(fmt.Errorf("%d new records are copies of ones that it knows, which is over a tenth of its %d", copies, known),
			"look for a file that is given twice, or a folder that was copied")
	}
	return nil
}

// enter gives the next numbers to the records that have none, and reports whether anything has changed.
func (h *history) enter(ids []id, numbers []int) (changed bool) {
	before := h.entries
	h.entries = make([]entry, len(before), len(before)+len(ids))
	for n, e := range before {
		h.entries[n].id = e.id
	}
	for i := range ids {
		if numbers[i] == 0 {
			h.entries = append(h.entries, entry{})
			numbers[i] = len(h.entries)
		}
		h.entries[numbers[i]-1] = entry{ids[i], true}
	}
	if len(h.entries) > len(before) {
		l := Load{Last: len(h.entries)}
		rand.Read(l.ID[:])
		h.loads = append(h.loads, l)
	}
	return !slices.Equal(before, h.entries)
}

func (h *history) countLive() []Load {
	n := 0
	for i := range h.loads {
		for h.loads[i].Live = 0; n < h.loads[i].Last; n++ {
			if h.entries[n].live {
				h.loads[i].Live++
			}
		}
	}
	return h.loads
}
