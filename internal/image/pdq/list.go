package pdq

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// ErrNoList means that a text has nothing like a hash near its start.
var ErrNoList = errors.New("it holds no PDQ hash, which is 64 hex digits")

// An Entry is a hash and its line, counted from 1.
type Entry struct {
	Hash Hash
	Line int
}

const (
	maxHeadings = 20 // lines of titles and column names, before the first hash
	maxLine     = 1 << 20
)

// ReadList reads UTF-8 text with one hash on each line, among any other fields.
// It passes over headings, comments and blank lines. Any other line without a
// hash is an error, since a list that silently lost one would miss its match.
func ReadList(r io.Reader, warn func(string)) ([]Entry, error) {
	var l list
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	lines.Split(anyLineEnd)
	for n := 1; lines.Scan(); n++ {
		if err := l.add(strings.Trim(lines.Text(), " \ufeff"), n); errors.Is(err, ErrNoList) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("line %d: %w", n, err)
		}
	}
	switch err := lines.Err(); {
	case len(l.entries) == 0 && (err == nil || errors.Is(err, bufio.ErrTooLong)):
		return nil, ErrNoList
	case errors.Is(err, bufio.ErrTooLong):
		return nil, errors.New("a line is too long for a list of hashes")
	case err != nil:
		return nil, err
	}
	l.report(warn)
	return l.entries, nil
}

// anyLineEnd splits at LF, CRLF or CR.
func anyLineEnd(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

type list struct {
	entries  []Entry
	headings []string
	// columns are the fields of the last heading, in lower case, split at delimiter.
	columns   []string
	delimiter rune

	poor       []int // the lines whose pictures were too flat
	unbalanced int
}

var (
	// A slash or a full stop is no boundary, since files are often named after digests.
	words      = regexp.MustCompile(`[^\s\p{Z}#,;|"'=:()\[\]{}]+`)
	nearlyHash = regexp.MustCompile(`[[:xdigit:]]{32,}`)
	keyedHash  = regexp.MustCompile(`(?i)pdq\w*"?\s*[=:]\s*"?([[:xdigit:]]{64})\b`)
	keyedGrade = regexp.MustCompile(`(?i)quality"?\s*[=:]\s*"?(\d+)`)
)

func parse(word string) (h Hash, ok bool) {
	word = strings.TrimPrefix(word, "0x")
	if len(word) != 2*len(h) {
		return h, false
	}
	_, err := hex.Decode(h[:], []byte(word))
	return h, err == nil
}

func hashesIn(text string) (found []Hash) {
	for _, word := range words.FindAllString(text, -1) {
		if h, ok := parse(word); ok && !slices.Contains(found, h) {
			found = append(found, h)
		}
	}
	return found
}

func (l *list) add(line string, n int) error {
	if !words.MatchString(line) || slices.Contains(l.headings, line) {
		return nil
	}
	found := hashesIn(l.hashField(line))
	switch {
	case line[0] == '#' && (len(l.entries) > 0 || nearlyHash.MatchString(line) || len(l.headings) >= maxHeadings):
		return nil
	case len(found) > 1:
		err := fmt.Errorf("it has %d fields of 64 hex digits, and nothing says which is the PDQ hash", len(found))
		return fault.WithHint(err, "name that column pdq in a header line, or keep only it with cut")
	case len(found) == 1:
		l.keep(Entry{found[0], n}, line)
		return nil
	case len(l.entries) > 0 || nearlyHash.MatchString(line) || l.isRow(line):
		return errors.New("it has no PDQ hash, which is 64 hex digits")
	case len(l.headings) >= maxHeadings:
		return ErrNoList
	}
	l.headings = append(l.headings, line)
	if at := strings.IndexAny(line, "\t,;|"); at >= 0 {
		l.delimiter = rune(line[at])
		l.columns = l.fields(strings.ToLower(line))
	}
	return nil
}

// isRow reports whether a line has a value under a heading that names the hash, and
// so is no further heading.
func (l *list) isRow(line string) bool {
	value, ok := l.field(line, regexp.MustCompile(`^\W*pdq\W?_?(hash)?\W*$`).MatchString)
	return ok && line[0] != '#' && strings.Trim(value, `-=:"' `) != "" && !strings.Contains(strings.ToLower(value), "pdq")
}

// fields splits a line at the delimiters that are not in double quotes.
func (l *list) fields(line string) (fields []string) {
	start, quoted := 0, false
	for i, c := range line {
		if quoted = quoted != (c == '"'); c == l.delimiter && !quoted {
			fields, start = append(fields, line[start:i]), i+1
		}
	}
	return append(fields, line[start:])
}

// field returns the line's value in the one column whose name passes the test.
func (l *list) field(line string, named func(string) bool) (string, bool) {
	i := slices.IndexFunc(l.columns, named)
	if i < 0 || slices.ContainsFunc(l.columns[i+1:], named) {
		return "", false
	}
	if fields := l.fields(line); len(fields) == len(l.columns) {
		return strings.Trim(fields[i], `" `), true
	}
	return "", false
}

func isQuality(column string) bool { return strings.Contains(column, "quality") }

// hashField narrows a line to the field that is called pdq, if one is.
func (l *list) hashField(line string) string {
	if field, ok := l.field(line, func(c string) bool { return strings.Contains(c, "pdq") && !isQuality(c) }); ok {
		return field
	}
	if len(line) > 2*len(Hash{}) {
		if keyed := keyedHash.FindAllStringSubmatch(line, 2); len(keyed) == 1 {
			return keyed[0][1]
		}
	}
	return line
}

func (l *list) keep(e Entry, line string) {
	l.entries = append(l.entries, e)
	grade, ok := l.field(line, isQuality)
	if !ok && strings.Contains(line, "uality") {
		if keyed := keyedGrade.FindStringSubmatch(line); keyed != nil {
			grade = keyed[1]
		}
	}
	if q, err := strconv.Atoi(grade); err == nil && q < minQuality || e.Hash == (Hash{}) {
		l.poor = append(l.poor, e.Line)
	}
	ones := 0
	for _, b := range e.Hash {
		ones += bits.OnesCount8(b)
	}
	if ones != length/2 {
		l.unbalanced++
	}
}

func (l *list) report(warn func(string)) {
	if len(l.poor) > 0 {
		warn(fmt.Sprintf("hashes of flat images, with a quality below %d, may match any other flat image: %d of them, the first on line %d", minQuality, len(l.poor), l.poor[0]))
	}
	// A median splits the bits evenly, as chance does for one digest in twenty.
	if n := len(l.entries); n >= 10 && l.unbalanced > n*3/4 {
		warn("these may be SHA-256 digests, which match no image: a PDQ hash has exactly 128 bits set, and few of these do")
	}
}
