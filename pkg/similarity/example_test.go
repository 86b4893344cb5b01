package similarity_test

import (
	"context"
	"fmt"
	"log"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func Example() {
	baskets := []record.Record{
		{Name: "monday", Recipe: "groceries/1", Set: record.NewSet("tea", "milk", "bread")},
		{Name: "friday", Recipe: "groceries/1", Set: record.NewSet("tea", "milk", "figs")},
	}
	err := similarity.NewRule(baskets[0]).CompareWithin(context.Background(), baskets, func(r similarity.Row) error {
		fmt.Println(r.A, r.B, r.Jaccard.Value)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: monday friday 0.5
}
