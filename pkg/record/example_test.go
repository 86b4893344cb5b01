package record_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/espresso-psi/espresso/pkg/record"
)

func Example() {
	var stream bytes.Buffer
	w := record.NewWriter(&stream)
	err := w.Write(record.Record{Name: "basket", Recipe: "groceries/1", Set: record.NewSet("tea", "milk", "tea")})
	if err != nil || w.Flush() != nil {
		log.Fatal(err)
	}

	r, err := record.NewReader(&stream).Read()
	if err != nil {
		log.Fatal(err)
	}
	for item := range r.Set.All() {
		fmt.Printf("%s has %s\n", r.Name, item)
	}
	// Output:
	// basket has milk
	// basket has tea
}
