package protocol_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func Example() {
	ctx := context.Background()
	hers := []record.Record{{Name: "monday", Recipe: "groceries/1", Set: record.NewSet("tea", "milk", "bread")}}
	his := []record.Record{{Name: "friday", Recipe: "groceries/1", Set: record.NewSet("tea", "milk", "figs")}}
	herEnd, hisEnd := net.Pipe()

	bob, err := protocol.NewBob(his, protocol.Config{})
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		if _, err := bob.Answer(ctx, hisEnd, hisEnd, nil); err != nil {
			log.Print(err)
		}
	}()

	alice, err := protocol.NewAlice(hers, protocol.Query{})
	if err != nil {
		log.Fatal(err)
	}
	err = alice.Ask(ctx, herEnd, herEnd, func(r similarity.Row) error {
		fmt.Println(r.A, r.B, r.Jaccard.Value)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: monday #1 0.5
}
