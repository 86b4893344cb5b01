package minhash_test

import (
	"context"
	"fmt"
	"log"

	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

func Example() {
	set := record.Record{Recipe: "groceries/1", Set: record.NewSet("tea", "milk", "bread")}
	form := minhash.Params{Scheme: record.Multi, K: 2}.Form(set.Recipe)
	sketch, err := minhash.Derive(context.Background(), set, form)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %x\n", sketch.Form(), sketch.Sketch.Values)
	// Output: sketch (k=2, scheme multi, seed 0): [1b017d0cf28049ad 16dd2e11692dfb84]
}
