package passage

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/read/gram"
)

// A phrase is a shared item, by its number.
type phrase int32

// Items are the phrases that each of her documents shares with each of his records.
type Items struct {
	recipe    gram.Recipe
	numbers   map[string]phrase
	traits    []trait // by phrase
	documents []*shares
	byPath    map[string]*shares
}

type trait uint8

const (
	own      trait = iota
	common         // many documents on each side have it, as they do a footer
	excepted       // the user leaves it out
)

// manyHolders is the number of documents on each side from which a phrase is common.
// Several copies of one source are not, since the source is alone on its side.
const manyHolders = 3

// shares are the rows of one of her documents.
type shares struct {
	name     string
	partners []string
	phrases  map[string][]phrase // by partner
}

const rowsHint = "give it the rows of psica-alice --items --format json"

// ReadItems reads the JSON rows of shared items, which the recipe must have made.
func ReadItems(r io.Reader, recipe gram.Recipe, warn func(string)) (*Items, error) {
	recipe.Scaled = max(recipe.Scaled, 1)
	items := &Items{recipe: recipe, numbers: map[string]phrase{}, byPath: map[string]*shares{}}
	text := bufio.NewReader(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	rows := json.NewDecoder(text)
	if first, _ := text.Peek(1); string(first) == "[" { // as jq --slurp leaves them
		_, _ = rows.Token()
	}
	for n := 1; ; n++ {
		var row struct{ A, B, Item string }
		if !rows.More() {
			if end, err := rows.Token(); end != json.Delim(']') && !errors.Is(err, io.EOF) {
				return nil, notRows(n, err)
			}
			break
		}
		if err := rows.Decode(&row); err != nil {
			return nil, notRows(n, err)
		}
		if row.A == "" || row.B == "" || row.Item == "" {
			return nil, fault.WithHint(fmt.Errorf("row %d lacks one of the fields a, b and item", n), rowsHint)
		}
		items.add(row.A, row.B, row.Item)
	}
	if len(items.documents) == 0 {
		warn("it has no rows: either no pair was found, or the query failed")
		return items, nil
	}
	items.findCommon()
	return items, items.checkRecipe(warn)
}

func notRows(n int, err error) error {
	_, syntax := errors.AsType[*json.SyntaxError](err)
	_, kind := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("it is cut off in row %d", n)
	case syntax || kind:
		return fault.WithHint(fmt.Errorf("row %d is not a JSON object of names and an item", n), rowsHint)
	}
	return err
}

// pathOf is the same for the spellings of one path, as a row of JSON holds them.
func pathOf(name string) string { return filepath.Clean(safetext.UTF8(name)) }

func (s *Items) add(a, b, item string) {
	p, known := s.numbers[item]
	if !known {
		p = phrase(len(s.numbers))
		s.numbers[item] = p
	}
	d := s.byPath[pathOf(a)]
	if d == nil {
		d = &shares{name: a, phrases: map[string][]phrase{}}
		s.byPath[pathOf(a)], s.documents = d, append(s.documents, d)
	}
	if d.phrases[b] == nil {
		d.partners = append(d.partners, b)
	}
	d.phrases[b] = append(d.phrases[b], p)
}

// holders are the first few documents of one side that have a phrase.
type holders []string

func (h *holders) add(name string) {
	if len(*h) < manyHolders && !slices.Contains(*h, name) {
		*h = append(*h, name)
	}
}

func (s *Items) findCommon() {
	hers, his := make([]holders, len(s.numbers)), make([]holders, len(s.numbers))
	for _, d := range s.documents {
		for partner, phrases := range d.phrases {
			slices.Sort(phrases)
			d.phrases[partner] = slices.Compact(phrases)
			for _, p := range d.phrases[partner] {
				hers[p].add(d.name)
				his[p].add(partner)
			}
		}
	}
	s.traits = make([]trait, len(s.numbers))
	for p := range s.traits {
		if len(hers[p]) == manyHolders && len(his[p]) == manyHolders {
			s.traits[p] = common
		}
	}
}

// checkRecipe compares the recipe with what the items show of theirs. Under too low a
// scale every phrase would be found, and the passages would fall apart in silence.
func (s *Items) checkRecipe(warn func(string)) error {
	const hint = "give trigram the options that made the records"
	var greatest uint64
	for _, item := range slices.Sorted(maps.Keys(s.numbers)) {
		theirs := gram.Recipe{Unit: "word", N: strings.Count(item, " ") + 1, Scaled: s.recipe.Scaled}
		if theirs.N == 1 && (s.recipe.Unit != "word" || s.recipe.N > 1) {
			theirs.Unit, theirs.N = "char", utf8.RuneCountInString(item)
		}
		if theirs != s.recipe {
			return fault.WithHint(fmt.Errorf("the item %q is not one that %s makes",
				safetext.Shorten(item, 80), strings.TrimSuffix(recipe.Extractor(s.recipe.String()), " FILE")),
				hint+"; it would suit "+recipe.Extractor(theirs.String()))
		}
		greatest = max(greatest, gram.Hash([]byte(item)))
	}
	given, most := s.recipe.Scaled, math.MaxUint64/max(greatest, 1)
	luck := math.Pow(float64(given)/float64(most), float64(len(s.numbers)))
	sparser := fmt.Sprintf("the items seem to be those of --scaled %d or a little less, and not of --scaled %d", most, given)
	switch {
	case most < uint64(given):
		return fault.WithHint(fmt.Errorf("the items are not those of --scaled %d, but of --scaled %d or less", given, most), hint)
	case luck < 1e-6:
		return fault.WithHint(errors.New(sparser), hint)
	case luck < 1e-3:
		warn(sparser + "; if so, passages are cut into pieces")
	}
	return nil
}

// Except leaves an item out of every passage.
func (s *Items) Except(item []byte) {
	if p, known := s.numbers[string(item)]; known {
		s.traits[p] = excepted
	}
}

// Documents returns the names of her documents, in the order of the rows.
func (s *Items) Documents() []string {
	names := make([]string, len(s.documents))
	for i, d := range s.documents {
		names[i] = d.name
	}
	return names
}

// NameOf returns what the rows call the document at a path, or "" if they do not have it.
func (s *Items) NameOf(path string) string {
	if d := s.byPath[pathOf(path)]; d != nil {
		return d.name
	}
	return ""
}
