// Package recipe reads the recipes of the toolkit's own extractors, for the
// tools that link none of them.
package recipe

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/pkg/record"
)

// KmerLength returns k for the recipe of DNA k-mers, and 0 for any other.
func KmerLength(recipe string) int {
	if !strings.HasPrefix(recipe, "trigram/") {
		return 0
	}
	return number(recipe, " dna n=")
}

// Scale returns N for a recipe with the word scaled=N, whose sets keep each item
// with the chance 1/N, and 1 for any other.
func Scale(recipe string) int {
	// The bound keeps a size, scaled back up, within an int.
	if n := number(recipe, " scaled="); n > 1 && n <= math.MaxInt32 {
		return n
	}
	return 1
}

// number returns the positive number between key and the next space, or 0.
func number(recipe, key string) int {
	_, rest, found := strings.Cut(recipe, key)
	if !found {
		return 0
	}
	digits, _, _ := strings.Cut(rest, " ")
	n, err := strconv.Atoi(digits)
	if err != nil {
		return 0
	}
	return max(n, 0)
}

// Command returns the pipeline that makes records of the form f.
func Command(f record.Form) string {
	extractor := Extractor(f.Recipe)
	if f.Scheme == "" {
		return extractor
	}
	return extractor + " | " + Sketcher(f)
}

// Sketcher returns the command that turns a set into a sketch of the form f.
func Sketcher(f record.Form) string {
	command := fmt.Sprintf("minhash -k %d", f.Length)
	if f.Scheme != record.Multi {
		command += " --scheme " + string(f.Scheme)
	}
	if f.Seed != 0 {
		command += fmt.Sprintf(" --seed %d", f.Seed)
	}
	if f.Bits() > 0 {
		command += fmt.Sprintf(" --bits %d", f.Bits())
	}
	return command
}

// flags maps an extractor, and the word after it in a recipe, to its command.
var flags = map[[2]string]string{
	{"trigram", "char"}:   "trigram",
	{"trigram", "word"}:   "trigram --words",
	{"trigram", "dna"}:    "trigram --dna",
	{"itemset", "fold"}:   "itemset",
	{"itemset", "exact"}:  "itemset --exact",
	{"itemset", "digits"}: "itemset --digits",
	{"imgfeat", "hsv"}:    "imgfeat --features hsv",
	{"imgfeat", "local"}:  "imgfeat --features local",
	{"imgfeat", "pdq"}:    "imgfeat --features pdq",
}

// Extractor returns the command that follows the recipe. A recipe can come from
// the other party, so nothing of it but a number is copied into the command.
func Extractor(recipe string) string {
	if bands, base := joinkey.BandsOf(recipe); bands.Count > 0 {
		command := fmt.Sprintf("%s | minhash --join %v", Extractor(base), bands.Similarity())
		if bands.Seed != 0 {
			command += fmt.Sprintf(" --seed %d", bands.Seed)
		}
		return command
	}
	words := append(strings.Fields(recipe), "", "", "")
	tool, _, _ := strings.Cut(words[0], "/")
	command, ok := flags[[2]string{tool, words[1]}]
	switch {
	case tool == "irisextract":
		command = tool
	case tool == "matchkey":
		command = "matchkey --keys KEYFILE"
	case !ok:
		command = "EXTRACTOR"
	}
	if n, err := strconv.Atoi(strings.TrimPrefix(words[2], "n=")); err == nil && tool == "trigram" {
		command += fmt.Sprintf(" -n %d", n)
	}
	if n := Scale(recipe); n > 1 && tool == "trigram" {
		command += fmt.Sprintf(" --scaled %d", n)
	}
	return command + " FILE"
}

// Spell returns an item as people write it: a packed k-mer as its bases, and any
// other as it is.
func Spell(recipe, item string) string {
	k := KmerLength(recipe)
	if k < 1 || len(item) != (k+3)/4 {
		return item
	}
	bases := make([]byte, 0, 4*len(item))
	for _, four := range []byte(item) {
		for shift := 6; shift >= 0; shift -= 2 {
			bases = append(bases, "ACGT"[four>>shift&3])
		}
	}
	return string(bases[len(bases)-k:])
}

// Columns returns an item of several columns with " | " between them, unless that
// could be misread, and any other as it is.
func Columns(recipe, item string) string {
	if !strings.HasPrefix(recipe, "itemset/") || strings.Contains(item, "|") {
		return item
	}
	return strings.ReplaceAll(item, "\x1f", " | ")
}
