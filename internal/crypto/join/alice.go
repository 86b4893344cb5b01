package join

import (
	"context"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/crypto/chacha20"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/oprf"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// Blinds is the seed of all Alice's blinds in one request. Each element of each part takes
// its own 32 bytes of the seed's ChaCha20 stream, so she need not keep a scalar for each.
type Blinds [chacha20.KeySize]byte

func (b *Blinds) scalars(part, lo, hi int) []ristretto.Scalar {
	var nonce [chacha20.NonceSize]byte
	binary.BigEndian.PutUint32(nonce[:], uint32(part))
	stream, _ := chacha20.NewUnauthenticatedCipher(b[:], nonce[:]) // only a wrong length fails
	const perBlock = 2
	stream.SetCounter(uint32(lo / perBlock))
	skipped := lo % perBlock
	random := make([]byte, (skipped+hi-lo)*ristretto.Size)
	stream.XORKeyStream(random, random)
	scalars := make([]ristretto.Scalar, hi-lo)
	ristretto.ScalarsFrom(scalars, random[skipped*ristretto.Size:])
	return scalars
}

// Blind is step 1 for the elements of a part from lo up to hi. Those past its end are padding.
func (b *Blinds) Blind(t *joinkey.Table, part, lo, hi int) []oprf.Blinded {
	return oprf.Blind(inputs(t, part, lo, hi, nil), b.scalars(part, lo, hi))
}

// Unblind takes the blinds off some elements of a part, from the given one on. Neither
// its work nor its failure depends on her keys, so she may do it while Bob can watch.
func (b *Blinds) Unblind(ctx context.Context, part, first int, in []oprf.Evaluated) ([]oprf.Unblinded, error) {
	out := make([]oprf.Unblinded, len(in))
	return out, parallel.Chunks(ctx, len(in), 4*grain, func(lo, hi int) error {
		some, err := oprf.Unblind(in[lo:hi], b.scalars(part, first+lo, first+hi))
		copy(out[lo:], some)
		return err
	})
}

// An Opener is step 4 for one response. What it does depends on her keys, in ways that
// Bob can choose, so he must not be able to watch.
type Opener struct {
	cards  sortedList
	opened []atomic.Pointer[openCard]
}

type openCard struct {
	*Card
	secret secret
}

// NewOpener takes over Bob's cards, each of the given size.
func NewOpener(cards []byte, size int) (*Opener, error) {
	list, err := newSortedList(cards, size, cardTagSize)
	return &Opener{list, make([]atomic.Pointer[openCard], len(cards)/size)}, err
}

func (o *Opener) open(s secret) (*Card, error) {
	tag := s.cardTag()
	at, sealed := o.cards.find(&tag)
	if sealed == nil {
		return nil, errCard
	}
	if known := o.opened[at].Load(); known != nil && known.secret == s {
		return known.Card, nil
	}
	card, err := s.open(sealed, len(o.opened))
	if err == nil {
		o.opened[at].Store(&openCard{card, s})
	}
	return card, err
}

// Opened calls each with every card that has been opened.
func (o *Opener) Opened(each func(*Card)) {
	for i := range o.opened {
		if c := o.opened[i].Load(); c != nil {
			each(c.Card)
		}
	}
}

// Links looks up her keys of one part among his entries. The element of her table that
// her element i of the request stands for is elements[i], which is negative if there is none.
func (o *Opener) Links(
	ctx context.Context, t *joinkey.Table, part int, elements []int32, prf Finalize, entries []byte, tagSize int,
) (*joinkey.Links, error) {
	list, err := newSortedList(entries, EntrySize(tagSize), tagSize)
	if err != nil {
		return nil, err
	}
	var (
		mu    sync.Mutex
		links joinkey.Links
		// common has the keys with several holders, which are looked up once however often she has them.
		common sync.Map
	)
	type hit struct {
		element int32
		holders joinkey.Holders
	}
	const share = 8 * grain
	found := make([][]hit, (len(elements)+share-1)/share)
	err = parallel.Chunks(ctx, len(elements), share, func(lo, hi int) (err error) {
		var records []uint32
		return probe{t, part, prf, &list}.each(elements[lo:hi], lo, func(element int32, input *[InputSize]byte, y []byte) error {
			if records, err = o.holders(records[:0], &list, y, 2); err != nil {
				return err
			}
			if len(records) == 1 {
				found[lo/share] = append(found[lo/share], hit{element, links.Keep(records)})
				return nil
			}
			holders, known := common.Load(*input)
			if !known {
				if records, err = o.holders(records, &list, y, joinkey.MaxHolders+1); err != nil {
					return err
				}
				mu.Lock()
				holders = links.Keep(records)
				mu.Unlock()
				common.Store(*input, holders)
			}
			found[lo/share] = append(found[lo/share], hit{element, holders.(joinkey.Holders)})
			return nil
		})
	})
	for _, h := range slices.Concat(found...) {
		links.Add(int(h.element), h.holders)
	}
	return &links, err
}

// holders goes on with the list of records that have the key with the PRF value y, until it has the most.
func (o *Opener) holders(records []uint32, entries *sortedList, y []byte, most uint32) ([]uint32, error) {
	for c := uint32(len(records)); c < most; c++ {
		tag, mask := entryKeys(y, c)
		_, entry := entries.find(&tag)
		if entry == nil {
			break
		}
		if c == joinkey.MaxHolders {
			return nil, errors.New("it has too many records under one key")
		}
		subtle.XORBytes(mask[:], mask[:], entry[entries.tagSize:])
		card, err := o.open(mask)
		if err != nil {
			return nil, err
		}
		records = append(records, uint32(card.Number))
	}
	slices.Sort(records)
	if len(slices.Compact(records)) < len(records) {
		return nil, errors.New("it has one record twice under a key")
	}
	return records, nil
}
