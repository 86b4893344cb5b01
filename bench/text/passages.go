package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/bench/internal/roles"
)

// The books that the papers are cut from. Hers are of one and his of the other, so that
// what they share unplanted is what any two writers would.
const herBook, hisBook = "1342-0.txt", "84-0.txt"

const (
	papers     = 800 // on each side
	paperWords = 4000
	lineWords  = 12
)

// spelling matches a word and what follows it. The books are English.
var spelling = regexp.MustCompile(`[\pL\pN]+[^\pL\pN]*`)

// novel returns the words of a book, less the licence around it.
func novel(data, name string) ([]string, error) {
	book, err := os.ReadFile(filepath.Join(data, "books", name))
	if err != nil {
		return nil, err
	}
	words := spelling.FindAllString(strings.Join(strings.Fields(string(book)), " "), -1)
	return words[len(words)/50 : len(words)-len(words)/15], nil
}

// A plant is a paragraph that one of her papers has from his of the same number.
type plant struct {
	paper     string // as written
	at, words int
}

// plantPapers writes both sides' papers, and returns the plants by the name of hers. A
// book is too short for so many papers, so those of one side overlap.
func plantPapers(hers, his []string) map[string]plant {
	r := rand.New(rand.NewPCG(5, 6))
	cut := func(book []string, n int) []string {
		at := r.IntN(len(book) - n)
		return book[at : at+n]
	}
	write := func(side string, n int, words []string) (name, text string) {
		var lines []string
		for line := range slices.Chunk(words, lineWords) {
			lines = append(lines, strings.Join(line, "")+"\n")
		}
		name, text = filepath.Join(side, fmt.Sprintf("%03d.txt", n)), strings.Join(lines, "")
		measure.Check(os.MkdirAll(side, 0o700))
		measure.Check(os.WriteFile(name, []byte(text), 0o600))
		return name, text
	}
	plants := map[string]plant{}
	for n := range papers {
		paragraph := enciphered(r, cut(his, []int{150, 75}[n%2]))
		at := r.IntN(paperWords)
		name, text := write("hers", n, slices.Insert(slices.Clone(cut(hers, paperWords)), at, paragraph...))
		write("his", n, slices.Insert(slices.Clone(cut(his, paperWords)), r.IntN(paperWords), paragraph...))
		plants[name] = plant{text, at, len(paragraph)}
	}
	return plants
}

// enciphered swaps the letters of the words for others. That keeps their repeats, and
// makes them a paragraph that no other paper has.
func enciphered(r *rand.Rand, words []string) []string {
	order, swapped := r.Perm(26), make([]string, len(words))
	for i, w := range words {
		swapped[i] = strings.Map(func(c rune) rune {
			if 'a' <= c|0x20 && c|0x20 <= 'z' {
				return c&0x20 | ('A' + rune(order[c|0x20-'a']))
			}
			return c
		}, w)
	}
	return swapped
}

// A passageRow is one of trigram --passages.
type passageRow struct {
	A, B, Text  string
	Words, Line int
}

// within returns how many words of the row lie in the plant. It finds the row by its line and its text.
func (p plant) within(row passageRow) int {
	start := len(strings.Join(strings.SplitAfter(p.paper, "\n")[:row.Line-1], ""))
	skip := strings.Index(p.paper[start:], row.Text)
	if skip < 0 || strings.Contains(p.paper[start:start+skip], "\n") {
		measure.Check(fmt.Errorf("%s does not have %q at line %d", row.A, row.Text, row.Line))
	}
	first := len(spelling.FindAllString(p.paper[:start+skip], -1))
	return max(min(first+row.Words, p.at+p.words)-max(first, p.at), 0)
}

func passages(data string) {
	measure.Heading(fmt.Sprintf("Passages: %d papers a side of %d words, each with a planted paragraph", papers, paperWords))
	hers, err := novel(data, herBook)
	if err != nil {
		fmt.Println("the data folder has no books to cut papers from")
		return
	}
	his, err := novel(data, hisBook)
	measure.Check(err)
	plants := plantPapers(hers, his)
	for _, scale := range []int{5, 25} {
		trigram := fmt.Sprintf("trigram --words -n 8 --scaled %d ", scale)
		records := measure.Shell(trigram + "hers -o hers.mp && " + trigram + "his -o his.mp")
		join := roles.Query{
			Bob:   "--join --reveal-items --reveal-names his.mp",
			Alice: "--join --items --format json hers.mp",
		}.Run()
		page := measure.Shell(trigram + "--passages rows --format html hers -o report.html")
		fmt.Printf("\n--scaled %d\n", scale)
		show("the records of both sides", records)
		measure.Figure("the private join", join.Wall.Seconds(), fmt.Sprintf("s    (CPU %.0f s)", join.CPU().Seconds()))
		show("trigram --passages --format html", page)
		measure.AtMost("the same", page.Wall.Seconds(), 60, "s")
		judgePassages(plants, measure.Shell(trigram+"--passages rows --format json hers").Stdout, scale)
	}
}

func judgePassages(plants map[string]plant, rows string, scale int) {
	whole, found := map[int]int{}, map[int]int{} // by the plant's words
	touched := map[string]bool{}
	var others, longestOther, mostOutside int
	for line := range strings.Lines(rows) {
		var row passageRow
		measure.Check(json.Unmarshal([]byte(line), &row))
		p := plants[row.A]
		inside := p.within(row)
		if inside == 0 || filepath.Base(row.A) != filepath.Base(row.B) {
			others, longestOther = others+1, max(longestOther, row.Words)
			continue
		}
		if !touched[row.A] {
			found[p.words]++
		}
		touched[row.A], mostOutside = true, max(mostOutside, row.Words-inside)
		if 4*inside >= 3*p.words && row.Words-inside <= 10 {
			whole[p.words]++
		}
	}
	for _, words := range []int{150, 75} {
		what := fmt.Sprintf("plants of %d words: one passage has 3/4, and at most 10 words more", words)
		if share := 100 * float64(whole[words]) / (papers / 2); scale == 5 && words == 150 {
			measure.AtLeast(what, share, 95, "%")
		} else {
			measure.Figure(what, share, "%")
		}
		measure.Figure("  some passage has a part", 100*float64(found[words])/(papers/2), "%")
	}
	measure.Figure("the most words outside a plant", float64(mostOutside), "")
	measure.Figure("rows that were not planted", float64(others), "")
	measure.Figure("  words in the longest", float64(longestOther), "")
	page, err := os.ReadFile("report.html")
	measure.Check(err)
	shown, planted := 0, 0
	for _, pair := range regexp.MustCompile(`<h2 id="pair.*?(\d+\.txt).*?(\d+\.txt)`).FindAllStringSubmatch(string(page), -1) {
		if shown++; pair[1] == pair[2] {
			planted++
		}
	}
	measure.Figure("pairs on the page that were planted", float64(planted), fmt.Sprintf("of %d", papers))
	measure.Figure("pairs on the page that were not", float64(shown-planted), "")
}
