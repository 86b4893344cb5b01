package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// A language makes text in which, as in real prose, a few words and phrases are in
// nearly every document and most are rare.
type language struct {
	rng            *rand.Rand
	words          []string
	phrases        [][]string
	word, phrase   *rand.Zipf
	standardNotice []string
}

func newLanguage() *language {
	const words, phrases = 50_000, 200_000
	// Each letter is here about as often as in English.
	const letters = "eeeeeeeeeeeetttttttttaaaaaaaaoooooooiiiiiiinnnnnnnsssssshhhhhhrrrrrr" +
		"ddddllllcccuuummwwffggyyppbvkjxqz"
	rng := rand.New(rand.NewPCG(1, 2))
	l := &language{rng: rng, word: rand.NewZipf(rng, 1.1, 2, words-1), phrase: rand.NewZipf(rng, 1.05, 10, phrases-1)}
	for rank := range words {
		word := make([]byte, 2+rng.IntN(2+min(rank/20, 7)))
		for i := range word {
			word[i] = letters[rng.IntN(len(letters))]
		}
		l.words = append(l.words, string(word))
	}
	for range phrases {
		l.phrases = append(l.phrases, l.appendWords(nil, 3+rng.IntN(4)))
	}
	l.standardNotice = l.appendWords(nil, 15)
	return l
}

func (l *language) appendWords(text []string, n int) []string {
	for range n {
		text = append(text, l.words[l.word.Uint64()])
	}
	return text
}

// document returns 200 to 600 words, about half of them in stock phrases, and a
// notice that every document ends with.
func (l *language) document() (text []string) {
	for length := 200 + l.rng.IntN(400); len(text) < length; {
		text = l.appendWords(append(text, l.phrases[l.phrase.Uint64()]...), l.rng.IntN(10))
	}
	return append(text, l.standardNotice...)
}

// writeDocuments fills a folder. One document in a hundred is the one before it, edited.
func writeDocuments(folder string, n int) {
	measure.Check(os.Mkdir(folder, 0o700))
	l := newLanguage()
	var text []string
	for i := range n {
		if i%100 == 99 {
			at := l.rng.IntN(len(text))
			text = slices.Insert(text, at, l.appendWords(nil, l.rng.IntN(100))...)
		} else {
			text = l.document()
		}
		name := filepath.Join(folder, fmt.Sprintf("%06d.txt", i))
		measure.Check(os.WriteFile(name, []byte(strings.Join(text, " ")), 0o600))
	}
}
