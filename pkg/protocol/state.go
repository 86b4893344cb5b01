package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// stateHeader opens Alice's stored state. The data holds, for each record, its
// name, size, padded size and secrets.
type stateHeader struct {
	Version int             `msgpack:"version"`
	ID      []byte          `msgpack:"id"`
	Rule    similarity.Rule `msgpack:"rule"`
	Records int             `msgpack:"records"`
}

// WriteState writes what Alice needs in order to read the response in another
// process. With the request, it gives her records away: keep it secret.
func (a *Alice) WriteState(w io.Writer) error {
	if a.hello.Query.Protocol == protocolBlind {
		return errTwoRounds
	}
	out := wire.NewWriter(w)
	if err := wire.WriteMap(out, wire.State, stateHeader{version, a.hello.ID, a.rule, len(a.own)}); err != nil {
		return err
	}
	for i, own := range a.own {
		out.Text(own.name)
		out.Count(own.size)
		out.Count(a.lists.sizes[i])
		if own.vector != nil {
			out.Text(string(own.vector.Secret()))
		}
		for _, key := range own.keys {
			secret := key.Secret()
			_, _ = out.Write(secret[:]) // End reports a failure
		}
	}
	return out.End()
}

// ReadState returns the Alice that wrote the state. She can only read a response.
func ReadState(r io.Reader) (*Alice, error) {
	a, err := readState(wire.NewReader(r))
	if err != nil {
		return nil, fmt.Errorf("not a usable state file: %w", err)
	}
	return a, nil
}

func readState(in *wire.Reader) (*Alice, error) {
	h, err := wire.ReadMap[stateHeader](in, wire.State)
	if err != nil {
		return nil, err
	}
	s := shapeOf(h.Rule, 0)
	if err := checkStored(h.Version, s, h.Records); err != nil {
		return nil, err
	}
	a := &Alice{rule: h.Rule, hello: hello{version, h.ID, s, h.Records}, lists: side{records: h.Records, fixed: s.fixedLength()}}
	for range h.Records {
		name, err1 := in.Text()
		size, err2 := in.Count()
		visible, err3 := in.Count()
		own := ownRecord{name: name, size: size}
		if err := cmp.Or(err1, err2, err3, own.readSecrets(in, s)); err != nil {
			return nil, err
		}
		if visible < size || size == 0 && a.lists.fixed == 0 {
			return nil, errors.New("it gives a set an impossible size")
		}
		a.own, a.lists.sizes = append(a.own, own), append(a.lists.sizes, visible)
	}
	return a, in.End()
}

// checkStored checks the header of a state file or a prepared file.
func checkStored(fileVersion int, s shape, records int) error {
	switch {
	case fileVersion != version:
		return fmt.Errorf("it is in version %d, and this release reads only version %d", fileVersion, version)
	case records < 1:
		return errors.New("it holds no records")
	}
	return s.validate()
}

func (o *ownRecord) readSecrets(in *wire.Reader, s shape) error {
	if s.Protocol == protocolHamming {
		secret, err := in.Text()
		if err == nil {
			o.vector, err = hamming.RestoreQuery(s.vectors(), []byte(secret))
		}
		return err
	}
	for range s.runs() {
		var secret [32]byte
		if _, err := in.Read(secret[:]); err != nil {
			return err
		}
		key, err := psica.RestoreAliceKey(secret)
		if err != nil {
			return err
		}
		o.keys = append(o.keys, key)
	}
	return nil
}
