package psica_test

import (
	"errors"
	"slices"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/psica"
)

func ids(n int) [][]byte { return slices.Collect(rt.Range(0, n).Set.All()) }

// Each of four items must land in each place about equally often, though they are
// raised in two pieces.
func TestRepliesAreShuffledUniformly(t *testing.T) {
	const trials = 400
	ctx, items, alice := t.Context(), ids(4), psica.NewAliceKey()
	points := rt.Must(alice.Blind(ctx, items))
	var landed [4][4]int
	for range trials {
		bob := psica.NewBobKey()
		if err := errors.Join(bob.Raise(ctx, points[:2]), bob.Raise(ctx, points[2:])); err != nil {
			t.Fatal(err)
		}
		inOrder := rt.Must(bob.Tags(ctx, items))
		for place, tag := range rt.Must(alice.Unblind(ctx, rt.Must(bob.Replies()))) {
			landed[slices.Index(inOrder, tag)][place]++
		}
	}
	for item, places := range landed {
		if slices.Min(places[:]) < 45 || slices.Max(places[:]) > 160 { // over six standard deviations
			t.Errorf("item %d landed %v times", item, places)
		}
	}
}

func TestBadPointsAreRejected(t *testing.T) {
	ctx, alice := t.Context(), psica.NewAliceKey()
	good := rt.Must(alice.Blind(ctx, ids(9)))
	highBit := good[0]
	highBit[31] |= 0x80
	for name, bad := range map[string]psica.Blinded{"the identity": {}, "negative": {1}, "not canonical": highBit} {
		if err := psica.NewBobKey().Raise(ctx, append(good[:9:9], bad)); !errors.Is(err, psica.ErrInvalidPoint) {
			t.Errorf("Bob, %s: %v", name, err)
		}
		if _, err := alice.Unblind(ctx, []psica.Reply{psica.Reply(bad)}); !errors.Is(err, psica.ErrInvalidPoint) {
			t.Errorf("Alice, %s: %v", name, err)
		}
	}
	bob := psica.NewBobKey()
	if err := errors.Join(bob.Raise(ctx, good), bob.Raise(ctx, good[3:4])); err != nil {
		t.Fatal(err)
	}
	if _, err := bob.Replies(); !errors.Is(err, psica.ErrRepeatedPoint) {
		t.Errorf("a repeated point: %v", err)
	}
}

func TestASpentKeyCannotAnswerAgain(t *testing.T) {
	bob := psica.NewBobKey()
	rt.Must(bob.Replies())
	defer func() {
		if recover() == nil {
			t.Error("a spent key raised a point")
		}
	}()
	_ = bob.Raise(t.Context(), nil)
}

func TestTagSize(t *testing.T) {
	for _, c := range []struct{ v, w, want uint64 }{{1, 1, 6}, {1000, 1000, 8}, {4095, 4096, 8}, {4096, 4096, 9},
		{1e6, 1e6, 10}, {1 << 40, 1 << 40, 16}} {
		if got := psica.TagSize(c.v, c.w); got != int(c.want) {
			t.Errorf("%d × %d: %d bytes, want %d", c.v, c.w, got, c.want)
		}
	}
}

func TestCounterComparesOnlyTheBytesSent(t *testing.T) {
	c := psica.NewCounter([]psica.Tag{{9, 1, 7}, {1, 1, 7}, {5, 5, 7}}, 2)
	// A repeated tag matches once, and 5, 6 is not 5, 5.
	if err := errors.Join(c.Add([]psica.Tag{{1, 1}, {1, 1}, {5, 6}}), c.Add([]psica.Tag{{9, 1}})); err != nil ||
		c.Matches() != 2 {
		t.Errorf("%d matches, %v", c.Matches(), err)
	}
	if err := c.Add([]psica.Tag{{5, 5}}); !errors.Is(err, psica.ErrUnsortedTags) {
		t.Errorf("a tag out of order: %v", err)
	}
}
