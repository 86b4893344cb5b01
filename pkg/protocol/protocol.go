// Package protocol runs Alice and Bob over any reader and writer. Alice asks, and
// learns the score of each of her records against each of Bob's, or as much of it
// as he allows. Bob answers, and learns no score.
//
// Her query chooses among the [Protocols], and his [Config] says which he answers.
// Each protocol has a file of its own, with both parties' steps in order.
//
// Neither side sets a deadline or waits for end-of-file. A context stops the
// computing; to interrupt a blocked read or write, close the connection.
// docs/reference/protocol.md describes the bytes, and docs/reference/security.md who learns what.
package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Protocols is a set of protocols.
type Protocols uint

// The protocols. The sealed ones hold against an Alice who has changed her program,
// and the others only against one who follows them.
const (
	PSICA          Protocols = 1 << iota // sets and whole sketches, by package psica
	Sample                               // PSI-CA on some positions of vectors
	Hamming                              // vectors and b-bit sketches, by package hamming
	Blind                                // sets, sketched under a key of Bob's in a first round
	Items                                // PSI-CA with no shuffle, which shows her the shared items
	SealedSets                           // sets, by package sealed
	SealedSketches                       // whole sketches, likewise
	SealedVectors                        // vectors and b-bit sketches, likewise
	Join                                 // whole collections, with a row only for each pair that shares a key
	FastJoin                             // the same from a vector OLE: far less work, and about twice the guesses for a cheat

	// Unsealed is the protocols that give an honest Alice scores.
	Unsealed = PSICA | Sample | Hamming | Blind
	// Sealed is those that give any Alice no more than Bob allows.
	Sealed = SealedSets | SealedSketches | SealedVectors
)

// A protocol is a row of the table.
type protocol struct {
	name string // as a request has it
	id   Protocols
	// stateVersion is the first of the state file that has it, which is the one written.
	stateVersion int
	steps
}

// table is the one place where a name meets its steps. A name that is not here is
// refused, and so is a query that none of these suits.
var table = []protocol{
	{"psica", PSICA, 1, psicaSteps{}},
	{"sample", Sample, 1, sampleSteps{}},
	{"hamming", Hamming, 1, hammingSteps{}},
	{"blind", Blind, 1, blindSteps{}},
	{"items", Items, 2, itemsSteps{}},
	{"sealed-set", SealedSets, 2, sealedSetSteps{}},
	{"sealed-sketch", SealedSketches, 2, sealedSketchSteps{}},
	{"sealed-vector", SealedVectors, 2, sealedVectorSteps{}},
	{joinName, Join, 3, joinSteps{}},
	{fastName, FastJoin, 4, fastSteps{}},
}

// steps is what a protocol does between the header of a message and its end.
type steps interface {
	family
	// suits reports whether the protocol is for queries of this form and with these
	// parameters, and if so any reason why it cannot run this one.
	suits(s parameters) (bool, error)
	cost(p layout) cost
	newAsker(s parameters) asker
	// answer is Bob's half. It must call q.begin before it writes any data.
	answer(ctx context.Context, q *answering) error
}

// A family is the protocols whose queries are declared, charged, kept and opened alike.
// The steps of each embed [pairwise] or [joined].
type family interface {
	// chosen returns the protocols that q asks for, and restoreQuery makes q ask for one.
	chosen(q Query, s parameters) (Protocols, error)
	restoreQuery(q *Query, id Protocols)
	// parts returns the number into which a query can cut each record like r.
	parts(r record.Record) int
	// declare completes Alice's header, and extent is what either party makes of that.
	declare(a *Alice) error
	extent(h hello) (extent, error)
	// batch returns the costliest query that is left if she cuts p into batches of n records.
	batch(p layout, n int) layout
	// writeDirectory sends what Bob says of all his records, ahead of the answer.
	writeDirectory(q *answering) error
	// deliver gives the rows of the response that talk reads. It may hang up first.
	deliver(ctx context.Context, a *Alice, emit emitter, talk func() error, hangUp func()) error
	// keep copies a response's data to her spool, and open gives the rows of those so kept.
	keep(ctx context.Context, r *receiving) error
	open(ctx context.Context, k kept) error
}

type emitter = func(similarity.Row) error

// An asker is Alice's half of one query, with its keys.
type asker interface {
	// add draws the keys for her next record, and restore reads them from a state file.
	add(r record.Record) error
	restore(in *wire.Reader) error
	// store writes what restore reads, for her record i.
	store(out *wire.Writer, i int)

	send(ctx context.Context, s *sending) error
	receive(ctx context.Context, r *receiving) error
}

// A cost is what a query would cost Bob.
type cost struct {
	// held is how many items of Alice's, or their like in memory, Bob has to hold.
	held int64
	// work is his group operations for the last round, and earlier those before it.
	work, earlier float64
	// bytes is about the size of the response.
	bytes float64
	// cheating says, in words for Bob, what more she learns by changing her program.
	cheating string
}

// callWork is what the arithmetic on a list costs beyond its items, however few, in
// group operations.
const callWork = 8

// named returns the protocol with the name.
func named(name string) (protocol, bool) {
	for _, p := range table {
		if p.name == name {
			return p, true
		}
	}
	return protocol{}, false
}

// choose returns the protocol, among the given ones, that suits s.
func choose(s parameters, among Protocols) (protocol, bool) {
	for _, p := range table {
		if suits, _ := p.suits(s); suits && p.id&among != 0 {
			return p, true
		}
	}
	return protocol{}, false
}
