package recipe

import (
	"strings"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
)

// IsLocal reports whether the recipe is of an image's local features. Even a copy shares so few
// of those that sketches and bands miss it.
func IsLocal(recipe string) bool {
	words := strings.Fields(recipe)
	return len(words) > 1 && strings.HasPrefix(words[0], "imgfeat/") && words[1] == "local"
}

// Joinable reports whether records of the form are sets, or were made from them.
func Joinable(f record.Form) bool { return f.Kind == record.KindSet || f.Scheme != "" }

// HowToJoin returns the hint for records of the form, which are not key records.
func HowToJoin(f record.Form) string {
	switch {
	case !Joinable(f):
		return "irises, picture hashes and other vectors have no keys to join by: compare them without " + setting.AskJoin.String()
	case IsLocal(f.Recipe):
		return "join the sets of local features as they are, since sketches and bands of them miss most copies"
	case f.Kind == record.KindSet:
		return "make key records of the sets, with " + setting.Bands.String() + " T"
	}
	return "make key records from the extractor's sets with " + setting.Bands.String() + " T, in place of sketches"
}

// OrBands ends a hint about a join of sets of the form with the other way to join them, if it works.
func OrBands(f record.Form) string {
	if IsLocal(f.Recipe) {
		return ""
	}
	return ", or " + HowToJoin(f)
}

// SmallOverlaps says how records of the recipe's kind are joined when they share only a little.
func SmallOverlaps(recipe string) string {
	switch {
	case KmerLength(recipe) > 0:
		return "to find shared stretches, join the sets of trigram --dna --scaled 1000 instead"
	case strings.HasPrefix(recipe, "trigram/"):
		return "to find shared passages, join the sets of trigram --words -n 8 --scaled 25 instead"
	case strings.HasPrefix(recipe, "imgfeat/"):
		return "to find edited copies, join the sets of imgfeat --features local instead"
	}
	return "to find small overlaps, join the sets themselves instead"
}

// UnfitBands returns a warning if the recipe is of bands that link the wrong records or miss the
// right ones, and "" otherwise.
func UnfitBands(recipe string) string {
	bands, base := joinkey.BandsOf(recipe)
	short := func(unit string, least int) bool {
		n := number(base, " "+unit+" n=")
		return strings.HasPrefix(base, "trigram/") && n > 0 && n < least
	}
	var mend string
	switch {
	case bands.Count == 0:
		return ""
	case IsLocal(base):
		return "bands of local features miss most cropped or edited copies, which share only a few in a hundred; " +
			"join the sets themselves, with no minhash"
	case short("char", 12), short("word", 3):
		mend = "trigram --words, with -n 3 or more"
	case short("dna", 16):
		mend = "trigram --dna -n 21"
	case strings.HasPrefix(base, "imgfeat/1 hsv"):
		mend = "imgfeat --features local, and join its sets with no minhash"
	default:
		return ""
	}
	return "bands of such common items are easy to guess, and unrelated records share them; use " + mend
}
