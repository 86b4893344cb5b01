package client

import (
	"fmt"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

const sameKey = "Bob needs release 1.2 or later, and the same --shard-key FILE each time and on each machine"

// A versionCheck keeps the answers of two versions of a collection from being mixed.
type versionCheck struct {
	// terms are those of the answers that count. Until a Bob has confirmed them, they are
	// those of the last run, if there was one.
	terms     *protocol.Terms
	confirmed bool

	resume     string // the path of the file that keeps the answers, or ""
	bobs       int
	warn, note func(message string)
}

// take checks the terms of a query, in a job of so many, and reports whether they are the run's first.
func (v *versionCheck) take(t protocol.Terms, batches int) (first bool, err error) {
	switch {
	case v.confirmed:
		return false, v.checkLater(t)
	case !t.Agrees(t).Known && (batches > 1 || v.resume != ""):
		return false, misfit(sameKey, "he does not show the version of his collection, so his answers cannot be put together")
	case v.terms == nil:
	case !t.Agrees(*v.terms).Known:
		v.warn(fmt.Sprintf("Bob cannot show that his collection is the one that %s has answers from, so all is asked again; %s",
			v.resume, sameKey))
	case !t.Agrees(*v.terms).Value:
		v.note("Bob's collection or settings have changed, so all is asked again")
	}
	v.terms, v.confirmed = &t, true
	return true, nil
}

func (v *versionCheck) checkLater(t protocol.Terms) error {
	same := t.Agrees(*v.terms)
	switch {
	case !same.Known:
		return misfit(sameKey, "he cannot show that he serves the collection that the other answers are from")
	case same.Value:
		return nil
	case v.bobs > 1:
		return misfit("a join is dealt among Bobs who serve one collection in the same way; ask any other in a run of its own",
			"his collection, its version or his settings are not those of the other answers")
	}
	return misfit("run it again, to ask about the new version", "his collection or his settings changed between two batches")
}

// assume lets the last run's terms stand, since Bob could not be asked.
func (v *versionCheck) assume(why error) protocol.Terms {
	v.warn(fmt.Sprintf("these rows are from %s alone, and Bob's collection may have changed since: %v", v.resume, why))
	v.confirmed = true
	return *v.terms
}
