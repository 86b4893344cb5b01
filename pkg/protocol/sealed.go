package protocol

import (
	"context"
	"crypto/cipher"
	"errors"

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

// receiveSealed reads her key, each of her records and the end, and begins the response.
func receiveSealed[R encryptedSet | [][]sealed.Ciphertext](
	q *answering, receive func(i int) (R, error),
) (sealer *sealed.Sealer, hers []R, err error) {
	var public sealed.PublicKey
	if _, err := q.in.Read(public[:]); err != nil {
		return nil, nil, err
	}
	if sealer, err = sealed.NewSealer(public); err != nil {
		return nil, nil, err
	}
	for i := range q.layout.alice.records {
		encrypted, err := receive(i)
		if err != nil {
			return nil, nil, err
		}
		hers = append(hers, encrypted)
	}
	return sealer, hers, q.endAndBegin()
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

// Bob can make what Alice decrypts, and so any failure that follows from it, depend
// on her input. So nothing that he can see may turn on it. She decrypts only once her
// request is out. From the first such failure she gives no more rows, but reads and
// computes as before, and reports it only after the end of the response.

// readSealed fills data with what she is about to decrypt.
func (r *receiving) readSealed(data []byte) error {
	if _, err := r.in.Read(data); err != nil {
		return err
	}
	if r.alice.writing.Load() {
		return errors.New("it answers a request that has not ended")
	}
	return nil
}

// An opening is a piece of a sealed response, and what Alice does with it.
type opening[T bool | int] struct {
	size, weight int
	// stride is the number of bytes from one of its points to the next.
	stride int
	cipher cipher.Stream // or nil
	// open runs on any core, and use is given its results in order.
	open func([]byte) ([]T, error)
	use  func([]T) error
}

// unseal reads the next piece of a sealed response.
func unseal[T bool | int](ctx context.Context, r *receiving, key *sealed.Key, o opening[T]) error {
	data := make([]byte, o.size)
	if err := r.readSealed(data); err != nil {
		return err
	}
	if o.cipher != nil {
		o.cipher.XORKeyStream(data, data)
	}
	// What follows a failure may not be points, on which she would be done much sooner.
	for at, point := 0, key.Public(); at < len(data) && r.spoiled != nil; at += o.stride {
		copy(data[at:], point[:])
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
