package recordio

import (
	"bufio"
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/wire"
)

// messageType returns the type of the first frame, if in starts a message. It
// consumes nothing.
func messageType(in *bufio.Reader) (t wire.Type, ok bool) {
	if !wire.Starts(in) {
		return 0, false
	}
	// The type is a frame's second byte.
	if start, err := in.Peek(len(wire.Magic) + 2); err == nil {
		t = wire.Type(start[len(start)-1])
	}
	return t, true
}

// IsPrepared reports whether in starts a file of psica-bob --prepare. It consumes nothing.
func IsPrepared(in *bufio.Reader) bool {
	t, _ := messageType(in)
	return t == wire.Prepared
}

// mistaken names what a stream is, if it is a thing that is often given for records.
// It consumes nothing.
func mistaken(path string, in *bufio.Reader) error {
	if encoding := retypedAs(in); encoding != "" {
		err := fmt.Errorf("%s: it was turned into %s text, as PowerShell's > does, which destroys records",
			Name(path), encoding)
		return fault.WithHint(err, "make the file again with -o FILE in place of > FILE")
	}
	var what, hint string
	file := safetext.Quote(path)
	if path == "-" {
		file = "FILE"
	}
	switch t, isMessage := messageType(in); {
	case !isMessage:
		return nil
	case t == wire.Hello:
		what, hint = "a request from psica-alice", "the request goes on Bob's stdin: psica-bob RECORDS < "+file
	case t == wire.Accept || t == wire.Refuse || t == wire.Ping:
		what, hint = "a response from psica-bob", "read it with: psica-alice --finish STATE "+file
	case t == wire.State:
		what = "a state file of psica-alice --request"
		hint = "give it with the response: psica-alice --finish " + file + " RESPONSE"
	case t == wire.Prepared:
		what, hint = "a prepared file", "only psica-bob reads it; give the records that it was made from"
	default:
		what = "a message of the two roles"
	}
	return fault.WithHint(fmt.Errorf("%s: not records, but %s", Name(path), what), hint)
}

// retypedAs returns the encoding, if in is a stream of ours that was read as text in
// some code page and written out again, and otherwise "". Only its ASCII survives
// that: the word that starts a record or a message, after a character or two that
// stand for other bytes.
func retypedAs(in *bufio.Reader) string {
	start, _ := in.Peek(28)
	if units, isUTF16 := bytes.CutPrefix(start, []byte("\xff\xfe")); isUTF16 {
		at := bytes.Index(units, []byte("e\x00s\x00p\x00r\x00e\x00s\x00s\x00o\x00"))
		if at != 2 && at != 4 {
			return ""
		}
		// A record's version follows it, or the first frame's type after one more character.
		if after := units[at+16:]; len(after) >= 4 && (after[0] == 1 || after[2] < 9 && after[3] == 0) {
			return "UTF-16"
		}
		return ""
	}
	if before, _, found := bytes.Cut(start, []byte("espresso\x01")); found && len(before) >= 2 && utf8.Valid(before) {
		return "UTF-8"
	}
	return ""
}
