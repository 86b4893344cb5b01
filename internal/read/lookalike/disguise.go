package lookalike

// A disguise is the finding that some text in a script has had letters swapped.
type disguise struct {
	script script
	faint  map[rune]int // how often each of its letters is in a telling word
}

// findDisguise returns nil unless words in s are mixed too often to be slips of the keyboard.
func findDisguise(words []word, s script) *disguise {
	const span = 40 // words
	d := &disguise{script: s, faint: map[rune]int{}}
	weights, last := make([]int, len(words)), map[string]int{}
	var all, different, inSpan, densest int
	for i, w := range words {
		if i >= span {
			inSpan -= weights[i-span]
		}
		if w.home != s || !w.mixed || !amongOwn(words, i) {
			continue
		}
		weight := w.weight()
		at, seen := last[w.text]
		if !seen {
			different += weight
		}
		if !seen || i-at >= span {
			weights[i], last[w.text] = weight, i
		}
		all, inSpan = all+weight, inSpan+weights[i]
		densest = max(densest, inSpan)
		for r := range w.letters {
			if weight > 0 && scriptOf(r) != s {
				d.faint[r]++
			}
		}
	}
	inPassage := densest >= 4*exactWeight
	throughout := different >= 6*exactWeight && 100*all >= exactWeight*len(words)
	inPhrase := different >= 2*exactWeight && 4*all >= exactWeight*len(words)
	if inPassage || throughout || inPhrase {
		return d
	}
	return nil
}

// amongOwn reports whether a word has one of its own script nearby, and hardly any of another.
func amongOwn(words []word, i int) bool {
	const reach = 3
	balance := -1
	for _, w := range words[max(i-reach, 0):min(i+reach+1, len(words))] {
		if w.home == words[i].home {
			balance++
		} else if w.home != none {
			balance--
		}
	}
	return balance > 0
}

// restore fills in the plain form of each word that the disguise has touched. One made only
// of twins, as "a" and "cop" may be, goes by the words on either side.
func (d *disguise) restore(words []word, plain []string) {
	allowed := func(r rune) bool { return d.faint[r] > 1 }
	ownBefore, doubtful := true, 0
	settle := func(end int, ownAfter bool) {
		for i := doubtful; i < end; i++ {
			if ownBefore && ownAfter || words[i].mixed && (ownBefore || ownAfter) {
				plain[i] = words[i].in(d.script)
			}
		}
		ownBefore, doubtful = ownAfter, end+1
	}
	for i, w := range words {
		switch {
		case !w.fits(d.script, allowed), w.mixed && !w.faint && w.home != d.script && w.home != none:
			settle(i, w.home == d.script)
		case w.home == d.script:
			plain[i] = w.in(d.script)
			settle(i, true)
		}
	}
	settle(len(words), true)
}
