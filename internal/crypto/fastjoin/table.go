package fastjoin

import (
	"context"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/cells"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/join"
)

// How Alice fills her table P. All of it follows from her secret and her keys, so that she
// can find her seed again from a stored state.

// repeats returns what [joinkey.Table.Repeats] has for a grain of elements of the block's part n, from lo on.
func (a *Alice) repeats(b Block, n, lo int) (firsts [grain]uint32) {
	all := a.keys.Repeats()[b.Parts[n]]
	copy(firsts[:], all[min(lo, len(all)):])
	return firsts
}

// inputs sets those of up to so many. A repeat gets a random one, so that no step's time shows how many there are.
func (a *Alice) inputs(out []byte, b Block, n, lo int) {
	var wanted [grain]uint16
	for i, first := range a.repeats(b, n, lo) {
		wanted[i] = uint16(1 - isRepeat(first))
	}
	a.secret.stream(b, forFillers, 0).Fill(out, int64(n*b.elements+lo)*join.InputSize)
	join.Inputs(out, a.keys, b.Parts[n], lo, wanted[:])
}

func isRepeat(first uint32) uint64 { return -uint64(first) >> 63 }

// allInputs returns those of the whole block. Each has its position in it, so none is there twice.
func (a *Alice) allInputs(ctx context.Context, room *Room, b Block) ([]byte, error) {
	inputs, size := resize(&room.inputs, b.size()*join.InputSize), b.elements*join.InputSize
	// Each job takes a few records through many parts, since a record's keys lie together.
	return inputs, parallel.Chunks(ctx, b.elements, grain, func(lo, hi int) error {
		for n := range b.Parts {
			a.inputs(inputs[n*size:][lo*join.InputSize:hi*join.InputSize], b, n, lo)
		}
		return nil
	})
}

// A plan says how to fill a table.
type plan struct {
	seed   *Seed
	inputs []byte
	rows   []cells.Row
	rounds [][]uint32
}

// A seed fails about once in 2^40.
const attempts = 8

// plan takes the first of the block's seeds with which her inputs peel.
func (a *Alice) plan(ctx context.Context, room *Room, b Block) (p plan, err error) {
	if p.inputs, err = a.allInputs(ctx, room, b); err != nil {
		return p, err
	}
	p.rows, room.located = resize(&room.rows, b.size()), nil
	for attempt := range attempts {
		p.seed = a.secret.seed(b, attempt)
		err := parallel.Chunks(ctx, b.size(), 4*grain, func(lo, hi int) error {
			p.seed.LocateAll(p.rows[lo:hi], p.inputs[lo*join.InputSize:hi*join.InputSize], b.cells)
			return nil
		})
		if err != nil {
			return p, err
		}
		var ok bool
		if p.rounds, ok = room.peeler.Peel(p.rows, b.cells); ok {
			a.seeds.Store(b.number, p.seed)
			room.located = p.seed
			return p, nil
		}
	}
	return p, errors.New("no seed fits the keys into a table")
}

// seedOf returns the seed that she sends for a block.
func (a *Alice) seedOf(ctx context.Context, room *Room, b Block) (*Seed, error) {
	if seed, known := a.seeds.Load(b.number); known {
		return seed.(*Seed), nil
	}
	p, err := a.plan(ctx, room, b)
	return p.seed, err
}

// randomize sets every cell. A free one that stayed 0 would show Bob G(e) there.
func (a *Alice) randomize(ctx context.Context, table []field.Element, b Block) error {
	stream := a.secret.stream(b, forCells, 0)
	return parallel.Chunks(ctx, len(table), 4*grain, func(lo, hi int) error {
		var random [4 * grain * field.Size]byte
		stream.Fill(random[:(hi-lo)*field.Size], int64(lo)*field.Size)
		field.Reduce(table[lo:hi], random[:])
		return nil
	})
}

// fill adds to each input's own cell what its 7 lack of h(u).
func (p plan) fill(ctx context.Context, table []field.Element) error {
	for _, round := range slices.Backward(p.rounds) {
		err := parallel.Chunks(ctx, len(round), grain, func(lo, hi int) error {
			var (
				inputs  [grain * join.InputSize]byte
				rows    [grain]cells.Row
				h, sums [grain]field.Element
			)
			n := hi - lo
			for j, i := range round[lo:hi] {
				rows[j] = p.rows[i]
				*(*[join.InputSize]byte)(inputs[j*join.InputSize:]) = [join.InputSize]byte(p.inputs[int(i)*join.InputSize:])
			}
			valuesOf(h[:n], p.seed, inputs[:n*join.InputSize])
			sumRows(sums[:n], table, rows[:])
			for j := range n {
				own := &table[rows[j][0]]
				*own = own.Add(h[j].Sub(sums[j]))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
