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

// last returns the latest terms about all his records that suit, and that came by this route or, if
// none did, from a Bob in this place. Later ones of the same history count, by whatever route.
func (f *resumeFile) last(bob source, suits func(protocol.Terms) bool) *protocol.Terms {
	found := -1
	for n, e := range slices.Backward(f.entries) {
		byRoute := e.bob.route == bob.route
		if e.since == 0 && (byRoute || e.bob.place == bob.place && found < 0) && suits(e.Terms) {
			if found = n; byRoute {
				break
			}
		}
	}
	if found < 0 {
		return nil
	}
	last := &f.entries[found].Terms
	for _, e := range f.entries[found:] {
		if e.since == 0 && e.Terms.History && e.Terms.Admits(*last).Value {
			last = &e.Terms
		}
	}
	return last
}

func aboutHers(f *protocol.Fetched) bool {
	return slices.ContainsFunc(f.Places, func(place int) bool { return place >= 0 })
}

// earlier returns the answers of earlier runs that the version admits, and that are of that very
// version or about a record that she still has.
func (f *resumeFile) earlier(version protocol.Terms) (answers []*protocol.Fetched) {
	for _, e := range f.entries {
		if aboutHers(e.Fetched) && version.Admits(e.Terms).Value || version.History && e.since == 0 && version.Agrees(e.Terms).Value {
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
// replaced. Any that came by another route, or from another shard, may be another Bob's. Those of the
// last history that he has given up stay too, since he may have mislaid it for one night.
func (f *resumeFile) dropOutdated(versions map[source]protocol.Terms) error {
	stay := []io.Reader{bytes.NewReader(f.header)}
	var spared []protocol.Terms
	for bob, t := range versions {
		if given := f.last(bob, func(old protocol.Terms) bool { return old.History && !t.Admits(old).Value }); given != nil {
			spared = append(spared, *given)
		}
	}
	for _, e := range f.entries {
		replaced, admitted := false, slices.ContainsFunc(spared, func(t protocol.Terms) bool { return t.Admits(e.Terms).Value })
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
		return nil // with no room for a copy they stay, and she still gets her rows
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
