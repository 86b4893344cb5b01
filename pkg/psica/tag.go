package psica

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

const tagDomain = "espresso-psi-v1-tag"

// keyed is an item under Bob's key alone: H(x)^s.
type keyed [ristretto.Size]byte

// A Tag is H'(H(x)^s). Only its first [TagSize] bytes need be sent.
type Tag [16]byte

// tagEach applies H' to n elements, which compute supplies a range at a time.
func tagEach(ctx context.Context, n int, compute func(out []keyed, lo, hi int) error) ([]Tag, error) {
	tags := make([]Tag, n)
	return tags, parallel.Chunks(ctx, n, grain, func(lo, hi int) error {
		elements := make([]keyed, hi-lo)
		if err := compute(elements, lo, hi); err != nil {
			return err
		}
		var input [len(tagDomain) + ristretto.Size]byte
		copy(input[:], tagDomain)
		for i := range elements {
			copy(input[len(tagDomain):], elements[i][:])
			sum := sha256.Sum256(input[:])
			tags[lo+i] = Tag(sum[:])
		}
		return nil
	})
}

// TagSize returns the number of bytes of each tag at which a query has less than
// a 2^-40 chance of any false match, if it compares each of aliceItems with each
// of bobItems.
func TagSize(aliceItems, bobItems uint64) int {
	hi, lo := bits.Mul64(aliceItems, bobItems)
	length := bits.Len64(lo)
	if hi > 0 {
		length = 64 + bits.Len64(hi)
	}
	return min((40+length+7)/8, len(Tag{}))
}

// SortTags puts tags in ascending order.
func SortTags(tags []Tag) {
	slices.SortFunc(tags, func(a, b Tag) int { return number(&a).compare(number(&b)) })
}

type uint128 struct{ hi, lo uint64 }

func number(t *Tag) uint128 {
	return uint128{binary.BigEndian.Uint64(t[:8]), binary.BigEndian.Uint64(t[8:])}
}

func (a uint128) compare(b uint128) int {
	if a.hi != b.hi {
		return cmp.Compare(a.hi, b.hi)
	}
	return cmp.Compare(a.lo, b.lo)
}

// A Counter finishes step 3. It takes Bob's tags a piece at a time, and keeps none.
type Counter struct {
	mine    []Tag
	mask    uint128
	last    uint128
	matches int
}

// NewCounter returns a Counter that compares the first size bytes of each tag.
// It takes over mine, the tags that Alice has unblinded.
func NewCounter(mine []Tag, size int) *Counter {
	var mask Tag
	for i := range size {
		mask[i] = 0xff
	}
	SortTags(mine)
	return &Counter{mine: mine, mask: number(&mask)}
}

// Add counts the matches among Bob's next tags.
func (c *Counter) Add(theirs []Tag) error {
	cut := func(t *Tag) uint128 {
		n := number(t)
		return uint128{n.hi & c.mask.hi, n.lo & c.mask.lo}
	}
	for i := range theirs {
		tag := cut(&theirs[i])
		if tag.compare(c.last) < 0 {
			return ErrUnsortedTags
		}
		c.last = tag
		for len(c.mine) > 0 && cut(&c.mine[0]).compare(tag) < 0 {
			c.mine = c.mine[1:]
		}
		if len(c.mine) > 0 && cut(&c.mine[0]) == tag {
			c.mine = c.mine[1:]
			c.matches++
		}
	}
	return nil
}

// Matches returns the size of the intersection, once all Bob's tags are added.
func (c *Counter) Matches() int { return c.matches }
