package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// stateHeader opens Alice's stored state. The data holds, for each record, its
// name, size, padded size and secrets.
type stateHeader struct {
	Version int             `msgpack:"version"`
	ID      []byte          `msgpack:"id"`
	Rule    similarity.Rule `msgpack:"rule"`
	Records int             `msgpack:"records"`
	// Protocol is absent from version 1, where the rule chooses among the unsealed
	// ones. Those are still stored in that version, so that any release can finish them.
	Protocol string `msgpack:"protocol,omitempty"`
	// Items, from version 3, says that she asks for them where the protocol does not.
	Items bool `msgpack:"items,omitempty"`
}

const newestState = 4

// WriteState writes what Alice needs in order to read the response in another
// process. With the request, it gives her records away: keep it secret.
func (a *Alice) WriteState(w io.Writer) error {
	if err := a.checkOneRound(); err != nil {
		return err
	}
	h := stateHeader{Version: a.protocol.stateVersion, ID: a.hello.ID, Rule: a.Rule(), Records: len(a.own)}
	if h.Version > 1 {
		h.Protocol, h.Items = a.protocol.name, a.query.Items && a.protocol.id != Items
	}
	out := wire.NewWriter(w)
	if err := wire.WriteMap(out, wire.State, h); err != nil {
		return err
	}
	a.writeOwn(out)
	return out.End()
}

func (a *Alice) writeOwn(out *wire.Writer) {
	for i, own := range a.own {
		out.Text(own.name)
		out.Count(own.size)
		out.Count(a.lists.sizes[i])
		a.asker.store(out, i)
	}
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
	if err := checkStored(h.Version, newestState, h.Records); err != nil {
		return nil, err
	}
	s := parametersOf(h.Rule, 0)
	if h.Version > 1 {
		s.Protocol = h.Protocol
	}
	asked := hello{Version: version, ID: h.ID, Query: s, Records: h.Records}
	a, err := restoreAlice(in, asked, Query{Rule: h.Rule, Items: h.Items})
	if err != nil {
		return nil, err
	}
	return a, cmp.Or(a.declare(), in.End())
}

// restoreAlice reads what writeOwn wrote, for the request with the header h.
func restoreAlice(in *wire.Reader, h hello, q Query) (a *Alice, err error) {
	a = &Alice{query: q, hello: h, lists: side{records: h.Records, fixed: h.Query.fixedLength()}}
	if a.protocol, err = h.Query.lookUp(); err != nil {
		return nil, err
	}
	a.protocol.restoreQuery(&a.query, a.protocol.id)
	a.asker = a.protocol.newAsker(h.Query)
	for range h.Records {
		name, err1 := in.Text()
		size, err2 := in.Count()
		visible, err3 := in.Count()
		if err := cmp.Or(err1, err2, err3, a.asker.restore(in)); err != nil {
			return nil, err
		}
		if visible < size || size == 0 && a.lists.fixed == 0 {
			return nil, errors.New("it gives a set an impossible size")
		}
		a.own, a.lists.sizes = append(a.own, ownRecord{name, size}), append(a.lists.sizes, visible)
	}
	return a, nil
}

// checkStored checks the header of a state file or a prepared file.
func checkStored(fileVersion, newest, records int) error {
	switch {
	case fileVersion < 1 || fileVersion > newest:
		return fmt.Errorf("it is in version %d, and this release reads only up to version %d", fileVersion, newest)
	case records < 1:
		return errors.New("it holds no records")
	}
	return nil
}
