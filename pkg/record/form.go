package record

import (
	"errors"
	"fmt"
	"math/bits"
)

const maxRecipe = 1024

// A Form is everything that two records must share to be scored against each
// other. It says nothing of their content. Forms compare with ==.
type Form struct {
	Kind   Kind   `msgpack:"kind"`
	Recipe string `msgpack:"recipe"`
	// Length is a sketch's k or a vector's number of positions.
	Length int `msgpack:"length,omitempty"`
	// Scheme and Seed belong to sketches and to b-bit vectors.
	Scheme Scheme `msgpack:"scheme,omitempty"`
	Seed   uint64 `msgpack:"seed,omitempty"`
	// The rest belong to vectors.
	Alphabet int  `msgpack:"alphabet,omitempty"`
	Masked   bool `msgpack:"masked,omitempty"`
	Ring     int  `msgpack:"ring,omitempty"`
	Step     int  `msgpack:"step,omitempty"`
}

// Form returns the record's form.
func (r Record) Form() (f Form) {
	f.Kind, f.Recipe = r.Kind(), r.Recipe
	if s := r.Sketch; s != nil {
		f.Length, f.Scheme, f.Seed = s.K, s.Scheme, s.Seed
	}
	if v := r.Vector; v != nil {
		f.Length, f.Alphabet, f.Masked = len(v.Symbols), v.Alphabet, v.Mask != nil
		f.Ring, f.Step = v.Rotation.Ring, v.Rotation.Step
		if v.Origin != nil {
			f.Scheme, f.Seed = v.Origin.Scheme, v.Origin.Seed
		}
	}
	return f
}

// Bits returns b for the form of a b-bit sketch, and 0 for any other.
func (f Form) Bits() int {
	if f.Kind != KindVector || f.Scheme == "" {
		return 0
	}
	return bits.TrailingZeros(uint(f.Alphabet))
}

// String describes the form, but for its recipe, to a person.
func (f Form) String() string {
	switch {
	case f.Kind == KindSketch:
		return fmt.Sprintf("sketch (k=%d, scheme %s, seed %d)", f.Length, f.Scheme, f.Seed)
	case f.Bits() > 0:
		return fmt.Sprintf("%d-bit sketch (k=%d, scheme %s, seed %d)", f.Bits(), f.Length, f.Scheme, f.Seed)
	case f.Kind != KindVector:
		return string(f.Kind)
	}
	s := fmt.Sprintf("vector (length %d, alphabet %d", f.Length, f.Alphabet)
	if f.Masked {
		s += ", masked"
	}
	if f.Ring > 0 {
		s += fmt.Sprintf(", rotation layout: rings of %d in steps of %d", f.Ring, f.Step)
	}
	return s + ")"
}

// Validate reports why no record can have this form.
func (f Form) Validate() error {
	switch {
	case f.Recipe == "":
		return errors.New("it has no recipe")
	case len(f.Recipe) > maxRecipe:
		return fmt.Errorf("its recipe is longer than %d bytes", maxRecipe)
	case f.Kind == KindSet:
		return f.only(Form{})
	case f.Kind != KindSketch && f.Kind != KindVector:
		return fmt.Errorf("its kind is %q, not set, sketch or vector", f.Kind)
	case f.Length < 1 || f.Length > MaxLength:
		return fmt.Errorf("its length is %d, not from 1 to %d", f.Length, MaxLength)
	case f.Kind == KindVector:
		return f.validateVector()
	case f.Scheme != Multi && f.Scheme != Fast && f.Scheme != Bottom:
		return fmt.Errorf("its scheme is %q, not multi, fast or bottom", f.Scheme)
	}
	return f.only(Form{Length: f.Length, Scheme: f.Scheme, Seed: f.Seed})
}

func (f Form) validateVector() error {
	switch {
	case f.Alphabet < 2 || f.Alphabet > 256:
		return fmt.Errorf("its alphabet has %d symbols, not from 2 to 256", f.Alphabet)
	case f.Scheme == "" && f.Ring == 0 && f.Step == 0:
		return nil
	case f.Scheme == "":
		return f.validateRotation()
	case f.Scheme != Multi && f.Scheme != Fast:
		return fmt.Errorf("a b-bit sketch needs the scheme multi or fast, not %q", f.Scheme)
	case f.Alphabet != 1<<f.Bits():
		return fmt.Errorf("a b-bit sketch cannot have an alphabet of %d", f.Alphabet)
	}
	return f.only(Form{Length: f.Length, Scheme: f.Scheme, Seed: f.Seed, Alphabet: f.Alphabet})
}

func (f Form) validateRotation() error {
	switch {
	case f.Ring < 1 || f.Step < 1:
		return fmt.Errorf("its rotation has a ring of %d and a step of %d, and both must be at least 1", f.Ring, f.Step)
	case f.Length%f.Ring != 0:
		return fmt.Errorf("its rotation ring of %d does not divide its length of %d", f.Ring, f.Length)
	case f.Ring%f.Step != 0:
		return fmt.Errorf("its rotation step of %d does not divide its ring of %d", f.Step, f.Ring)
	}
	return nil
}

// only checks that f sets no parameter beyond those in allowed.
func (f Form) only(allowed Form) error {
	allowed.Kind, allowed.Recipe = f.Kind, f.Recipe
	if f != allowed {
		return fmt.Errorf("it has parameters that a %s does not take", f)
	}
	return nil
}

// CheckRange reports why vectors of this form cannot be tried at every turn
// from -n to +n.
func (f Form) CheckRange(n int) error {
	switch {
	case n == 0:
		return nil
	case n < 0:
		return fmt.Errorf("the number of rotations, %d, is negative", n)
	case f.Step == 0:
		return fmt.Errorf("a %s has no rotation layout, so it cannot be rotated", f)
	case n > f.Ring/f.Step/2:
		return fmt.Errorf("±%d rotations is more than the full circle: the most is %d", n, f.Ring/f.Step/2)
	}
	return nil
}

// Turn returns the position of the second vector that is compared with position
// p of the first, after the given number of turns.
func (f Form) Turn(p, turns int) int {
	if turns == 0 {
		return p
	}
	offset := p % f.Ring
	return p - offset + ((offset+turns*f.Step)%f.Ring+f.Ring)%f.Ring
}
