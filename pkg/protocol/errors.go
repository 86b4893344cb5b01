package protocol

import (
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/wire"
)

// ErrWrongResponse is returned when a response answers some other request.
var ErrWrongResponse = errors.New("the response answers a different request")

// A Code says, to a program, why Bob refused.
type Code string

// The reasons for a refusal.
const (
	Unsupported Code = "unsupported" // he does not know the version or the protocol
	Mismatch    Code = "mismatch"    // he cannot bring his records to the query's form
	Invalid     Code = "invalid"     // the request is malformed
	Policy      Code = "policy"      // the query is too small or too large, or its sender unwelcome
	RateLimited Code = "rate"        // its sender has asked too often
	Busy        Code = "busy"        // he has no room now; a later try may succeed
	SealedOnly  Code = "sealed"      // he answers only sealed queries
	Unrecorded  Code = "unrecorded"  // he cannot keep his ledger or his log, and answers nothing without them
)

// A Refusal is Bob's reason not to answer. To Alice, its text is untrusted.
type Refusal struct {
	Code    Code
	Message string
	// Mend says what would make the query acceptable, if anything.
	Mend string
}

func (r *Refusal) Error() string { return "refused: " + r.Message }

// Hint returns Mend.
func (r *Refusal) Hint() string { return r.Mend }

func refusef(code Code, mend, format string, args ...any) error {
	return &Refusal{Code: code, Message: fmt.Sprintf(format, args...), Mend: mend}
}

func (r *Refusal) send(out *wire.Writer) error {
	message := safetext.Shorten(r.Message, 8<<10)
	return wire.WriteMap(out, wire.Refuse, wire.Refusal{Code: string(r.Code), Message: message, Hint: r.Mend})
}

// peerError explains an error in the other party's message, a "request" or a
// "response", and marks it as theirs.
func peerError(message string, err error) error {
	var refusal *wire.Refusal
	switch {
	case err == nil:
		return nil
	case errors.As(err, &refusal) && message == "response":
		err = &Refusal{Code: Code(refusal.Code), Message: refusal.Message, Mend: refusal.Hint}
	case errors.Is(err, wire.ErrEmpty):
		err = fmt.Errorf("no %s: the peer hung up: %w", message, err)
	case errors.Is(err, wire.ErrCutOff):
		err = fmt.Errorf("incomplete %s: the peer hung up: %w", message, err)
	case errors.Is(err, wire.ErrRecoded):
		err = fault.WithHint(fmt.Errorf("not a usable %s: %w", message, err), "make it again, with -o FILE in place of >")
	case errors.Is(err, wire.ErrForeign):
		err = fmt.Errorf("not a %s: the peer speaks another protocol, or something else wrote first: %w", message, err)
	default:
		err = fmt.Errorf("bad %s: %w", message, err)
	}
	return fault.Remote(err)
}
