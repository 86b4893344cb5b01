package ngram

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/gram"
)

const (
	runeBits  = 21
	maxPacked = 64 / runeBits
	maxWord   = 16 << 20
)

// shortGrams holds character grams that fit in an integer. Nearly every gram of a
// text is a repeat, so they go into a hash table.
type shortGrams struct {
	n, count int
	window   uint64   // the last n code points; none is 0
	table    []uint64 // open addressing, at most half full; 0 is a free slot
	shift    uint     // 64 less the bits of an index
	size     int
	kept     []rune
	sieve    sieve // which takes no count
}

func newShortGrams(n int, s sieve) *shortGrams {
	const bits = 13
	return &shortGrams{n: n, table: make([]uint64, 1<<bits), shift: 64 - bits, sieve: s}
}

func (g *shortGrams) add(folded []byte) error {
	g.kept = keep(g.kept, folded)
	window, mask := g.window, uint64(1)<<(runeBits*g.n)-1
	filling := min(max(g.n-1-g.count, 0), len(g.kept))
	for _, r := range g.kept[:filling] {
		window = window<<runeBits | uint64(r)
	}
	for _, r := range g.kept[filling:] {
		window = (window<<runeBits | uint64(r)) & mask
		if g.table[g.slot(window)] != window {
			g.insert(window)
		}
	}
	g.window, g.count = window, g.count+len(g.kept)
	return nil
}

// keep overwrites kept with the code points of folded text that count.
func keep(kept []rune, folded []byte) []rune {
	kept = slices.Grow(kept[:0], len(folded))[:len(folded)]
	n := 0
	for i := 0; i < len(folded); {
		if c := folded[i]; c < utf8.RuneSelf {
			// Word breaks fall at random, so a branch here would be mispredicted.
			kept[n] = rune(c)
			n, i = n+int(keptASCII[c]), i+1
			continue
		}
		r, size := utf8.DecodeRune(folded[i:])
		i += size
		if gram.RoleOf(r) != gram.Dropped {
			kept[n] = r
			n++
		}
	}
	return kept[:n]
}

func (g *shortGrams) slot(gram uint64) int {
	return int((gram ^ gram>>29) * 0x9e3779b97f4a7c15 >> (g.shift & 63))
}

func (g *shortGrams) insert(gram uint64) {
	i := g.slot(gram)
	for ; g.table[i] != 0; i = (i + 1) & (len(g.table) - 1) {
		if g.table[i] == gram {
			return
		}
	}
	g.table[i] = gram
	// A sparse table repays its memory only in a long text.
	g.size++
	if 2*g.size > len(g.table) || 4*g.size > len(g.table) && g.count > 1<<16 {
		old := g.table
		g.table, g.shift, g.size = make([]uint64, 2*len(old)), g.shift-1, 0
		for _, gram := range old {
			if gram != 0 {
				g.insert(gram)
			}
		}
	}
}

func (g *shortGrams) peak() int64 { return 16 * int64(len(g.table)) }

func (g *shortGrams) finish() (tally, error) {
	if g.size == 0 {
		return nil, tooShort(g.count, g.n, "letters or digits")
	}
	grams := slices.DeleteFunc(g.table, func(gram uint64) bool { return gram == 0 })
	slices.Sort(grams) // which is also the order of their UTF-8
	found := &items{sieve: g.sieve}
	var item []byte
	for _, gram := range grams {
		item = item[:0]
		for i := g.n - 1; i >= 0; i-- {
			item = utf8.AppendRune(item, rune(gram>>(runeBits*i)&(1<<runeBits-1)))
		}
		found.add(item)
	}
	return found, nil
}

// runs holds grams of words, or of more characters than shortGrams takes.
type runs struct {
	n      int
	words  bool
	items  *items
	joined []byte        // the latest units, with a space before each if they are words
	starts [MaxN + 1]int // where in joined unit i starts, at i modulo the length
	count  int
	open   bool // the last word may go on
}

func (g *runs) add(folded []byte) error {
	for len(folded) > 0 {
		size, role := 0, gram.InWord
		for g.words && size < len(folded) && keptASCII[folded[size]] == 1 {
			size++
		}
		if size == 0 {
			var r rune
			r, size = utf8.DecodeRune(folded)
			role = gram.RoleOf(r)
		}
		if role != gram.InWord {
			g.end()
		}
		if role != gram.Dropped {
			g.extend(folded[:size])
		}
		if role == gram.OwnWord || !g.words {
			g.end()
		}
		folded = folded[size:]
	}
	g.forget()
	if g.open && len(g.joined)-*g.start(g.count) > maxWord {
		return errors.New("it is not made of words: one is longer than 16 MB")
	}
	return nil
}

func (g *runs) start(unit int) *int { return &g.starts[unit%len(g.starts)] }

func (g *runs) extend(text []byte) {
	if !g.open {
		if g.words {
			g.joined = append(g.joined, ' ')
		}
		*g.start(g.count), g.open = len(g.joined), true
	}
	g.joined = append(g.joined, text...)
}

func (g *runs) end() {
	if !g.open {
		return
	}
	g.open, g.count = false, g.count+1
	if g.count >= g.n {
		g.items.add(g.joined[*g.start(g.count - g.n):])
	}
}

// forget drops the units that no gram to come will hold.
func (g *runs) forget() {
	if g.count < g.n {
		return
	}
	if cut := *g.start(g.count - g.n); cut > 0 {
		g.joined = g.joined[:copy(g.joined, g.joined[cut:])]
		for i := range g.starts {
			g.starts[i] -= cut
		}
	}
}

func (g *runs) peak() int64 { return g.items.peak() }

func (g *runs) finish() (tally, error) {
	g.end()
	switch {
	case g.count >= g.n:
		return g.items, nil
	case g.words:
		return nil, tooShort(g.count, g.n, "words")
	}
	return nil, tooShort(g.count, g.n, "letters or digits")
}
