package join

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// The steps as a whole are tested in pkg/protocol, against a client that is written from the manual.

func TestEachElementOfEachPartAndQueryHasItsOwnBlind(t *testing.T) {
	const n = 70
	seen := map[ristretto.Scalar]bool{}
	for _, b := range []*Blinds{{1}, {2}} {
		for _, part := range []int{0, 1, 256} {
			all := b.scalars(part, 0, n)
			for i, k := range all {
				if seen[k] || b.scalars(part, i, n)[0] != k {
					t.Fatalf("the blind of element %d of part %d recurs, or depends on where a piece starts", i, part)
				}
				seen[k] = true
			}
		}
	}
}

func TestEveryByteOfASecretIsDrawn(t *testing.T) {
	var drawn [16]byte
	for _, s := range new(Collection).NewAnswer(40).secrets {
		for i, b := range s {
			drawn[i] |= b
		}
	}
	for i, bits := range drawn {
		if bits != 0xff {
			t.Errorf("byte %d has only the bits %08b", i, bits)
		}
	}
}

func TestTagSizes(t *testing.T) {
	for want, c := range map[int][3]int{6: {1, 1, 1}, 7: {1, 0, 16}, 10: {169, 10_000, 10_000}, 15: {65535, 1 << 30, 1 << 30}} {
		if got := TagSize(c[0], c[1], c[2]); got != want {
			t.Errorf("%v: %d bytes, want %d", c, got, want)
		}
	}
}

func TestSortingByTag(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for _, n := range []int{0, 1, 2, 100, 1 << 14, 1<<14 + 1, 100_000} {
		list := make([]tagged, n)
		for i := range list {
			list[i] = tagged{rng.Uint64() >> (9 * (i % 2)), rng.Uint64(), secret{byte(i)}}
			if i%7 == 1 {
				list[i].high = list[i-1].high
			}
		}
		want := slices.SortedFunc(slices.Values(list), func(a, b tagged) int {
			return cmp.Or(cmp.Compare(a.high, b.high), cmp.Compare(a.low, b.low))
		})
		got := make([]tagged, n)
		if sortByTag(got, list, 0); !slices.Equal(got, want) {
			t.Errorf("%d tags are not sorted", n)
		}
	}
}

func TestAListIsSearchedByEveryByteOfATagAndNoOther(t *testing.T) {
	for tagSize := 4; tagSize <= 16; tagSize++ {
		// Each tag has one bit, and what follows it descends.
		width, data := EntrySize(tagSize), []byte{}
		for at := tagSize - 1; at >= 0; at-- {
			member := append(make([]byte, tagSize), bytes.Repeat([]byte{byte(100 + at)}, 16)...)
			member[at] = 2
			data = append(data, member...)
		}
		list, err := newSortedList(data, width, tagSize)
		if err != nil {
			t.Fatal(tagSize, err)
		}
		for at := range 16 {
			var tag [16]byte
			tag[at] = 2
			if place, member := list.find(&tag); (member != nil) != (at < tagSize) || member != nil && place != tagSize-1-at {
				t.Errorf("tags of %d bytes: byte %d leads to %d", tagSize, at, place)
			}
		}
		copy(data[width:], data[:tagSize])
		data[width+tagSize] = 0xff
		if _, err := newSortedList(data, width, tagSize); err == nil {
			t.Errorf("a tag of %d bytes may repeat", tagSize)
		}
	}
}
