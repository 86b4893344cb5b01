package cells

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
)

// Where the cells lie is tested in pkg/protocol, against clients that are written from the manual.

func TestPeelingSucceedsAtEverySize(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	var peeler Peeler
	for _, v := range []int{1, 2, 311, 1000, 200_000, 4000, 20_000} {
		for range max(1, 20_000/(v+200)) {
			var seed Seed
			binary.BigEndian.PutUint64(seed[:], rng.Uint64())
			var items []byte
			for i := range v {
				items = binary.BigEndian.AppendUint32(items, uint32(i))
			}
			rows := make([]Row, v)
			seed.LocateAll(rows, items, Count(v))
			rounds, ok := peeler.Peel(rows, Count(v))
			if !ok {
				t.Fatalf("%d items did not peel", v)
			}
			checkOrder(t, rows, rounds, Count(v))
			i := rng.IntN(v)
			if slices.Sort(rows[i][:]); rows[i] != seed.Locate(items[4*i:][:4], Count(v)) {
				t.Fatalf("the row of item %d of %d has changed", i, v)
			}
		}
	}
}

// checkOrder fails unless each item comes once, and no item of its round or a later one has its own cell.
func checkOrder(t *testing.T, rows []Row, rounds [][]uint32, cells int) {
	users, items := make([]int, cells), 0
	for _, round := range slices.Backward(rounds) {
		for _, i := range round {
			for _, cell := range rows[i] {
				users[cell]++
			}
		}
		if items += len(round); slices.ContainsFunc(round, func(i uint32) bool { return users[rows[i][0]] != 1 }) {
			t.Fatal("an item's own cell is in use already")
		}
	}
	if items != len(rows) {
		t.Fatalf("%d of %d items", items, len(rows))
	}
}

func TestARepeatedItemDoesNotPeel(t *testing.T) {
	rows := make([]Row, 3)
	new(Seed).LocateAll(rows, []byte("aba"), Count(3))
	if _, ok := new(Peeler).Peel(rows, Count(3)); ok {
		t.Error("it did")
	}
}
