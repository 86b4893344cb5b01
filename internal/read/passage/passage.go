// Package passage finds the phrases that a document shares in its text, and merges
// them into passages.
//
// She knows which of her phrases the recipe keeps, and for each of those whether he has
// it. So a passage goes on for as long as every kept phrase is shared, and ends at one
// that is not. It starts and ends with a shared phrase, and claims no word beyond them.
package passage

import (
	"cmp"
	"slices"
)

// A Passage is text that one of her documents shares with one of his records.
type Passage struct {
	Span
	Words int
	// Weak says that too few phrases support it, with those of the passages close by.
	Weak bool
	// Common says that many documents on each side have it, as they would a footer.
	Common bool

	first, last int // the numbers of its words
	phrases     []phrase
}

// A Pair is the passages of one document and one record, in the order of her text.
type Pair struct {
	A, B     string
	Text     *Text
	Passages []Passage
}

// Found is what one document gives.
type Found struct {
	Pairs []Pair
	// The rows have so many Phrases for it, and so many of those are Lost from its text.
	Phrases, Lost int
}

// LeastPhrases is the support that a passage needs. Unrelated texts often share one or two.
const LeastPhrases = 3

// A hit is a shared phrase at one place.
type hit struct {
	stretch
	phrase phrase
	rank   int // among all the phrases that the recipe keeps
}

// Find returns the passages of the document that the rows call name. It is safe for concurrent use.
func (s *Items) Find(name string, text *Text) Found {
	d := s.byPath[pathOf(name)]
	places := map[phrase][]hit{}
	for _, phrases := range d.phrases {
		for _, p := range phrases {
			places[p] = nil
		}
	}
	found, rank := Found{Phrases: len(places), Lost: len(places)}, 0
	for at, item := range sampled(text.all, s.recipe) {
		rank++
		p, known := s.numbers[string(item)]
		if hits, hers := places[p]; known && hers {
			if hits == nil {
				found.Lost--
			}
			places[p] = append(hits, hit{at, p, rank})
		}
	}
	for _, partner := range d.partners {
		var hits []hit
		for _, p := range d.phrases[partner] {
			if s.traits[p] != excepted {
				hits = append(hits, places[p]...)
			}
		}
		if hits = slices.DeleteFunc(hits, func(h hit) bool { return h.End > text.kept }); len(hits) > 0 {
			found.Pairs = append(found.Pairs, Pair{d.name, partner, text, s.judge(s.merge(hits))})
		}
	}
	return found
}

// merge joins hits that leave no word between them, or no kept phrase.
func (s *Items) merge(hits []hit) (passages []Passage) {
	// Chance leaves a longer gap once in 20,000. A table of one figure may leave any.
	longestGap := 10 * s.recipe.Scaled
	slices.SortFunc(hits, func(x, y hit) int { return cmp.Compare(x.rank, y.rank) })
	for i, h := range hits {
		goesOn := false
		if i > 0 {
			gap := h.first - hits[i-1].last - 1
			goesOn = gap <= 0 || h.Start < hits[i-1].End || h.rank == hits[i-1].rank+1 && gap <= longestGap
		}
		if !goesOn {
			passages = append(passages, Passage{Span: h.Span, first: h.first})
		}
		p := &passages[len(passages)-1]
		p.End, p.last, p.Words, p.phrases = h.End, h.last, h.last-p.first+1, append(p.phrases, h.phrase)
	}
	for i := range passages {
		passages[i].phrases = distinct(passages[i].phrases)
	}
	return passages
}

func distinct(phrases []phrase) []phrase {
	slices.Sort(phrases)
	return slices.Compact(phrases)
}

// judge says which passages are common, and which weak. A copy with a word changed here and
// there falls into short pieces, so those that lie close together support each other.
func (s *Items) judge(passages []Passage) []Passage {
	near := 30 + 4*s.recipe.Scaled // words
	for start, end := 0, 1; start < len(passages); end++ {
		if end < len(passages) && passages[end].first-passages[end-1].last <= near {
			continue
		}
		var support []phrase
		for _, p := range passages[start:end] {
			support = append(support, p.phrases...)
		}
		weak := len(distinct(support)) < LeastPhrases
		for i := start; i < end; i++ {
			passages[i].Weak, passages[i].Common = weak, s.areCommon(passages[i].phrases)
		}
		start = end
	}
	return passages
}

// areCommon is false of a passage that would stand without its common phrases.
func (s *Items) areCommon(phrases []phrase) bool {
	others := 0
	for _, p := range phrases {
		if s.traits[p] != common {
			others++
		}
	}
	return others < LeastPhrases && 2*others < len(phrases)
}

// Alike groups passages, by their indices. The first of a group is its longest, and has all the
// phrases of each of the others, or all but too few to make a passage.
func Alike(passages []Passage) (groups [][]int) {
	order := make([]int, len(passages))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(passages[j].Words, passages[i].Words) })
	groupOf := map[phrase]int{}
	for _, i := range order {
		phrases := passages[i].phrases
		group, known := groupOf[phrases[len(phrases)/2]]
		if known && holds(passages[groups[group][0]].phrases, phrases) {
			groups[group] = append(groups[group], i)
			continue
		}
		for _, p := range phrases {
			groupOf[p] = len(groups)
		}
		groups = append(groups, []int{i})
	}
	return groups
}

func holds(whole, part []phrase) bool {
	lacking := 0
	for _, p := range part {
		if _, found := slices.BinarySearch(whole, p); !found {
			lacking++
		}
	}
	return lacking < LeastPhrases && 4*lacking < len(part)
}
