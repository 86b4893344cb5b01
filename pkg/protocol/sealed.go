package protocol

import (
	"context"
	"crypto/cipher"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// What the sealed protocols share: Alice's one key, her ciphertexts on the wire,
// and the way in which she reads what Bob returns.

// sealedKey is the part of an asker that keeps the query's key. It is stored with
// her first record.
type sealedKey struct{ key *sealed.Key }

func (k *sealedKey) add(record.Record) error {
	if k.key == nil {
		k.key = sealed.NewKey()
	}
	return nil
}

func (k *sealedKey) store(out *wire.Writer, i int) {
	if i == 0 {
		writeSecret(out, k.key.Secret())
	}
}

func (k *sealedKey) restore(in *wire.Reader) (err error) {
	if k.key == nil {
		k.key, err = readSecret(in, sealed.RestoreKey)
	}
	return err
}

// sendKey starts her data, after any sizes, with P.
func (k *sealedKey) sendKey(s *sending) (*sealed.Sealer, error) {
	public := k.key.Public()
	if _, err := s.out.Write(public[:]); err != nil {
		return nil, err
	}
	return sealed.NewSealer(public)
}

func (q *answering) receiveKey() (*sealed.Sealer, error) {
	var public sealed.PublicKey
	if _, err := q.in.Read(public[:]); err != nil {
		return nil, err
	}
	return sealed.NewSealer(public)
}

// encrypt sends n ciphertexts, which compute makes a batch at a time.
func (s *sending) encrypt(ctx context.Context, n int, compute func(lo, hi int) []sealed.Ciphertext) error {
	return eachRange(n, sealed.Batch, func(lo, hi int) error {
		return s.batch.add(ctx, pointsJob(s.out, hi-lo, func() ([]sealed.Ciphertext, error) { return compute(lo, hi), nil }))
	})
}

// receiveCiphertexts reads n of them, in memory that grows as they arrive.
func (q *answering) receiveCiphertexts(n int) (pieces [][]sealed.Ciphertext, err error) {
	err = eachRange(n, sealed.Batch, func(lo, hi int) error {
		piece, err := readPoints[sealed.Ciphertext](q.in, hi-lo)
		pieces = append(pieces, piece)
		return err
	})
	return pieces, err
}

// reply sends what compute makes, through the cipher if that is not nil.
func (q *answering) reply(ctx context.Context, weight int, c cipher.Stream, compute func() []byte) error {
	var data []byte
	return q.batch.add(ctx, job{
		weight:  weight,
		compute: func() error { data = compute(); return nil },
		deliver: func() error {
			if c != nil {
				c.XORKeyStream(data, data)
			}
			_, err := q.out.Write(data)
			return err
		},
	})
}

// An opening is a piece of a sealed response, and what Alice does with it.
type opening[T bool | int] struct {
	size, weight int
	cipher       cipher.Stream // or nil
	// open runs on any core, and use is given its results in order.
	open func([]byte) ([]T, error)
	use  func([]T) error
}

// unseal reads the next piece of a sealed response.
//
// Bob can make what she decrypts, and so any failure that follows from it, depend
// on her input. So from the first such failure she gives no more rows, but reads on
// as before, and reports it only after the end of the response.
func unseal[T bool | int](ctx context.Context, r *receiving, o opening[T]) error {
	data := make([]byte, o.size)
	if _, err := r.in.Read(data); err != nil || r.spoiled != nil {
		return err
	}
	if o.cipher != nil {
		o.cipher.XORKeyStream(data, data)
	}
	var results []T
	var failure error
	return r.batch.add(ctx, job{
		weight:  o.weight,
		compute: func() error { results, failure = o.open(data); return nil },
		deliver: func() error {
			r.spoil(failure)
			if r.spoiled == nil {
				r.spoil(o.use(results))
			}
			r.advance(o.weight)
			return nil
		},
	})
}

// spoil keeps err for the end of the response, if it is the first failure.
func (r *receiving) spoil(err error) {
	if r.spoiled == nil {
		r.spoiled = err
	}
}
