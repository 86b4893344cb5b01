package protocol

import (
	"errors"
	"io"
	"math"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
)

// An Inspection describes a request that has not been answered.
type Inspection struct {
	Summary
	// Form is that of Alice's records, and Sizes those of her sets, as she pads them.
	Form  record.Form
	Sizes []int
	// Sealed says that the answer would hold against an Alice who has changed her program.
	Sealed bool
	// Refusal is why he would not answer, or nil if he would.
	Refusal *Refusal
	// Parts is the number of positions that a join of key records asks for.
	Parts int
	// Caution says, in words for Bob, how an answer could name his items, or is "".
	Caution string
}

// Inspect reads a whole request, and computes and sends nothing.
func (b *Bob) Inspect(r io.Reader) (Inspection, error) {
	q := b.newAnswering(wire.NewRequestReader(r), io.Discard, Gate{})
	err := q.readHello()
	if err == nil {
		err = q.readSizes()
	}
	if err == nil {
		err = q.checkHello()
	}
	if err == nil {
		q.narrow()
		err = q.checkLayout()
	}
	refusal, refused := errors.AsType[*Refusal](err)
	if err == nil || refused {
		err = q.in.Skip(math.MaxInt)
	}
	if err == nil && q.hello.CanSeal && q.in.Followed() {
		// Where he demands a sealed query, the second is the one that he would answer.
		err = fault.WithHint(errors.New("a second request is hidden behind the first"),
			"no honest Alice writes such a file: do not answer it")
	}
	in := Inspection{
		Summary: q.summary, Form: q.layout.Form, Sizes: q.layout.alice.sizes, Sealed: q.layout.protocol.id&Sealed != 0,
		Refusal: refusal, Parts: len(q.hello.Parts),
	}
	if err == nil && !refused {
		in.Caution = q.layout.answer.caution(q.layout)
	}
	return in, peerError("request", err)
}
