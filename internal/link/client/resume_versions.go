package client

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// Which of a resume file's answers count, and which are dropped.

// last returns the last answer about all his records that an earlier run had by this route or,
// if there is none, from a Bob in this place. It may be nil.
func (f *resumeFile) last(bob source) (last *protocol.Fetched) {
	for _, e := range slices.Backward(f.entries) {
		switch {
		case e.since > 0:
		case e.bob.route == bob.route:
			return e.Fetched
		case e.bob.place == bob.place && last == nil:
			last = e.Fetched
		}
	}
	return last
}

// earlier returns the answers of earlier runs that the version admits, and that are of that very
// version or about a record that she still has.
func (f *resumeFile) earlier(version protocol.Terms) (answers []*protocol.Fetched) {
	for _, e := range f.entries {
		hers := slices.ContainsFunc(e.Places, func(place int) bool { return place >= 0 })
		if hers && version.Admits(e.Terms).Value || version.History && e.since == 0 && version.Agrees(e.Terms).Value {
			answers = append(answers, e.Fetched)
		}
	}
	return answers
}

// release makes the last change to the file, gives up its lock, and reads it again. That must
// come before any answer is opened, or the next run could show Bob how the opening went.
func (f *resumeFile) release(versions map[source]protocol.Terms) (err error) {
	if err := f.dropOutdated(versions); err != nil {
		return err
	}
	f.close()
	if f.file, err = os.Open(f.path); err != nil {
		return fault.FileError(f.path, err)
	}
	f.lock, f.entries = f.file, nil
	if err := f.read(); err != nil {
		return fault.FileError(f.path, err)
	}
	return nil
}

// dropOutdated rewrites the file without the answers that those of the present versions have
// replaced. Any that came by another route, or from another shard, may be another Bob's.
func (f *resumeFile) dropOutdated(versions map[source]protocol.Terms) error {
	stay := []io.Reader{bytes.NewReader(f.header)}
	for _, e := range f.entries {
		var replaced, admitted bool
		for bob, t := range versions {
			replaced = replaced || bob.route == e.bob.route && t.Shard == e.Terms.Shard
			admitted = admitted || t.Admits(e.Terms).Value
		}
		if admitted || !replaced {
			stay = append(stay, e.whole)
		}
	}
	if len(stay) > len(f.entries) {
		return nil
	}
	out, err := atomicfile.Create(f.path)
	if err == nil {
		defer out.Discard()
		_, err = io.Copy(out, io.MultiReader(append(stay, io.NewSectionReader(f.file, f.oldSize, f.size-f.oldSize))...))
	}
	if err != nil {
		return nil //nolint:nilerr // With no room for a copy they stay, and she still gets her rows.
	}
	if runtime.GOOS == "windows" { // which replaces no file that is open
		f.close()
	}
	return out.Commit()
}

// routes stands in for those of its Bobs, where she asks nothing and has named none.
func (f *resumeFile) routes() []route {
	routes := []route{{name: "Bob", prefix: "1"}}
	for _, e := range f.entries {
		for len(routes) <= min(e.bob.place, len(f.entries)) {
			routes = append(routes, route{name: fmt.Sprint("Bob ", len(routes)+1), prefix: fmt.Sprint(len(routes) + 1)})
		}
	}
	return routes
}
