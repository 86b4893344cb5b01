package server

import (
	"cmp"
	"context"
	"io"
	"time"

	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// A Filter answers one query on a reader and a writer, such as stdin and stdout.
type Filter struct {
	Books
	// Who pays by the name in Asker. All who have none share one budget, since an
	// address that ssh reports is hers to change.
	Who     Visitor
	Timeout time.Duration
}

// Answer returns the query's outcome or, before that, any failure of the books.
func (f Filter) Answer(ctx context.Context, bob *protocol.Bob, r io.Reader, w io.Writer) error {
	b := &booking{Books: f.Books, start: time.Now(), who: f.Who}
	gate := b.gate(bob, f.Who.Asker, func(protocol.Summary) *protocol.Refusal { return nil })
	link := transport.OfAlice(f.Timeout).Watch(r, w, func() {})
	err := link.Run(func() error {
		summary, err := bob.AnswerThrough(ctx, link, link, gate)
		b.learn(summary)
		return err
	})
	return cmp.Or(b.close(err), err)
}
