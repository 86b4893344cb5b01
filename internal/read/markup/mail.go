package markup

import (
	"bytes"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/read/container"
)

// MIME is mail whose body is not as it reads.
var MIME = container.Format{
	Name: "a MIME message (.eml or .mht) with encoded parts",
	Hint: `save it as HTML, PDF or plain text, or add --convert 'mshow -N -h "" {}'`,
}

// mailFields are the starts of the names that head a stored message.
var mailFields = []string{
	"received:", "return-path:", "delivered-to:", "message-id:", "mime-version:", "from:", "subject:",
	"arc-", "dkim-", "authentication-results:", "x-",
}

// IsMail reports whether the text that starts with head is a message or a mailbox.
func IsMail(head []byte) bool {
	head = bytes.TrimLeft(head, " \t\r\n\ufeff")
	if first, _, _ := bytes.Cut(head, []byte("\n")); !startsMail(strings.ToLower(string(first))) {
		return false
	}
	for line := range strings.Lines(strings.ToLower(string(head))) {
		if strings.TrimSpace(line) == "" {
			break
		}
		if slices.ContainsFunc(mailFields, func(field string) bool { return strings.HasPrefix(line, field) }) {
			return true
		}
	}
	return false
}

func startsMail(line string) bool {
	first, _, _ := strings.Cut(strings.ReplaceAll(strings.TrimSpace(line), "\t", " "), " ")
	return strings.HasSuffix(first, ":") || first == "from"
}

// isMIME reports whether lines start with mail headers, and say that the body is encoded.
func isMIME(lines []string) bool {
	var mail MailWatch
	return len(lines) > 0 && startsMail(lines[0]) &&
		slices.ContainsFunc(lines, func(line string) bool { return mail.Encodes([]byte(line)) })
}

// A MailWatch follows the lines of mail. The zero value is at its start.
type MailWatch struct {
	folded string // the name of a field whose value is on the next line
}

// Encodes takes the next line, and reports whether it announces an encoded part.
func (m *MailWatch) Encodes(line []byte) bool {
	const prefix = "content-"
	if m.folded == "" && !bytes.EqualFold(line[:min(len(line), len(prefix))], []byte(prefix)) {
		return false
	}
	name, value := m.folded, strings.ToLower(string(line))
	if name == "" || strings.TrimLeft(value, " \t") == value {
		name, value, _ = strings.Cut(value, ":")
	}
	value, m.folded = strings.Trim(value, " \t\r\n\""), ""
	switch name = strings.TrimSpace(name); {
	case value == "":
		m.folded = name
	case name == "content-type":
		return strings.HasPrefix(value, "multipart/")
	case name == "content-transfer-encoding":
		return strings.HasPrefix(value, "base64") || strings.HasPrefix(value, "quoted-printable") ||
			strings.Contains(value, "uuencode")
	}
	return false
}
