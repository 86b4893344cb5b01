package server

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Log is the path of a file with a JSON line for each query, or "" for none. A
// query that is answered gets its line before the answer leaves, and a second if
// that then fails. The file is opened for each line, so it may be rotated at any time.
type Log string

// longestReason keeps a client from filling the disk with its own words.
const longestReason = 400

type entry struct {
	Time string `json:"time"`
	Visitor
	Protocol string        `json:"protocol,omitempty"`
	Kind     record.Kind   `json:"kind,omitempty"`
	Records  int           `json:"records"`
	Items    int64         `json:"items"`
	Charged  *int          `json:"charged,omitempty"` // where that is not Records
	Since    int           `json:"since,omitempty"`
	Served   int           `json:"served"`
	Version  string        `json:"version,omitempty"`
	Seconds  json.Number   `json:"seconds"`
	Outcome  string        `json:"outcome"`
	Code     protocol.Code `json:"code,omitempty"`
	Reason   string        `json:"reason,omitempty"`
}

// seconds has one width for any duration, so that it can be written over.
func seconds(d time.Duration) string { return fmt.Sprintf("%.9f", min(d.Seconds(), 9e8))[:11] }

// entry returns the line for a query that has ended with err, or is being answered.
func (b *booking) entry(err error) entry {
	s := b.summary
	e := entry{
		Time: b.start.UTC().Format("2006-01-02T15:04:05.000Z"), Visitor: b.who, Protocol: s.Protocol, Kind: s.Kind,
		Records: s.Records, Items: s.Items, Since: s.Since, Served: s.Served,
		Seconds: json.Number(seconds(time.Since(b.start))), Outcome: "ok",
	}
	if err == nil && s.Charge != s.Records {
		e.Charged = &s.Charge
	}
	if b.edition.Records > 0 {
		e.Version = hex.EncodeToString(b.edition.Digest[:])
	}
	if refusal, ok := errors.AsType[*protocol.Refusal](err); ok {
		e.Outcome, e.Code, e.Reason = "refused", refusal.Code, refusal.Message
	} else if err != nil {
		e.Outcome, e.Reason = "failed", err.Error()
	}
	e.Reason = safetext.Shorten(e.Reason, longestReason)
	return e
}

// Check reports whether the log can be opened, and makes the file.
func (l Log) Check() error {
	_, err := l.append(nil, false)
	return err
}

func (l Log) add(e entry) (*loggedLine, error) {
	line, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	// Only an answer has to wait for the disk.
	return l.append([]byte(safetext.JSON(string(line))+"\n"), e.Outcome == "ok")
}

// append makes one write, so lines from several goroutines or Bobs do not mix. With
// keep it syncs the line, and returns it to be finished.
func (l Log) append(text []byte, keep bool) (line *loggedLine, err error) {
	if l == "" {
		return nil, nil
	}
	f, err := os.OpenFile(string(l), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fault.FileError(string(l), err)
	}
	if len(text) > 0 {
		_, err = f.Write(text)
	}
	if info, statErr := f.Stat(); keep && err == nil && statErr == nil && info.Mode().IsRegular() {
		err = f.Sync()
		end, _ := f.Seek(0, io.SeekCurrent)
		line = &loggedLine{l, text, end - int64(len(text))}
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, fault.FileError(string(l), err)
	}
	return line, nil
}

// A loggedLine was written before its query had ended.
type loggedLine struct {
	log  Log
	text []byte
	at   int64
}

// finish writes how long the query took in the end, if the line is still where it
// was and the file allows that. Otherwise the line keeps the time until the answer began.
func (l *loggedLine) finish(took time.Duration) {
	if l == nil {
		return
	}
	f, err := os.OpenFile(string(l.log), os.O_RDWR, 0)
	if err != nil {
		return
	}
	defer f.Close()
	const field = `"seconds":`
	found := make([]byte, len(l.text))
	if _, err := f.ReadAt(found, l.at); err == nil && bytes.Equal(found, l.text) {
		_, _ = f.WriteAt([]byte(seconds(took)), l.at+int64(bytes.LastIndex(found, []byte(field))+len(field)))
	}
}
