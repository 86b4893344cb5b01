package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/read/container"
)

// lines reads lines that end in any way, without their ends.
type lines struct {
	in     *bufio.Scanner
	block  []byte // whole lines, not yet read
	rare   []byte // the end, in a text that has neither CR nor LF
	mixed  bool   // block has a CR
	number int    // of the line last read
	limit  int64
}

// newLines reads r, which starts with head. No line may be longer than limit.
func newLines(r io.Reader, head []byte, limit int64) *lines {
	l := &lines{in: bufio.NewScanner(r), limit: limit}
	for _, end := range []string{"\u0085", "\u2028", "\u2029"} {
		if bytes.Contains(head, []byte(end)) && !bytes.ContainsAny(bytes.TrimSpace(head), "\r\n") {
			l.rare = []byte(end)
		}
	}
	l.in.Buffer(make([]byte, min(64<<10, limit)), int(min(limit, 1<<30)))
	l.in.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		n := len(data)
		if !atEOF {
			// The last one or two CRs may be the start of a line's end.
			cr := []byte{'\r'}
			n = bytes.LastIndexAny(bytes.TrimSuffix(bytes.TrimSuffix(data, cr), cr), "\r\n") + 1
			if at := bytes.LastIndex(data, l.rare); l.rare != nil && at >= 0 {
				n = max(n, at+len(l.rare))
			}
		}
		if n == 0 {
			return 0, nil, nil
		}
		return n, data[:n], nil
	})
	return l
}

// next returns a line, which is valid until the next call, or else false.
func (l *lines) next() ([]byte, bool) {
	if len(l.block) == 0 {
		if !l.in.Scan() {
			return nil, false
		}
		l.block = l.in.Bytes()
		if l.rare != nil {
			l.block = bytes.ReplaceAll(l.block, l.rare, []byte{'\n'})
		}
		l.mixed = bytes.Count(l.block, []byte{'\r'}) != bytes.Count(l.block, []byte("\r\n"))
	}
	l.number++
	var end int
	if l.mixed {
		end = bytes.IndexAny(l.block, "\r\n")
	} else if end = bytes.IndexByte(l.block, '\n'); end > 0 && l.block[end-1] == '\r' {
		end--
	}
	line := l.block
	switch {
	case end < 0:
		l.block = nil
		return bytes.TrimSuffix(line, []byte{endOfFile}), true
	case line[end] == '\r' && end+1 < len(line) && line[end+1] == '\n':
		l.block = line[end+2:]
	case bytes.HasPrefix(line[end:], []byte("\r\r\n")): // a CRLF that Windows has translated again
		l.block = line[end+3:]
	default:
		l.block = line[end+1:]
	}
	return line[:end], true
}

// withLF returns a value with its line ends as they are read from a CSV file.
func withLF(value []byte) []byte {
	if bytes.IndexByte(value, '\r') < 0 {
		return value
	}
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		value = bytes.ReplaceAll(value, []byte(end), []byte{'\n'})
	}
	return value
}

// endOfFile is the mark with which DOS ends a text.
const endOfFile = 0x1a

// err returns why next has stopped, or nil at the end of the text.
func (l *lines) err() error {
	if errors.Is(l.in.Err(), bufio.ErrTooLong) {
		return l.tooLong(l.number + 1)
	}
	return l.in.Err()
}

func (l *lines) tooLong(line int) error {
	return container.Exceeded(fmt.Sprintf("the row on line %d is longer than", line), l.limit, "max-line")
}

func (l *lines) emit(emit Emit) error {
	value := make([][]byte, 1)
	for line, ok := l.next(); ok; line, ok = l.next() {
		value[0] = line
		emit(value)
	}
	return l.err()
}
