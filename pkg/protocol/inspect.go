package protocol

import (
	"errors"
	"fmt"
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
		err = q.checkPlan()
	}
	refusal, refused := errors.AsType[*Refusal](err)
	if err == nil || refused {
		err = q.in.Skip(math.MaxInt)
	}
	if err == nil && q.hello.CanSeal && q.in.Followed() {
		// Where he demands a sealed query, the second is the one that he would answer.
		err = fault.WithHint(errors.New("a second request is hidden behind the first"),
			"psica-alice --request writes no such file: do not answer it")
	}
	return Inspection{q.summary, q.plan.Form, q.plan.alice.sizes, q.protocol.id&Sealed != 0,
		refusal}, peerError("request", err)
}

// Exposure says, in words for Bob, the most that one query can reveal of his records.
func (b *Bob) Exposure() string {
	c, f := b.config, b.form
	var most string
	switch {
	case c.YesNo != nil:
		return fmt.Sprintf("each answer says only whether a pair passes %v, but many records can feel out a match; "+
			"--max-queries bounds that", *c.YesNo)
	case b.noise != nil:
		most = fmt.Sprintf("each answer gives the number of shared items, give or take %d", b.noise.Margin())
	case c.Answers&Items != 0:
		most = "an answer can show exactly which items are shared"
	case f.Kind == record.KindVector && f.Bits() == 0:
		most = "answers give distances, and a few chosen records can read your vectors; --yes-no T stops that"
	case f.Kind != record.KindSet && c.sealedOnly():
		most = "answers give scores, and chosen sketches can test for single items; --yes-no T stops that"
	case f.Kind != record.KindSet:
		most = "an answer can show which values of your sketches agree with hers; --sealed or --yes-no T stops that"
	case c.sealedOnly():
		most = "answers give exact counts, so a record of one item tests whether you hold it; --noise EPS stops that"
	default:
		most = "one query can show exactly which of her items you hold; --noise EPS stops that"
	}
	if f.Kind == record.KindSet && c.Pad == 0 {
		most += "; the sizes of your sets show"
	}
	return most
}
