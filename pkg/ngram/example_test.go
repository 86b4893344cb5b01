package ngram_test

import (
	"fmt"
	"log"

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
