package join

import (
	"crypto/sha256"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
)

// A probe looks for the first entries of her keys in one part. It takes some keys through each
// step together, so that they are hashed, and their memory is fetched, at once.
type probe struct {
	table   *joinkey.Table
	part    int
	prf     Finalize
	entries *sortedList
}

// each calls found for every element whose key has an entry, with its input and the PRF's value,
// which last for the call. The first is her element lo of the request.
func (p probe) each(elements []int32, lo int, found func(element int32, input *[InputSize]byte, y []byte) error) error {
	const atOnce = 128
	var (
		keys            [atOnce][]byte
		places          = make([]int, atOnce)
		inputs          = make([]byte, atOnce*InputSize)
		tags            [atOnce * sha256.Size]byte
		values, counted []byte
	)
	prefix := appendInputPrefix(nil, p.table, p.part)
	for first := 0; first < len(elements); first += atOnce {
		n := 0
		for i, element := range elements[first:min(first+atOnce, len(elements))] {
			if element >= 0 {
				key, present := p.table.Key(p.part, int(element))
				keys[n], places[n] = key, lo+first+i
				n += bit(present)
			}
		}
		manyhash.Sum256Each(inputs[:n*InputSize], prefix, keys[:n])
		values, counted = p.prf(values[:0], places[:n], inputs[:n*InputSize]), counted[:0]
		size := len(values) / max(n, 1)
		for i := range n {
			counted = append(append(counted, values[i*size:][:size]...), 0, 0, 0, 0)
		}
		manyhash.Sum256(tags[:n*sha256.Size], []byte(entryLabel), counted)
		p.entries.fetch(tags[:n*sha256.Size])
		for i := range n {
			if _, entry := p.entries.find((*[16]byte)(tags[i*sha256.Size:])); entry == nil {
				continue
			}
			if err := found(elements[places[i]-lo], (*[InputSize]byte)(inputs[i*InputSize:]), values[i*size:][:size]); err != nil {
				return err
			}
		}
	}
	return nil
}

// fetch reads where the tag at the start of each hash would be, with no branch to wait for.
//
//go:noinline
func (l *sortedList) fetch(hashes []byte) (unused byte) {
	for ; len(hashes) > 0 && len(l.data) > 0; hashes = hashes[sha256.Size:] {
		high, _ := l.tag(hashes)
		unused += l.data[min(int(l.starts[high>>l.shift])*l.width, len(l.data)-1)]
	}
	return unused
}
