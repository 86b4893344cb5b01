// Package protocol runs Alice and Bob over any reader and writer. Alice asks, and
// learns the score of each of her records against each of Bob's; Bob answers, and
// does not. The query decides the protocol:
//
//   - sets and sketches go by PSI-CA, in package psica;
//   - vectors go by package hamming, or by PSI-CA on a sample of their positions;
//   - a blind sketch takes two rounds of PSI-CA.
//
// Neither side sets a deadline or waits for end-of-file. A context stops the
// computing; to interrupt a blocked read or write, close the connection.
// docs/protocol.md describes the bytes, and docs/security.md who learns what.
package protocol

import (
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// version is that of the wire protocol, and of the files that share its framing.
const version = 1

// The protocols, as a request names them.
const (
	protocolPSICA   = "psica"
	protocolSample  = "sample"
	protocolHamming = "hamming"
	protocolBlind   = "blind"
)

// A shape is what a query asks for, whatever its number of records. It is public,
// and compares with ==.
type shape struct {
	Protocol  string      `msgpack:"protocol"`
	Form      record.Form `msgpack:"form"`
	Sample    int         `msgpack:"sample,omitempty"`
	Seed      uint64      `msgpack:"seed,omitempty"`
	Rotations int         `msgpack:"rotations,omitempty"`
	// K is the length of a blind sketch.
	K int `msgpack:"k,omitempty"`
}

// shapeOf returns the shape of a query under the rule, with a blind sketch of
// length k if that is not 0.
func shapeOf(rule similarity.Rule, k int) shape {
	s := shape{Protocol: protocolPSICA, Form: rule.Form, Rotations: rule.Rotations, K: k}
	switch {
	case k != 0:
		s.Protocol = protocolBlind
	case rule.Sample != 0:
		s.Protocol, s.Sample, s.Seed = protocolSample, rule.Sample, rule.Seed
	case rule.Form.Kind == record.KindVector:
		s.Protocol = protocolHamming
	}
	return s
}

func (s shape) rule() similarity.Rule {
	return similarity.Rule{Form: s.Form, Sample: s.Sample, Seed: s.Seed, Rotations: s.Rotations}
}

func (s shape) vectors() hamming.Shape { return hamming.Shape{Form: s.Form, Rotations: s.Rotations} }

var errBottom = errors.New("a bottom sketch can be scored only in the clear, by jaccard")

func (s shape) validate() error {
	if err := s.rule().Validate(); err != nil {
		return err
	}
	switch {
	case s != shapeOf(s.rule(), s.K):
		return fmt.Errorf("the protocol %q does not go with a %s and these parameters", s.Protocol, s.Form)
	case s.Form.Scheme == record.Bottom:
		return errBottom
	case s.K != 0 && s.Form.Kind != record.KindSet:
		return fmt.Errorf("a blind sketch is drawn from a set, not from a %s", s.Form)
	case s.K < 0 || s.K > record.MaxLength:
		return fmt.Errorf("a blind sketch's length is %d, not from 1 to %d", s.K, record.MaxLength)
	case s.Protocol == protocolHamming:
		return s.vectors().Validate()
	}
	return nil
}

// runs is the number of PSI-CA lists that a record makes: for a sample with
// masks, one of the symbols and one of the valid positions.
func (s shape) runs() int {
	if s.Protocol == protocolSample && s.Form.Masked {
		return 2
	}
	return 1
}

// perPair is the number of PSI-CA exchanges for a pair of records: each run at
// each turn of Bob's record.
func (s shape) perPair() int { return s.runs() * (2*s.Rotations + 1) }

// fixedLength is the number of items in every list of the last round, or 0 for
// sets, whose sizes are sent.
func (s shape) fixedLength() int {
	switch s.Protocol {
	case protocolBlind:
		return s.K
	case protocolSample:
		return s.Sample
	}
	return s.Form.Length
}

// hello opens a request.
type hello struct {
	Version int    `msgpack:"version"`
	ID      []byte `msgpack:"id"`
	Query   shape  `msgpack:"query"`
	Records int    `msgpack:"records"`
}

const idSize = 16

// accept opens a response.
type accept struct {
	Version int    `msgpack:"version"`
	ID      []byte `msgpack:"id"`
	Records int    `msgpack:"records"`
	Shard   int    `msgpack:"shard,omitempty"`
	Shards  int    `msgpack:"shards,omitempty"`
	// Sizes and Names say what the data begins with, for each of Bob's records.
	Sizes bool `msgpack:"sizes,omitempty"`
	Names bool `msgpack:"names,omitempty"`
	// Padded says that the sizes have been rounded up.
	Padded bool `msgpack:"padded,omitempty"`
}

// A Shard is the part of a collection that one Bob serves: every Count-th record
// from the Index-th, counting from 1. The zero value is the whole collection.
type Shard struct{ Index, Count int }

// Holds reports whether the shard has the collection's record i, counting from 0.
func (s Shard) Holds(i int) bool { return s.Count == 0 || i%s.Count == s.Index-1 }

// place returns where the shard's record j stands in the collection.
func (s Shard) place(j int) int {
	if s.Count == 0 {
		return j
	}
	return j*s.Count + s.Index - 1
}

func (s Shard) validate() error {
	if s != (Shard{}) && (s.Index < 1 || s.Index > s.Count || s.Count > 1<<20) {
		return fmt.Errorf("there is no shard %d of %d", s.Index, s.Count)
	}
	return nil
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

// A plan is the order and size of the PSI-CA exchanges of a query, which both
// parties work out alike: by Alice's record, Bob's record, turn and run.
type plan struct {
	shape
	alice, bob side
}

func (p plan) tagSize() int {
	return psica.TagSize(uint64(p.alice.items())*uint64(p.perPair()), uint64(p.bob.items()))
}

// work is the number of group operations that Bob needs for the last round. One
// of them takes about as long as 4 KiB of a table.
func (p plan) work() float64 {
	n, m := float64(p.alice.records), float64(p.bob.records)
	if p.Protocol == protocolHamming {
		return n * (float64(p.vectors().Pads()+p.Form.Length) + m*float64(p.vectors().TableBytes())/4096)
	}
	return float64(p.perPair()) * (float64(p.alice.items())*m + float64(p.bob.items())*n)
}
