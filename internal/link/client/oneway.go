package client

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Request stores Alice's keys at statePath, and then writes the request to w. So
// the state is in place before any response to it can exist.
func (c *Client) Request(ctx context.Context, statePath string, w io.Writer) error {
	alice, err := c.newAlice()
	if err != nil {
		return err
	}
	if err := checkReplaceable(statePath); err != nil {
		return err
	}
	state, err := atomicfile.Create(statePath)
	if err != nil {
		return err
	}
	defer state.Discard()
	if err := alice.WriteState(state); err != nil {
		return err
	}
	if err := state.Commit(); err != nil {
		return err
	}
	return alice.WriteRequest(ctx, c.Traffic.Writer(w))
}

// checkReplaceable guards against "--request doc.mp", with the state's name left out.
func checkReplaceable(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil //nolint:nilerr // There is nothing to lose, and creating the file reports any fault.
	}
	if _, err := loadState(path); err != nil {
		return fault.WithHint(fmt.Errorf("%s: it exists and is not a state file, so it will not be replaced", path),
			"name a new file for the keys: psica-alice --request STATE FILE")
	}
	return nil
}

func loadState(path string) (*protocol.Alice, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return protocol.ReadState(file)
}

// Finish reads the response to Request from r. It tells begin the query's rule
// before the first row, and leaves the state for the caller to remove.
func (c *Client) Finish(ctx context.Context, statePath string, r io.Reader, begin func(similarity.Rule)) error {
	link := transport.OfBob(c.Timeout).Watch(c.Traffic.Reader(r), io.Discard, func() {})
	return link.Run(func() error {
		// In one pipeline with --request, the state exists only once Bob has spoken.
		in := bufio.NewReader(link)
		_, silent := in.Peek(1)
		alice, err := loadState(statePath)
		switch {
		case err != nil && silent != nil:
			return fault.Remote(fault.WithHint(errors.New("no response: the input is empty"), "see whether a command before this one failed"))
		case err != nil:
			return fault.WithHint(fault.FileError(statePath, err), "give the file that --request wrote; a good --finish removes it")
		}
		c.attach(alice)
		begin(alice.Rule())
		err = alice.ReadResponse(ctx, in, c.Emit)
		if errors.Is(err, protocol.ErrWrongResponse) {
			return fault.WithHint(fault.FileError(statePath, err), "finish with the state file of the --request that Bob answered")
		}
		return err
	})
}
