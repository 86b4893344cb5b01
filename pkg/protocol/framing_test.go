package protocol

import (
	"encoding/binary"
	"runtime"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// frameLengths leaves out pings, which show only the time that passes.
func frameLengths(message []byte) (lengths []int) {
	for rest := message[len(wire.Magic):]; len(rest) > 0; {
		n := int(binary.BigEndian.Uint32(rest[8:]))
		if wire.Type(rest[1]) != wire.Ping {
			lengths = append(lengths, n)
		}
		rest = rest[12+n+5:]
	}
	return lengths
}

// Each query is run on two inputs with the same public extent, but other sizes, masks
// and overlaps, and is long enough to take several batches.
func TestFramesDependOnlyOnWhatIsPublic(t *testing.T) {
	long(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	sets := func(records, from, size int) []record.Record {
		return slices.Repeat([]record.Record{rt.Range(from, from+size)}, records)
	}
	sketch := func(k, bits, size int) records {
		return rt.Sketches(minhash.Params{Scheme: record.Multi, K: k, Bits: bits}, rt.Range(0, size))
	}
	form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 24, Alphabet: 2, Masked: true,
		Ring: 24, Step: 1}
	turning := similarity.Rule{Form: form, Rotations: 2}
	sampled := similarity.Rule{Form: form, Rotations: 2, Sample: 20}
	eyes := func(n, size int) records {
		all := rt.Vectors(rt.Rand(uint64(size)), form, n)
		for _, r := range all {
			r.Vector.Rotation.Range = 2
			for i := range r.Vector.Mask {
				r.Vector.Mask[i] = i < size
			}
		}
		return all
	}
	var tried Protocols
	for name, build := range map[string]func(size int) scenario{
		"sets": func(n int) scenario { return scenario{hers: sets(1, 0, 300), his: sets(9, n, 300)} },
		"padded": func(n int) scenario {
			return scenario{sets(1, 0, n), Query{Pad: 300}, sets(9, 0, n), &Config{Pad: 300}}
		},
		"items": func(n int) scenario {
			return scenario{sets(1, 0, n), Query{Pad: 300, Items: true}, sets(9, 0, n), &Config{Pad: 300, Answers: Items}}
		},
		"sketch": func(n int) scenario { return scenario{hers: sketch(100, 0, n), his: sets(25, 0, n)} },
		"b-bit":  func(n int) scenario { return scenario{hers: sketch(100, 4, n), his: sets(200, 0, n)} },
		"blind":  func(n int) scenario { return scenario{sets(1, 0, 9), Query{BlindSketch: 50}, sets(25, 0, n), nil} },
		"exact":  func(n int) scenario { return scenario{eyes(1, n), Query{Rule: turning}, eyes(600, n), nil} },
		"sample": func(n int) scenario { return scenario{eyes(1, n), Query{Rule: sampled}, eyes(12, n), nil} },
		"sealed sets": func(n int) scenario {
			return scenario{sets(1, 0, n), Query{Pad: 600, Sealed: true}, sets(9, 0, n), &Config{Pad: 300}}
		},
		"noisy": func(n int) scenario {
			return scenario{sets(1, 0, n), Query{Pad: 300, Sealed: true}, sets(9, 0, n), &Config{Pad: 300, Noise: 1}}
		},
		"sealed sketch": func(n int) scenario {
			return scenario{sketch(100, 0, n), Query{Sealed: true},
				sets(25, 0, n), nil}
		},
		"sealed exact": func(n int) scenario {
			return scenario{eyes(1, n), Query{Rule: turning, Sealed: true}, eyes(500, n), nil}
		},
		"join of sets": func(n int) scenario {
			return scenario{sets(8, 0, n), Query{Pad: 300, Join: true}, sets(9, 0, n), &Config{Pad: 300, Answers: Join | Items}}
		},
		"join": func(n int) scenario { // keys are missing and crowded in one run, and rare in the other
			keyed := func(records int) []record.Record { return rt.KeyRecords(rt.Rand(uint64(n)), records, 3, n*n) }
			return scenario{keyed(900), Query{Join: true}, keyed(1500), &Config{Answers: Join}}
		},
		"fast join": func(n int) scenario {
			keyed := func(records int) []record.Record { return rt.KeyRecords(rt.Rand(uint64(n)), records, 3, n*n) }
			return scenario{keyed(900), fast, keyed(1500), &Config{Answers: FastJoin}}
		},
		"yes/no": func(n int) scenario {
			return scenario{eyes(1, n), Query{Sealed: true}, eyes(500, n), &Config{YesNo: new(0.3)}}
		},
	} {
		var frames [2][2][]int
		for i, size := range []int{1, 291} {
			s := build(size)
			if s.bob == nil {
				s.bob = &Config{}
			}
			alice, _, x := recorded(t, s)
			tried |= alice.protocol.id
			frames[i] = [2][]int{frameLengths(x.request.Bytes()), frameLengths(x.response.Bytes())}
		}
		if !slices.Equal(frames[0][0], frames[1][0]) || !slices.Equal(frames[0][1], frames[1][1]) || len(frames[0][1]) < 4 {
			t.Errorf("%s: the frames of the request and the response are\n%v and\n%v", name, frames[0], frames[1])
		}
	}
	for _, p := range table {
		if tried&p.id == 0 {
			t.Errorf("%s was not tried", p.name)
		}
	}
}
