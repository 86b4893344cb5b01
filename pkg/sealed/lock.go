package sealed

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// For a ciphertext (C, D) and a list of accepted plaintexts M_t, Bob draws fresh
// ρ ≠ 0 and u, and sends
//
//	U = ρC + uG    and, sorted, a tag of each    Z_t = ρ(D - M_t) + uP
//
// If (C, D) holds M, then Z_t = xU + ρ(M - M_t). U is uniform and says nothing of ρ,
// so Z_t is xU where M_t = M, and otherwise a point that Alice cannot guess. The
// lock opens if her tag of xU is in the list.

const tagDomain = "espresso-psi-v1-lock"

// A LockShape fixes the size of a lock: U, and then its tags. It is public.
type LockShape struct {
	// Tags is the number of accepted plaintexts, and TagSize the bytes of each tag.
	Tags, TagSize int
}

// NewLockShape cuts the tags to the length at which a query with so many locks has
// less than a 2^-40 chance of any false opening.
func NewLockShape(locks float64, tags int) LockShape {
	_, length := math.Frexp(locks * float64(tags)) // the number of bits in the product
	return LockShape{tags, min((40+length+7)/8, tagLimit)}
}

// Size returns the number of bytes in a lock.
func (s LockShape) Size() int { return pointSize + s.Tags*s.TagSize }

// lockPoints are half of U, Z_0 and Z_1 - Z_0 for a batch of locks. The scalars
// drawn are half of ρ and u, which are as random, because twice a point is far
// quicker to encode than the point itself.
type lockPoints struct{ u, z, step, term ristretto.Points }

// lock sets w.lock for the ciphertexts e, from which M_0 has been subtracted. With
// consecutive, the lock also accepts M_0 + G, M_0 + 2G and so on.
func (s *Sealer) lock(w *workspace, e *ciphertexts, consecutive bool) {
	n, l := e.c.Len(), &w.lock
	fresh := w.draw(2 * n)
	rho, u := fresh[:n], fresh[n:]

	l.u.Mul(&e.c, rho...)
	l.term.MulBase(ristretto.Generator(), u)
	l.u.Add(&l.u, &l.term)

	l.z.Mul(&e.d, rho...)
	l.term.MulBase(s.p, u)
	l.z.Add(&l.z, &l.term)

	if consecutive { // Z_(t+1) = Z_t - ρG
		l.term.MulBase(ristretto.Generator(), rho)
		l.step.SetIdentity(n)
		l.step.Sub(&l.step, &l.term)
	}
}

// locks returns a lock on each of w.e, from which M_0 has been subtracted.
func (s *Sealer) locks(w *workspace, shape LockShape) []byte {
	n, size := w.e.c.Len(), shape.Size()
	s.lock(w, &w.e, shape.Tags > 1)
	out := make([]byte, n*size+tagLimit)

	z := w.encodings(n * shape.Tags)
	if shape.Tags > 1 {
		ristretto.EncodeRuns(z, &w.lock.z, &w.lock.step, shape.Tags)
	} else {
		w.lock.z.EncodeDoubled(z)
	}
	room := resize(&w.tags, 2*shape.Tags)
	tags, sorted := room[:shape.Tags], room[shape.Tags:]
	for i := range n {
		for t := range tags {
			tags[t] = tagOf(&z[i*shape.Tags+t])
		}
		// In the order of t, the place of the tag that matches would be the count.
		sortTags(sorted, tags, &w.indices)
		for t, tag := range sorted {
			tag.put(out[i*size+pointSize+t*shape.TagSize:]) // what follows covers the part not sent
		}
	}

	u := w.encodings(n)
	w.lock.u.EncodeDoubled(u)
	for i := range u {
		copy(out[i*size:], u[i][:])
	}
	return out[:n*size]
}

// Open reports, for each of a batch of locks, whether it opens.
func (k *Key) Open(locks []byte, shape LockShape) ([]bool, error) {
	w := acquire()
	defer w.release()
	size := shape.Size()
	xu, err := k.multiply(w, locks, size)
	if err != nil {
		return nil, err
	}
	opened := make([]bool, len(xu))
	for i := range opened {
		opened[i] = tagOf(&xu[i]).isAmong(locks[i*size+pointSize:(i+1)*size], shape.TagSize)
	}
	return opened, nil
}

// multiply returns xU for the U at the start of each lock of the given size.
func (k *Key) multiply(w *workspace, locks []byte, size int) ([]encoding, error) {
	points := w.encodings(len(locks) / size)
	for i := range points {
		points[i] = encoding(locks[i*size:])
	}
	if ristretto.Mul(points, points, k.x) != nil {
		return nil, ErrInvalidPoint
	}
	return points, nil
}

// A tag is the start of the hash of a point, as a big-endian number.
type tag struct{ high, low uint64 }

const tagLimit = 16

func tagOf(point *encoding) tag {
	var input [len(tagDomain) + pointSize]byte
	copy(input[:], tagDomain)
	*(*encoding)(input[len(tagDomain):]) = *point
	sum := sha256.Sum256(input[:])
	return tag{binary.BigEndian.Uint64(sum[:]), binary.BigEndian.Uint64(sum[8:])}
}

func (t tag) put(out []byte) {
	binary.BigEndian.PutUint64(out, t.high)
	binary.BigEndian.PutUint64(out[8:], t.low)
}

// isAmong looks at every tag of the list, wherever the match is.
func (t tag) isAmong(list []byte, size int) bool {
	var whole [tagLimit]byte
	t.put(whole[:])
	mine, found := whole[:size], false
	for ; len(list) > 0; list = list[size:] {
		// The first bytes settle nearly every comparison.
		if binary.BigEndian.Uint32(list) == uint32(t.high>>32) && string(list[:size]) == string(mine) {
			found = true
		}
	}
	return found
}

// sortTags sets out to the tags in ascending order. They are uniform, so dealing
// them into buckets by their first bits leaves little for an insertion sort.
func sortTags(out, tags []tag, scratch *[]uint32) {
	width := bits.Len(uint(len(tags)))
	starts := resize(scratch, 1<<width+1)
	clear(starts)
	for _, t := range tags {
		starts[t.high>>(64-width)+1]++
	}
	for b := 1; b < len(starts); b++ {
		starts[b] += starts[b-1]
	}
	for _, t := range tags {
		b := t.high >> (64 - width)
		out[starts[b]] = t
		starts[b]++
	}
	for i := 1; i < len(out); i++ {
		t, j := out[i], i
		for ; j > 0 && (t.high < out[j-1].high || t.high == out[j-1].high && t.low < out[j-1].low); j-- {
			out[j] = out[j-1]
		}
		out[j] = t
	}
}
