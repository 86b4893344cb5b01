package hamming_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"

	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/record"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	hers := record.Record{Recipe: "answers/1", Vector: &record.Vector{Alphabet: 4, Symbols: []byte{0, 3, 1, 2}}}
	his := []*record.Vector{{Alphabet: 4, Symbols: []byte{0, 3, 1, 1}}, {Alphabet: 4, Symbols: []byte{1, 1, 1, 1}}}
	shape := hamming.Shape{Form: hers.Form()}

	query, err := hamming.NewQuery(shape, hers.Vector)
	check(err)
	points, err := query.Points(ctx)
	check(err)

	var table bytes.Buffer
	answer, replies, err := hamming.NewAnswer(ctx, shape, points)
	check(err)
	check(answer.Table(ctx, his, func(p []byte) error { _, err := table.Write(p); return err }))

	opener, err := query.Open(ctx, replies)
	check(err)
	tallies, err := opener.Tallies(ctx, len(his), func(p []byte) error { _, err := io.ReadFull(&table, p); return err })
	check(err)
	fmt.Printf("%+v\n", tallies)
	// Output: [{Valid:4 Differ:1} {Valid:4 Differ:3}]
}
