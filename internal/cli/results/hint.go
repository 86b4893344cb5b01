package results

import (
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/odds"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

const (
	// usualTarget is the index that a search with no threshold is taken to look for.
	usualTarget = 0.2
	// longestHinted is the k above which a sketch saves too little.
	longestHinted = 2000
	// mostUnequal is the ratio of sizes up to which the index still shows that one set
	// lies within the other.
	mostUnequal = 4
)

// SketchHint returns the hint that recommends 4-bit sketches, with a k, for a slow
// comparison of Alice's records in the given number of pairs. It returns "" where
// they would not answer what the flags ask. Bob's sets have about sizeB items each,
// or 0 if that is not known.
func (w *Writer) SketchHint(records []record.Record, pairs, sizeB int) string {
	form := records[0].Form()
	target, ok := w.sketchTarget(form)
	if !ok || form.Kind == record.KindVector || form.Scheme == record.Bottom || unequal(records, sizeB) {
		return ""
	}
	sketch := form
	sketch.Kind, sketch.Alphabet = record.KindVector, 16
	rule := similarity.Rule{Form: sketch}
	if form.Kind == record.KindSet {
		rule.Form.Scheme = record.Multi
	}
	// A sketch must tell the target from half of it, and from luck.
	serves := func(k int) bool {
		agree := int(odds.Agreement(target, sketch.Alphabet)*float64(k)) + 1
		return rule.Sketches(min(agree, k), k, 0, 0).Low.Value >= target/2 &&
			float64(pairs)*sketchRate(rule, fieldNamed("jaccard"), k, target) <= tolerable
	}
	if form.Kind == record.KindSet {
		rule.Form.Length = odds.RoundAbove(99, longestHinted, serves)
	}
	// Bob may hold only sketches, so a k that she has chosen must stay.
	if rule.Form.Length == 0 || !serves(rule.Form.Length) {
		return ""
	}
	return "this will take a while, and minhash --bits 4 gives an estimate in a fraction of the time: put " +
		recipe.Sketcher(rule.Form) + " before psica-alice"
}

// sketchTarget returns the least Jaccard index that matters to the user, or false if
// the question is one for the sets themselves.
func (w *Writer) sketchTarget(form record.Form) (jaccard float64, ok bool) {
	needsSets := func(name string) bool {
		return strings.Contains(name, "_in_") || isCount(name) || strings.HasPrefix(name, "ani_containment")
	}
	s, kmer := &w.selection, recipe.KmerLength(form.Recipe)
	switch {
	case w.items != nil || needsSets(s.by) || slices.ContainsFunc(namesOf(w.chosen), needsSets):
		return 0, false
	case strings.HasPrefix(s.by, "ani") && s.threshold.Known:
		return odds.JaccardAt(s.threshold.Value, kmer), true
	case s.threshold.Known:
		return s.threshold.Value, s.threshold.Value > 0
	}
	// Related genomes, and copies of a picture, can share only a few items in a hundred.
	return usualTarget, kmer == 0 && !recipe.IsLocal(form.Recipe)
}

// unequal reports whether Alice's sets and Bob's differ too much in size. Where his
// are not known, hers stand for them.
func unequal(records []record.Record, sizeB int) bool {
	var sizes []int
	for _, r := range records {
		if r.Size() > 0 {
			sizes = append(sizes, r.Size())
		}
	}
	if len(sizes) == 0 {
		return false
	}
	// A few odd ones out do not decide it.
	slices.Sort(sizes)
	if sizeB == 0 {
		return sizes[len(sizes)-1-len(sizes)/10] > mostUnequal*sizes[len(sizes)/10]
	}
	typical := sizes[len(sizes)/2]
	return typical > mostUnequal*sizeB || sizeB > mostUnequal*typical
}
