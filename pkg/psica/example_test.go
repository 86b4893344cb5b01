package psica_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/espresso-psi/espresso/pkg/psica"
)

func Example() {
	ctx := context.Background()
	hers, his := bytes.Fields([]byte("tea milk bread")), bytes.Fields([]byte("figs milk rice tea"))

	alice := psica.NewAliceKey()
	points, err1 := alice.Blind(ctx, hers)

	bob := psica.NewBobKey()
	err2 := bob.Raise(ctx, points)
	replies, err3 := bob.Replies()
	tags, err4 := bob.Tags(ctx, his)
	psica.SortTags(tags)

	mine, err5 := alice.Unblind(ctx, replies)
	counter := psica.NewCounter(mine, psica.TagSize(3, 4))
	if err := errors.Join(err1, err2, err3, err4, err5, counter.Add(tags)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(counter.Matches(), "shared")
	// Output: 2 shared
}
