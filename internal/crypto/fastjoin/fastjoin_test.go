package fastjoin

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/crypto/cells"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	"github.com/espresso-psi/espresso/internal/crypto/transfer"
	"github.com/espresso-psi/espresso/internal/crypto/tree"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
)

// The steps as a whole are tested in pkg/protocol, against parties that are written from the manual.

// keysOf returns n records of two positions. At the first, keys repeat.
func keysOf(n int) *joinkey.Table {
	var records []record.Record
	for i := range n {
		records = append(records, rt.Keyed("", strconv.Itoa(i/3), strconv.Itoa(i)))
	}
	return rt.Must(joinkey.NewTable(records))
}

// inputsOf returns those of her keys, repeats and all.
func inputsOf(a *Alice, b Block, n int) [][]byte {
	inputs := make([]byte, b.elements*join.InputSize)
	join.Inputs(inputs, a.keys, b.Parts[n], 0, nil)
	return slices.Collect(slices.Chunk(inputs, join.InputSize))
}

func answer(t *testing.T, a *Alice, b Block) (reply []byte, key *Key) {
	seed, table, err := a.Table(t.Context(), new(Room), b)
	data := make([]byte, b.TableSize())
	field.Encode(data, rt.Must(table, err))
	bob := rt.Must(NewBob(t.Context(), new(Room), b, *seed))
	rt.Must(0, errors.Join(bob.Take(data[:48]), bob.Take(data[48:])))
	reply, key, err = bob.Reply(t.Context(), rt.Must(a.Transfers(t.Context(), b)))
	return reply, rt.Must(key, err)
}

// agreeing returns for how many of her elements she has his value.
func agreeing(t *testing.T, a *Alice, b Block, reply []byte, key *Key) (n int) {
	var room Room
	share := rt.Must(a.Share(t.Context(), &room, b, reply))
	for part := range b.Parts {
		hers, inputs := Finalize(rt.Must(share.Keep(t.Context(), &room, part))), inputsOf(a, b, part)
		key.Evaluate(inputs, func(i int, y []byte) {
			if bytes.Equal(hers(nil, []int{i}, inputs[i]), y) {
				n++
			}
		})
	}
	return n
}

func TestSizes(t *testing.T) {
	for _, c := range []struct{ parts, v, blocks, m, n, counted int }{
		{1, 1, 1, 1407, 1 << 14, 704}, {169, 10_000, 1, 3_043_404, 1 << 22, 1_690_000}, {3, 1_164_500, 2, 4_193_602, 1 << 22, 2_329_000},
		{3, 1_164_501, 3, 2_097_508, 1 << 22, 1_164_501}, {2, MaxElements, 2, 1_932_736_687, 1 << 31, MaxElements},
	} {
		blocks := Deal(make([]int, c.parts), c.v, BlockElements)
		if b := blocks[0]; len(blocks) != c.blocks || b.cells != c.m || b.ring() != c.n || b.Counted() != c.counted || 128<<b.depth() != c.n {
			t.Errorf("%+v: %d blocks, and m = %d", c, len(blocks), b.cells)
		}
	}
}

// The table is so tight that the first seeds fail. An Alice from a stored state must find the one that was sent.
func TestSheDrawsAgainIfPeelingFails(t *testing.T) {
	t.Parallel()
	keys, b := keysOf(300), Deal([]int{1, 0}, 300, BlockElements)[0]
	b.cells = cells.Parts * 149
	var a *Alice
	for n := byte(0); a == nil; n++ {
		next := NewAlice(Secret{n}, keys)
		if seed, err := next.seedOf(t.Context(), new(Room), b); err == nil && *seed != *next.secret.seed(b, 0) {
			a = next
		} else if n == 255 {
			t.Fatal("no secret needs a second seed")
		}
	}
	reply, key := answer(t, a, b)
	for _, a := range []*Alice{a, NewAlice(a.secret, keys)} {
		if n := agreeing(t, a, b, reply, key); n != b.size() {
			t.Errorf("%d of %d values agree", n, b.size())
		}
	}
	b.cells = cells.Parts * 100
	if _, _, err := a.Table(t.Context(), new(Room), b); err == nil {
		t.Error("a table that is too small was filled")
	}
}

func TestHerTableIsMaskedAndItsFreeCellsAreSecret(t *testing.T) {
	seen := map[field.Element]bool{{}: true}
	for _, secret := range []Secret{{1}, {2}} {
		a := NewAlice(secret, keysOf(40))
		for _, b := range Deal([]int{0, 1}, 40, 1) {
			seed, sent, err := a.Table(t.Context(), new(Room), b)
			table := slices.Clone(rt.Must(a.mask(t.Context(), make([]field.Element, 2*b.ring()), b, seed)))
			for j := range rt.Must(sent, err) {
				table[j] = table[j].Add(sent[j])
				if seen[table[j]] || table[j] == sent[j] {
					t.Fatalf("cell %d is 0, recurs, or is sent as it is", j)
				}
				seen[table[j]] = true
			}
			for _, u := range inputsOf(a, b, 0) {
				var h, bare, masked [1]field.Element
				valuesOf(h[:], seed, u)
				sumsOf(bare[:], table, seed, u)
				if sumsOf(masked[:], sent, seed, u); bare != h || masked == h {
					t.Fatal("her table does not fit a key, or Bob can see that it does")
				}
			}
		}
	}
}

// A repeat would find its cells in the cache, and Bob could time that.
func TestWhileBobCanWatchSheWorksOnNoInputTwice(t *testing.T) {
	a, b := NewAlice(Secret{1}, keysOf(700)), Deal([]int{1, 0}, 800, BlockElements)[0]
	seen := map[string]bool{}
	for u := range slices.Chunk(rt.Must(a.allInputs(t.Context(), new(Room), b)), join.InputSize) {
		seen[string(u)] = true
	}
	if len(seen) != b.size() {
		t.Errorf("%d inputs of %d differ", len(seen), b.size())
	}
}

func TestEachRunOfEachBlockAndRequestHasItsOwnSecrets(t *testing.T) {
	values, scalars, seeds, places := map[field.Element]bool{{}: true}, map[ristretto.Scalar]bool{}, map[Seed]bool{}, map[uint32]bool{}
	blocks := Deal([]int{0, 1}, 1, 1)
	for _, secret := range []*Secret{{1}, {2}} {
		for _, b := range blocks {
			seeds[*secret.seed(b, 0)], seeds[*secret.seed(b, 1)] = true, true
			for i := range runs {
				r := secret.run(b, i)
				values[r.value], places[r.place] = true, true
				for _, x := range r.choices.Halves {
					scalars[x] = true
				}
			}
		}
	}
	if b := blocks[0]; len(seeds) != 8 || len(values) != 1+4*runs || len(scalars) != 4*runs*b.transfersOfARun() || len(places) < b.runLength()-2 {
		t.Errorf("%d seeds, %d values of β, %d scalars and %d places", len(seeds), len(values)-1, len(scalars), len(places))
	}
}

func TestEachBlockHasItsOwnSecretsOfBobs(t *testing.T) {
	var room Room
	deltas, points, leaves := map[field.Element]bool{{}: true}, map[transfer.Point]bool{}, map[[16]byte]bool{}
	for _, b := range Deal([]int{0, 1, 2}, 1, 1) {
		bob := rt.Must(NewBob(t.Context(), &room, b, Seed{}))
		deltas[bob.delta], points[bob.sender.R] = true, true
		for i, run := range bob.trees {
			leaves[run.sides[0][0]] = true
			// With a root that anyone can guess, she would have every leaf.
			known := tree.New(b.runLength()).Grow(make([]field.Element, b.runLength()), tweakOf(&bob.sender.R, i), [16]byte{})
			leaves[known[0][0]] = true
		}
	}
	if len(deltas) != 4 || len(points) != 3 || len(leaves) != 6*runs {
		t.Errorf("%d values of Δ, %d of ρ and %d trees", len(deltas)-1, len(points), len(leaves)/2)
	}
}

// If she checked only what she uses, her failure would tell him a bit of β.
func TestSheChecksEveryValueOfHisWhateverSheChose(t *testing.T) {
	t.Parallel()
	a, b := NewAlice(Secret{1}, keysOf(5)), Deal([]int{0}, 5, 1)[0]
	good, key := answer(t, a, b)
	var room Room
	for k := range valueBits + 2 {
		reply := slices.Clone(good)
		_, elements := b.replyTo(reply, k/(valueBits+1)*(runs-1))
		copy(elements[k%(valueBits+1)*field.Size:], bytes.Repeat([]byte{0xff}, field.Size))
		if _, err := a.Share(t.Context(), &room, b, reply); !errors.Is(err, field.ErrRange) {
			t.Errorf("value %d: %v", k, err)
		}
	}
	if _, err := a.Share(t.Context(), &room, b, slices.Concat(make([]byte, pointSize), good[pointSize:])); !errors.Is(err, transfer.ErrInvalid) {
		t.Errorf("R is the identity: %v", err)
	}
	// Whatever else he changes, she does not fail.
	for _, side := range []int{0, 1} {
		good[pointSize+side*16] ^= 1
	}
	if n := agreeing(t, a, b, good, key); n != 0 {
		t.Errorf("%d values agree after a change to a tree", n)
	}
}
