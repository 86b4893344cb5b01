package iris_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/espresso-psi/espresso/pkg/iris"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func Example() {
	extract := func(name string) record.Record {
		file, err := os.Open("../../examples/eyes/" + name)
		if err != nil {
			panic(err)
		}
		defer file.Close()
		records, err := iris.Read(file, iris.Options{})
		if err != nil {
			panic(err)
		}
		records[0].Name = name
		return records[0]
	}
	probe := extract("probe.png")
	list := []record.Record{extract("watchlist/person-2.png"), extract("watchlist/person-3.png")}
	err := similarity.NewRule(probe).Compare(context.Background(), []record.Record{probe}, list,
		func(row similarity.Row) error {
			fmt.Println(row.B, row.Match.Value)
			return nil
		})
	if err != nil {
		panic(err)
	}
	// Output:
	// watchlist/person-2.png false
	// watchlist/person-3.png true
}

func ExampleReadBits() {
	r, err := iris.ReadBits(strings.NewReader("01101001\n11111100\n"),
		iris.BitsOptions{Layout: iris.Layout{Rings: 1, Angles: 4, Bits: 2}})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s %d\n", r.Recipe, r.Vector.Symbols)
	// Output: irisextract/1 bits 1x4x2 [0 1 1 0 1 0 0 1]
}
