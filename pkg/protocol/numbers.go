package protocol

import (
	"bytes"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/history"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Alice's side of a history: which of Bob's records an answer is about, and what she lacks.

// numbers are those of the records that one response is about. A record's index, as a
// row has it, is its number less 1.
type numbers struct {
	since, last int
	live        *big.Int // bit i is set if the index since + i is among them
	loads       []Load   // all of his, sent only where since is 0
}

func (n *numbers) write(out *wire.Writer) {
	if n.since == 0 {
		history.WriteLoads(out, n.loads)
	}
	_, _ = out.Write(n.live.FillBytes(make([]byte, (n.last-n.since+7)/8))) // the next write reports a failure
}

func (t *historyTerms) check(h hello, records int) error {
	if t.Since != h.Since || t.Last <= t.Since || t.Last > math.MaxInt32 || len(t.Load) != len(Load{}.ID) ||
		t.Since == 0 && t.Records != records {
		return errors.New("its history does not go with the query")
	}
	return nil
}

// readNumbers returns nil if he keeps no history.
func readNumbers(in *wire.Reader, terms accept) (n *numbers, err error) {
	t := terms.History
	if t == nil {
		return nil, nil
	}
	n = &numbers{since: t.Since, last: t.Last}
	if t.Since == 0 {
		if n.loads, err = history.ReadLoads(in, t.Loads); err != nil {
			return nil, err
		}
		if l := n.loads[t.Loads-1]; l.Last != t.Last || !bytes.Equal(l.ID[:], t.Load) {
			return nil, errors.New("its last load is not the one that it declares")
		}
	}
	bitmap, err := safemsgpack.ReadN(in, (t.Last-t.Since+7)/8)
	if err != nil {
		return nil, err
	}
	count := 0
	for _, b := range bitmap {
		count += bits.OnesCount8(b)
	}
	if n.live = new(big.Int).SetBytes(bitmap); count != terms.Records || n.live.BitLen() > t.Last-t.Since {
		return nil, errors.New("it does not give a number for each record")
	}
	return n, nil
}

// indexes returns that of each record of the response, in its order.
func (n *numbers) indexes() (all []int32) {
	for i := range n.live.BitLen() {
		if n.live.Bit(i) == 1 {
			all = append(all, int32(n.since+i))
		}
	}
	return all
}

// covers reports whether an answer on these terms is about his record with the index.
func (t Terms) covers(index int) bool {
	if n := t.numbers; n != nil {
		return index >= n.since && n.live.Bit(index-n.since) == 1
	}
	return t.Shard.Count > 0 || index < t.Records
}

// whole reports whether t has all of a history's present numbers, and its loads.
func (t Terms) whole() bool { return t.numbers != nil && t.numbers.since == 0 }

// Admits reports whether an earlier answer still holds, for those of its records that Bob
// serves on the terms t. With no history that is [Terms.Agrees]. With one, t must be that of
// a [Fetched] about all his records, or it admits no answer of an earlier load.
func (t Terms) Admits(earlier Terms) similarity.Maybe[bool] {
	switch {
	case t.History && !earlier.History && t.showsAs(earlier): // his numbers were places, as those of the first load are
		return Terms{marks: t.past.origin}.SameEdition(earlier)
	case !t.whole() || !t.showsAs(earlier):
		return t.Agrees(earlier)
	}
	known := slices.ContainsFunc(t.numbers.loads, func(l Load) bool { return string(l.ID[:]) == earlier.past.load })
	return similarity.Maybe[bool]{Value: known, Known: true}
}

// lacks reports whether answers that t admits, all about one record of hers and one part, leave
// out any record that Bob serves. If so it returns the latest load that she can ask since.
func (t Terms) lacks(answers []*Fetched) (since int, lacks bool) {
	if !t.whole() {
		return 0, len(answers) == 0
	}
	missing, covered := new(big.Int).Set(t.numbers.live), new(big.Int)
	for _, f := range answers {
		if n := f.Terms.numbers; n != nil {
			missing.AndNot(missing, covered.Lsh(n.live, uint(n.since)))
		} else {
			first := uint(t.numbers.loads[0].Last)
			missing.Rsh(missing, first).Lsh(missing, first)
		}
	}
	first := int(missing.TrailingZeroBits())
	for _, l := range t.numbers.loads {
		if l.Last <= first {
			since = l.Last
		}
	}
	return since, missing.Sign() != 0
}
