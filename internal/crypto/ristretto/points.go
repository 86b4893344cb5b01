package ristretto

import (
	"crypto"
	_ "crypto/sha512" // for crypto.SHA512
	"crypto/subtle"
	"slices"
	"sync"

	"github.com/bwesterb/go-ristretto/edwards25519"
	xmd "github.com/cloudflare/circl/expander"
)

type extended = edwards25519.ExtendedPoint

// Points is a run of decoded elements, the identity allowed. The zero value is
// empty. Each setter resizes the receiver, reuses its memory, and lets it alias
// its arguments. Lengths that disagree panic.
type Points struct{ v []extended }

func (p *Points) resize(n int) { p.v = slices.Grow(p.v[:0], n)[:n] }

func sameLength(a, b int) {
	if a != b {
		panic("ristretto: lengths disagree")
	}
}

// Len returns the number of elements.
func (p *Points) Len() int { return len(p.v) }

// SetIdentity makes p n copies of the identity.
func (p *Points) SetIdentity(n int) {
	p.resize(n)
	for i := range p.v {
		p.v[i].SetZero()
	}
}

// Set makes p a copy of a.
func (p *Points) Set(a *Points) {
	p.resize(a.Len())
	copy(p.v, a.v)
}

// Decode sets p to the elements that in encodes, or returns [ErrInvalid].
func (p *Points) Decode(in [][Size]byte) error {
	p.resize(len(in))
	for i := range in {
		var back [Size]byte
		ok := p.v[i].SetRistretto(&in[i])
		p.v[i].RistrettoInto(&back)
		if !ok || back != in[i] {
			return ErrInvalid
		}
	}
	return nil
}

// Hash sets p[i] to H(msgs[i]), with the H of [HashMul].
func (p *Points) Hash(msgs [][]byte) {
	p.resize(len(msgs))
	expansion := xmd.NewExpanderMD(crypto.SHA512, []byte(Domain))
	for i, msg := range msgs {
		uniform := expansion.Expand(msg, 2*Size)
		var halves [2]extended
		for h := range halves {
			var r edwards25519.FieldElement
			var c edwards25519.CompletedPoint
			halves[h].SetCompleted(c.SetRistrettoElligator2(r.SetBytes((*[Size]byte)(uniform[h*Size:]))))
		}
		p.v[i].Add(&halves[0], &halves[1])
	}
}

// Add sets p[i] = a[i] + b[i].
func (p *Points) Add(a, b *Points) {
	sameLength(a.Len(), b.Len())
	p.resize(a.Len())
	for i := range p.v {
		p.v[i].Add(&a.v[i], &b.v[i])
	}
}

// Sub sets p[i] = a[i] - b[i].
func (p *Points) Sub(a, b *Points) {
	sameLength(a.Len(), b.Len())
	p.resize(a.Len())
	for i := range p.v {
		p.v[i].Sub(&a.v[i], &b.v[i])
	}
}

// Mul sets p[i] to a[i] times its key: one for all, or one for each.
func (p *Points) Mul(a *Points, keys ...Scalar) {
	checkBatch(a.Len(), a.Len(), keys)
	p.resize(a.Len())
	for i := range p.v {
		k, q := keys[i%len(keys)].Bytes(), a.v[i]
		p.v[i].ScalarMult(&q, &k)
	}
}

// MulBase sets p[i] to keys[i] times the base.
func (p *Points) MulBase(b *Base, keys []Scalar) {
	checkBatch(len(keys), len(keys), keys)
	p.resize(len(keys))
	for i := range p.v {
		k := keys[i].Bytes()
		b.table.ScalarMult(&p.v[i], &k)
	}
}

// AddChosen adds to p[i], for every menu k, its entry choices[k*p.Len()+i].
func (p *Points) AddChosen(m *Menus, choices []uint16) {
	menus := len(m.entries) / m.width
	sameLength(len(choices), menus*p.Len())
	for k := range menus {
		for i := range p.v {
			var q extended
			q.SetZero()
			for j := range m.width {
				chosen := subtle.ConstantTimeEq(int32(j), int32(choices[k*p.Len()+i]))
				q.ConditionalSet(&m.entries[k*m.width+j], int32(chosen))
			}
			p.v[i].Add(&p.v[i], &q)
		}
	}
}

// Encode sets out[i] to the encoding of p[i].
func (p *Points) Encode(out [][Size]byte) {
	sameLength(len(out), p.Len())
	for i := range p.v {
		p.v[i].RistrettoInto(&out[i])
	}
}

// EncodeDoubled sets out[i] to the encoding of 2·p[i].
func (p *Points) EncodeDoubled(out [][Size]byte) { EncodeRuns(out, p, p, 1) }

// EncodeRuns sets out[i*count+t] to the encoding of 2·(start[i] + t·step[i]).
func EncodeRuns(out [][Size]byte, start, step *Points, count int) {
	sameLength(start.Len(), step.Len())
	sameLength(len(out), start.Len()*count)
	for i, q := range start.v {
		for t := range count {
			var doubled extended
			doubled.Double(&q).RistrettoInto(&out[i*count+t])
			q.Add(&q, &step.v[i])
		}
	}
}

// A Base is a table of multiples of one element. It is immutable.
type Base struct{ table edwards25519.ScalarMultTable }

var generator = sync.OnceValue(func() *Base { return &Base{edwards25519.BaseScalarMultTable} })

// Generator returns the table of the group's generator.
func Generator() *Base { return generator() }

// NewBase returns the table of an element other than the identity.
func NewBase(encoded [Size]byte) (*Base, error) {
	var p Points
	if encoded == [Size]byte{} || p.Decode([][Size]byte{encoded}) != nil {
		return nil, ErrInvalid
	}
	b := new(Base)
	b.table.Compute(&p.v[0])
	return b, nil
}

// Menus are lists of elements to choose from in secret. They are immutable.
type Menus struct {
	entries []extended
	width   int
}

// NewMenus makes a menu of each width consecutive entries.
func NewMenus(entries *Points, width int) *Menus {
	sameLength(entries.Len()%width, 0)
	return &Menus{slices.Clone(entries.v), width}
}

// An Array holds elements at public indices.
type Array struct{ v []extended }

// NewArray returns n copies of the identity.
func NewArray(n int) *Array {
	var p Points
	p.SetIdentity(n)
	return &Array{p.v}
}

// Store sets a[at[i]] = p[i].
func (a *Array) Store(at []uint32, p *Points) {
	sameLength(len(at), p.Len())
	for i, j := range at {
		a.v[j] = p.v[i]
	}
}

// Load sets p[i] = a[at[i]].
func (p *Points) Load(a *Array, at []uint32) {
	p.resize(len(at))
	for i, j := range at {
		p.v[i] = a.v[j]
	}
}

// AddFrom adds a[at[i]] to p[i].
func (p *Points) AddFrom(a *Array, at []uint32) {
	sameLength(len(at), p.Len())
	for i, j := range at {
		p.v[i].Add(&p.v[i], &a.v[j])
	}
}

// RandomScalars fills out with uniform non-zero scalars from crypto/rand.
func RandomScalars(out []Scalar) {
	for i := range out {
		out[i] = RandomScalar()
	}
}
