package ngram_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/espresso-psi/espresso/pkg/ngram"
)

func Example() {
	grams, err := ngram.New(ngram.Word, 2)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := fmt.Fprint(grams, "To be, or not to be"); err != nil {
		log.Fatal(err)
	}
	r, err := grams.Record()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Recipe)
	for item := range r.Set.All() {
		fmt.Printf("%s\n", item)
	}
	// Output:
	// trigram/1 word n=2
	// be or
	// not to
	// or not
	// to be
}

func ExampleRead() {
	// This could as well be an open PDF, DOCX or compressed file.
	file := strings.NewReader("<html><title>Hamlet</title><p>To <b>be</b>, or not")
	r, err := ngram.Read(file, ngram.Options{Unit: ngram.Word, Warn: func(message string) { log.Print(message) }})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Recipe)
	for item := range r.Set.All() {
		fmt.Printf("%s\n", item)
	}
	// Output:
	// trigram/1 word n=3
	// be or not
	// to be or
}
