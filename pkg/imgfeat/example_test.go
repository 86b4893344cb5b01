package imgfeat_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/espresso-psi/espresso/pkg/imgfeat"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func Example() {
	var pictures []record.Record
	for _, name := range []string{"found.jpg", "unreleased/valley-2.jpg", "unreleased/valley-3.jpg"} {
		file, err := os.Open(filepath.Join("../../examples/pictures", name))
		if err != nil {
			log.Fatal(err)
		}
		r, err := imgfeat.Extract(file, imgfeat.Local)
		file.Close()
		if err != nil {
			log.Fatal(err)
		}
		r.Name = name
		pictures = append(pictures, r)
	}
	err := similarity.NewRule(pictures[0]).Compare(context.Background(), pictures[:1], pictures[1:],
		func(row similarity.Row) error {
			fmt.Printf("%s is a copy of %s: %t\n", row.A, row.B, row.Jaccard.Value >= 0.025)
			return nil
		})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// found.jpg is a copy of unreleased/valley-2.jpg: false
	// found.jpg is a copy of unreleased/valley-3.jpg: true
}

func ExampleRead() {
	file, err := os.Open("../../examples/pictures/screenshot.jpg")
	if err != nil {
		log.Fatal(err)
	}
	records, err := imgfeat.Read(file, imgfeat.Options{Features: imgfeat.Local, Trim: true})
	file.Close()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(records), records[0].Recipe)
	// Output: 1 imgfeat/1 local
}
