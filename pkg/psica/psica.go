// Package psica holds the steps of the private set intersection cardinality
// protocol of De Cristofaro, Gasti and Tsudik (2012), over ristretto255:
//
//  1. Alice draws r and sends H(a)^r for each of her items.
//  2. Bob draws s, raises each of those to s and shuffles them. He sends them
//     with a tag H'(H(b)^s) for each of his items, sorted.
//  3. Alice raises each reply to 1/r, takes H', and counts the matches.
//
// It is secure against a party that follows the steps. Each step uses every
// core, and may be given its input a piece at a time. Neither party's items may
// repeat. Package protocol carries the steps over a connection.
package psica

import (
	"context"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// grain is the number of elements that one goroutine takes at a time.
const grain = 256

// Blinded is one of Alice's items under her key: H(a)^r.
type Blinded [ristretto.Size]byte

// Reply is one of Alice's items under both keys: H(a)^rs.
type Reply [ristretto.Size]byte

// The faults that the steps find in the other party's message.
var (
	ErrInvalidPoint  = errors.New("invalid point: not the canonical encoding of a group element other than the identity")
	ErrRepeatedPoint = errors.New("a point is repeated")
	ErrUnsortedTags  = errors.New("the tags are out of order")
)

// An AliceKey is Alice's r. She needs a new one for each set that she blinds, or
// Bob would see how her sets overlap.
type AliceKey struct{ r, inverse ristretto.Scalar }

// NewAliceKey draws a key.
func NewAliceKey() *AliceKey {
	r := ristretto.RandomScalar()
	return &AliceKey{r, r.Inverse()}
}

// Secret returns the key, for Alice to store until the response comes.
func (k *AliceKey) Secret() [32]byte { return k.r.Bytes() }

// RestoreAliceKey returns the key with the given Secret.
func RestoreAliceKey(secret [32]byte) (*AliceKey, error) {
	r, err := ristretto.ParseScalar(secret)
	if err != nil {
		return nil, err
	}
	return &AliceKey{r, r.Inverse()}, nil
}

// Blind is step 1.
func (k *AliceKey) Blind(ctx context.Context, items [][]byte) ([]Blinded, error) {
	points := make([]Blinded, len(items))
	return points, parallel.Chunks(ctx, len(items), grain, func(lo, hi int) error {
		ristretto.HashMul(points[lo:hi], items[lo:hi], k.r)
		return nil
	})
}

// Unblind is step 3 up to the count: it returns the tags of Alice's items under
// Bob's key, in his shuffled order.
func (k *AliceKey) Unblind(ctx context.Context, replies []Reply) ([]Tag, error) {
	return tagEach(ctx, len(replies), func(out []keyed, lo, hi int) error {
		return explain(ristretto.Mul(out, replies[lo:hi], k.inverse))
	})
}

// A BobKey is Bob's s, good for one set of Alice's against one set of his. With
// a key shared between pairs, she would see how his sets overlap.
//
// Tags may be called at any time, and concurrently with the other methods.
type BobKey struct {
	s      ristretto.Scalar
	raised []Reply // in Alice's order, so they leave only through Replies
	spent  bool
}

// NewBobKey draws a key.
func NewBobKey() *BobKey { return &BobKey{s: ristretto.RandomScalar()} }

// Secret returns the key, for Bob to store beside tags that he made in advance.
func (k *BobKey) Secret() [32]byte { return k.s.Bytes() }

// ReuseBobKey returns an unspent key with the given Secret. Every exchange under
// one secret can be linked to the others, even by an honest Alice.
func ReuseBobKey(secret [32]byte) (*BobKey, error) {
	s, err := ristretto.ParseScalar(secret)
	if err != nil {
		return nil, err
	}
	return &BobKey{s: s}, nil
}

// Raise begins step 2 on some more of Alice's points. It panics if the key is
// spent, as it is after an error.
func (k *BobKey) Raise(ctx context.Context, points []Blinded) error {
	k.checkUnspent()
	have := len(k.raised)
	k.raised = slices.Grow(k.raised, len(points))[:have+len(points)]
	err := parallel.Chunks(ctx, len(points), grain, func(lo, hi int) error {
		return explain(ristretto.Mul(k.raised[have+lo:have+hi], points[lo:hi], k.s))
	})
	k.spent = err != nil
	return err
}

// Replies returns all the raised points, shuffled, and spends the key.
func (k *BobKey) Replies() ([]Reply, error) {
	shuffle(k.raised)
	return k.RepliesInOrder()
}

// RepliesInOrder is Replies without the shuffle, so it shows Alice which of her
// items he holds.
func (k *BobKey) RepliesInOrder() ([]Reply, error) {
	k.checkUnspent()
	replies := k.raised
	k.raised, k.spent = nil, true
	// Raising is one to one, so a repeat here is a repeat of Alice's. Looking only
	// after any shuffle keeps the search from betraying it.
	if hasRepeat(replies) {
		return nil, ErrRepeatedPoint
	}
	return replies, nil
}

// Tags returns the tag of each item. Bob must send them in the order of
// [SortTags], which says nothing of the items.
func (k *BobKey) Tags(ctx context.Context, items [][]byte) ([]Tag, error) {
	return tagEach(ctx, len(items), func(out []keyed, lo, hi int) error {
		ristretto.HashMul(out, items[lo:hi], k.s)
		return nil
	})
}

func (k *BobKey) checkUnspent() {
	if k.spent {
		panic("psica: use of a spent BobKey")
	}
}

func explain(err error) error {
	if err != nil {
		return ErrInvalidPoint
	}
	return nil
}
