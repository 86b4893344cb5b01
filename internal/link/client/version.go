package client

import (
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

const sameKey = "Bob needs release 1.2 or later, and the same --shard-key FILE each time and on each machine"

// A versionCheck keeps the answers of two versions of a collection from being mixed.
type versionCheck struct {
	// terms are those of the answers that count. Until a Bob has confirmed them, they are
	// those of the last run, if there was one.
	terms     *protocol.Terms
	confirmed bool
	// before are those of the last run, until she has said what has become of its answers.
	before *protocol.Terms

	// earlier returns the answers of earlier runs that some terms admit.
	earlier func(protocol.Terms) []*protocol.Fetched
	resume  string // the path of the file that keeps the answers, or ""
	bobs    int
	warn    func(message string)
}

// take checks the terms of a query, in a job of so many, and reports whether they are the run's first.
func (v *versionCheck) take(t protocol.Terms, batches int) (first bool, err error) {
	switch {
	case v.confirmed:
		return false, v.checkLater(t)
	case !t.Agrees(t).Known && (batches > 1 || v.resume != ""):
		return false, misfit(sameKey, "he does not show the version of his collection, so his answers cannot be put together")
	}
	v.before, v.terms, v.confirmed = v.terms, &t, true
	if !t.History { // or else his numbers, which are yet to come, may save the answers
		v.tellOfChange()
	}
	return true, nil
}

// learn takes the terms of a whole answer about all his records, which take has passed.
func (v *versionCheck) learn(t protocol.Terms) {
	v.terms = &t
	v.tellOfChange()
}

func (v *versionCheck) tellOfChange() {
	t, before := *v.terms, v.before
	if v.before = nil; before == nil || before.Shard != t.Shard {
		return
	}
	had := v.earlier(*before)
	n := slices.IndexFunc(had, func(f *protocol.Fetched) bool { return !t.Admits(f.Terms).Value })
	if n < 0 || t.History && !before.History && len(v.earlier(t)) > 0 { // or he has found his history again
		return
	}
	if t.Admits(*before).Value { // but not all that those did
		before = &had[n].Terms
	}
	same := t.Admits(*before)
	switch {
	case before.History && t.History:
		v.warn(fmt.Sprintf("Bob's history has been lost or rolled back, or his settings have changed, so what %s has from since then "+
			"is asked again, and his numbers may stand for other records now", v.resume))
	case before.History:
		v.warn("Bob no longer keeps a history, so all is asked again, and his numbers may stand for other records now")
	case !same.Known:
		v.warn(fmt.Sprintf("Bob cannot show that his collection is the one that %s has answers from, so all is asked again; %s",
			v.resume, sameKey))
	case t.History:
		v.warn("Bob's collection or settings changed before he began his history, so all is asked again")
	default:
		v.warn("Bob's collection or settings have changed, and he keeps no history, so all is asked and charged again, " +
			"and his numbers may have shifted; with psica-bob --history FILE only what is new would be")
	}
}

func (v *versionCheck) checkLater(t protocol.Terms) error {
	same := t.Agrees(*v.terms)
	switch {
	case !same.Known:
		return misfit(sameKey, "he cannot show that he serves the collection that the other answers are from")
	case same.Value:
		return nil
	case v.bobs > 1:
		return misfit("a join is dealt among Bobs who serve one collection in the same way, and with one history if any; ask any other in a run of its own",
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
