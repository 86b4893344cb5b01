package protocol

import (
	"github.com/espresso-psi/espresso/pkg/record"
)

// A layout is all that fixes the order and size of a query's data. It is public once
// Bob has accepted, and both parties work from it alike.
type layout struct {
	parameters
	protocol protocol
	extent
	alice, bob side

	answer answer
	// stored is about the number of items in Bob's records. Only he knows it.
	stored int64
}

// An extent is what a request's header declares.
type extent struct {
	// It counts as guesses over perRecord records.
	guesses   int64
	perRecord int
	// marked says that he shows his version, whether or not she asks.
	marked bool
	// Her data starts with the size of each record if it is listed. It may instead have
	// parts, counting from 0, of so many elements each.
	listed   bool
	parts    []int
	elements int
	// upgrade is her hint if Bob does not know the protocol, where it is not his own.
	upgrade string
}

func (x extent) charge() int { return int((x.guesses + int64(x.perRecord) - 1) / int64(x.perRecord)) }

func (x extent) allElements() int64 { return int64(len(x.parts)) * int64(x.elements) }

// layoutOf returns as much of a layout as a request's header gives.
func layoutOf(h hello) (p layout, err error) {
	p = layout{parameters: h.Query, alice: side{records: h.Records, fixed: h.Query.fixedLength()}}
	if p.protocol, err = h.Query.lookUp(); err == nil {
		p.extent, err = p.protocol.extent(h)
	}
	return p, err
}

// A side is the extent of one party's lists.
type side struct {
	records int
	fixed   int   // the number of items in each list, or else
	sizes   []int // that number for each record
}

func (s side) length(record int) int {
	if s.fixed > 0 {
		return s.fixed
	}
	return s.sizes[record]
}

// items is the sum of the lengths.
func (s side) items() (n int64) {
	if s.fixed > 0 {
		return int64(s.fixed) * int64(s.records)
	}
	for _, size := range s.sizes {
		n += int64(size)
	}
	return n
}

// declared returns the extent of Alice's records as she states it: for sets their
// sizes, even where the last round is on sketches of them.
func (p layout) declared() side {
	if total := p.allElements(); total > 0 {
		return side{records: 1, sizes: []int{int(total)}}
	}
	if p.Form.Kind == record.KindSet {
		return side{records: p.alice.records, sizes: p.alice.sizes}
	}
	return p.alice
}

func (p layout) pairs() float64 { return float64(p.alice.records) * float64(p.bob.records) }

// herItems and hisItems count each party's items once for each pair that they are in.
func (p layout) herItems() float64 { return float64(p.alice.items()) * float64(p.bob.records) }
func (p layout) hisItems() float64 { return float64(p.bob.items()) * float64(p.alice.records) }
