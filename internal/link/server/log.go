package server

import (
	"encoding/json"
	"errors"
	"os"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Log is the path of a file with a JSON line for each query, or "" for none.
// It is opened for each line, so it may be rotated at any time.
type Log string

// longestReason keeps a client from filling the disk with its own words.
const longestReason = 400

// A Visitor is who sent a query, as far as Bob knows.
type Visitor struct {
	Address string `json:"address"`
	Key     string `json:"key,omitempty"`
	Name    string `json:"name,omitempty"` // the comment of the key in Bob's own list
}

type entry struct {
	Time string `json:"time"`
	Visitor
	Protocol string        `json:"protocol,omitempty"`
	Kind     record.Kind   `json:"kind,omitempty"`
	Records  int           `json:"records"`
	Items    int64         `json:"items"`
	Served   int           `json:"served"`
	Seconds  float64       `json:"seconds"`
	Outcome  string        `json:"outcome"`
	Code     protocol.Code `json:"code,omitempty"`
	Reason   string        `json:"reason,omitempty"`
}

// Check reports whether the log can be written, and makes the file.
func (l Log) Check() error { return l.append("") }

// Record adds the line for a query that began at start and ended with err.
func (l Log) Record(who Visitor, start time.Time, s protocol.Summary, err error) error {
	e := entry{
		Time: start.UTC().Format("2006-01-02T15:04:05.000Z"), Visitor: who, Protocol: s.Protocol, Kind: s.Kind,
		Records: s.Records, Items: s.Items, Served: s.Served, Seconds: time.Since(start).Seconds(), Outcome: "ok",
	}
	if refusal, ok := errors.AsType[*protocol.Refusal](err); ok {
		e.Outcome, e.Code, e.Reason = "refused", refusal.Code, refusal.Message
	} else if err != nil {
		e.Outcome, e.Reason = "failed", err.Error()
	}
	e.Reason = safetext.Shorten(e.Reason, longestReason)
	line, err := json.Marshal(e)
	if err != nil {
		return err
	}
	return l.append(safetext.JSON(string(line)) + "\n")
}

// append makes one write, so lines from several goroutines or Bobs do not mix.
func (l Log) append(text string) error {
	if l == "" {
		return nil
	}
	f, err := os.OpenFile(string(l), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err == nil {
		_, err = f.WriteString(text)
		err = errors.Join(err, f.Close())
	}
	if err != nil {
		return fault.FileError(string(l), err)
	}
	return nil
}
