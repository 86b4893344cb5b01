package client

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// Request stores Alice's keys at statePath, and then writes the request to w. So
// the state is in place before any response to it can exist. If an unfinished state
// was there, it returns where that has gone.
func (c *Client) Request(ctx context.Context, statePath string, w io.Writer) (earlier string, err error) {
	alice, err := c.newAlice()
	if err != nil {
		return "", err
	}
	alice.Progress = c.Progress
	if earlier, err = saveState(alice, statePath); err != nil {
		return "", err
	}
	return earlier, alice.WriteRequest(ctx, c.Traffic.Writer(w))
}

// Finish reads the response to Request from r. It tells begin the query before the
// first row, closes r before it opens a join, and returns the state file that served, for the caller to remove.
func (c *Client) Finish(ctx context.Context, statePath string, r io.ReadCloser, begin func(protocol.Query) error) (string, error) {
	link := transport.OfBob(c.Timeout).Watch(c.Traffic.Reader(r), io.Discard, func() {})
	used := make(chan string, 1)
	err := link.Run(func() error {
		// In one pipeline with --request, the state exists only once Bob has spoken.
		var start bytes.Buffer
		id, _ := readID(io.TeeReader(link, &start), wire.Accept) // Alice reports a bad response
		path := findState(statePath, id)
		alice, err := loadState(path)
		switch {
		case err != nil && start.Len() == 0:
			return fault.Remote(fault.WithHint(errors.New("no response: the input is empty"),
				"see whether a command before this one failed"))
		case err != nil:
			return fault.WithHint(fault.FileError(path, err), "give the file that --request wrote; a good --finish removes it")
		}
		used <- path
		alice.Progress, alice.Accepted = c.Progress, c.notingLeft(c.accept)
		if err := begin(alice.Query()); err != nil {
			return err
		}
		err = alice.ReadResponse(ctx, struct {
			io.Reader
			io.Closer
		}{io.MultiReader(&start, link), r}, c.Emit)
		if errors.Is(err, protocol.ErrWrongResponse) {
			return fault.WithHint(fault.FileError(path, err), "finish with the state file of the --request that Bob answered")
		}
		return explainBanner(err)
	})
	if err != nil {
		return "", err
	}
	return <-used, nil
}
