package itemset_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/espresso-psi/espresso/pkg/itemset"
)

// The same record as: itemset --column email customers.csv
func ExampleRead() {
	file := strings.NewReader("Name;Email\nAnn;Ann@Example.org\nBo;bo@example.org\n")
	r, err := itemset.Read(file,
		itemset.Options{Columns: []string{"email"}, Warn: func(doubt string) { log.Print(doubt) }})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Recipe)
	for item := range r.Set.All() {
		fmt.Printf("%s\n", item)
	}
	// Output:
	// itemset/1 fold
	// ann@example.org
	// bo@example.org
}
