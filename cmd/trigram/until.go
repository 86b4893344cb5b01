package main

import (
	"fmt"
	"regexp"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
)

// An ending is the line of --until, and counts the documents that lack it. Without that flag
// it has no pattern, and does nothing.
type ending struct {
	pattern *regexp.Regexp

	lock          sync.Mutex
	read, lacking int
	first         string // of those that lack it
}

func newEnding(c *cli.Context) (*ending, error) {
	if !c.IsSet("until") {
		return new(ending), nil
	}
	pattern, err := regexp.Compile(c.String("until"))
	switch {
	case err != nil:
		return nil, tool.Usagef("--until: %w", err)
	case pattern.MatchString(""):
		return nil, tool.Usagef("--until %q: it matches where there is no text; give a heading, such as '^References$'", pattern)
	}
	return &ending{pattern: pattern}, nil
}

// watch calls read with the test for the lines of one document.
func (e *ending) watch(name string, read func(last func(line string) bool) error) error {
	if e.pattern == nil {
		return read(nil)
	}
	found := false
	err := read(func(line string) bool {
		matches := e.pattern.MatchString(line)
		found = found || matches
		return matches
	})
	if err != nil {
		return err
	}
	e.lock.Lock()
	defer e.lock.Unlock()
	if e.read++; !found {
		if e.lacking++; e.lacking == 1 || name < e.first {
			e.first = name
		}
	}
	return nil
}

func (e *ending) report() {
	switch {
	case e.lacking > 0:
		tool.Warn(fmt.Sprintf("--until: documents that have no such line, and are read whole: %d of %d, the first being %s",
			e.lacking, e.read, e.first))
		tool.Advise("for a heading in capitals or with a number, try --until '(?i)^[0-9. ]*(references|bibliography)$'")
	case e.read > 0:
		tool.Note(fmt.Sprintf("--until: documents that have no such line: 0 of %d", e.read))
	}
}
