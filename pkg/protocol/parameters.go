package protocol

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// The parameters of a query are what it asks for, whatever its number of records. They are public,
// and compare with ==.
type parameters struct {
	Protocol  string      `msgpack:"protocol"`
	Form      record.Form `msgpack:"form"`
	Sample    int         `msgpack:"sample,omitempty"`
	Seed      uint64      `msgpack:"seed,omitempty"`
	Rotations int         `msgpack:"rotations,omitempty"`
	// K is the length of a blind sketch.
	K int `msgpack:"k,omitempty"`
}

// parametersOf returns those of an unsealed query under the rule, with a blind sketch
// of length k if that is not 0.
func parametersOf(rule similarity.Rule, k int) parameters {
	s := parameters{Form: rule.Form, Rotations: rule.Rotations, Sample: rule.Sample, K: k}
	if s.Sample != 0 {
		s.Seed = rule.Seed
	}
	return s.by(Unsealed)
}

// by returns s under the one of the protocols that suits it, or under none.
func (s parameters) by(among Protocols) parameters {
	p, _ := choose(s, among)
	s.Protocol = p.name
	return s
}

func (s parameters) rule() similarity.Rule {
	return similarity.Rule{Form: s.Form, Sample: s.Sample, Seed: s.Seed, Rotations: s.Rotations}
}

// whole reports whether s compares records of the kind as they are, with no sample
// and no blind sketch.
func (s parameters) whole(kind record.Kind) bool {
	return s.Form.Kind == kind && s.Sample == 0 && s.Seed == 0 && s.K == 0
}

var errBottom = errors.New("a bottom sketch can be scored only in the clear, by jaccard")

// lookUp returns the protocol that s names, or why it cannot run.
func (s parameters) lookUp() (protocol, error) {
	if err := s.rule().Validate(); err != nil {
		return protocol{}, err
	}
	if s.Form.Scheme == record.Bottom {
		return protocol{}, errBottom
	}
	if p, known := named(s.Protocol); known {
		suits, err := p.suits(s)
		if err != nil {
			return protocol{}, err
		}
		if suits {
			return p, nil
		}
	}
	return protocol{}, fmt.Errorf("the protocol %q does not go with a %s and these parameters", s.Protocol, s.Form)
}

// check is lookUp, for a query on the records.
func (s parameters) check(records []record.Record) (protocol, error) {
	p, err := s.lookUp()
	if errors.Is(err, errBottom) {
		err = fault.WithHint(err, "sketch with "+setting.Scheme.String()+" fast, or with the default scheme")
	}
	if err != nil {
		return p, fmt.Errorf("%s: %w", records[0].Name, err)
	}
	return p, s.rule().Check(records)
}

// turns is the number of rotations that are tried.
func (s parameters) turns() int { return 2*s.Rotations + 1 }

// fixedLength is the number of items in every list of the last round, or 0 for
// sets, whose sizes are sent.
func (s parameters) fixedLength() int { return cmp.Or(s.K, s.Sample, s.Form.Length) }

// keyColumns returns the number of columns in the records' key, or 0 if that is not known.
func keyColumns(records []record.Record) int {
	for _, r := range records {
		if n := r.KeyColumns(); n != 0 {
			return n
		}
	}
	return 0
}
