package protocol

import (
	"bytes"
	"encoding/binary"
	"runtime"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// content returns a message's header, without its random id, and its data stream.
func content(message []byte) (header, data []byte) {
	for rest := message[len(wire.Magic):]; len(rest) > 0; {
		payload := rest[12 : 12+binary.BigEndian.Uint32(rest[8:])]
		switch wire.Type(rest[1]) {
		case wire.Hello, wire.Accept:
			before, after, _ := bytes.Cut(payload, []byte("\xa2id\xc4\x10"))
			header = slices.Concat(before, after[idSize:])
		case wire.Data:
			data = append(data, payload...)
		}
		rest = rest[12+len(payload)+5:]
	}
	return header, data
}

// checkNothingRecurs fails if six bytes occur twice in the data of the messages.
// Six is the length of the shortest tag, and too many to recur by chance here.
func checkNothingRecurs(t *testing.T, what string, messages ...[]byte) {
	t.Helper()
	seen := map[[6]byte]bool{}
	for _, m := range messages {
		_, data := content(m)
		for i := range len(data) - 5 {
			window := [6]byte(data[i:])
			if bytes.Count(window[:], []byte{0}) >= 3 {
				continue // it holds a size
			}
			if seen[window] {
				t.Fatalf("%s: %x recurs, so a key was used twice", what, window)
			}
			seen[window] = true
		}
	}
	if len(seen) < 100 {
		t.Fatalf("%s: only %d windows were looked at", what, len(seen))
	}
}

// Each party holds the same record twice and is asked twice, so any key that served
// two records, runs, turns or queries would put the same point or tag on the wire.
func TestNoTwoRecordsOrQueriesShareAKey(t *testing.T) {
	t.Parallel()
	all := scenarios()
	same := &record.Vector{Alphabet: 2, Symbols: make([]byte, 6), Mask: slices.Repeat([]bool{true}, 6),
		Rotation: record.Rotation{Ring: 6, Step: 1}}
	flat := records{{Recipe: rt.Recipe, Vector: same}}
	all["turning sample"] = scenario{flat,
		Query{Rule: similarity.Rule{Form: flat[0].Form(), Sample: 3, Rotations: 1}}, flat, nil}
	for name, s := range all {
		s.hers = records{s.hers[0], s.hers[0]}
		bob := rt.Must(NewBob(records{s.his[0], s.his[0]}, Config{}))
		first := talk(t, s.hers, s.query, bob)
		checkNothingRecurs(t, name+", Alice", first.request.Bytes(), talk(t, s.hers, s.query, bob).request.Bytes())

		responses := [][]byte{first.response.Bytes()}
		for _, stocked := range []bool{false, true, false, true} {
			if stocked {
				bob.Prepare(t.Context(), 1<<20)
			}
			responses = append(responses, rt.Must(respond(bob, first.request.Bytes())).Bytes())
		}
		checkNothingRecurs(t, name+", Bob", responses...)
	}
}

func TestAPreparedFileHasAKeyForEachRecord(t *testing.T) {
	t.Parallel()
	his := records{rt.Range(0, 20), rt.Range(0, 20)}
	bob := rt.Must(ReadPrepared(bytes.NewReader(preparedFile(t, his, similarity.NewRule(his[0]), Config{})), Config{}))
	checkNothingRecurs(t, "prepared", talk(t, his[:1], Query{}, bob).response.Bytes())
}

func TestAQueryIsSentOnce(t *testing.T) {
	t.Parallel()
	alice := rt.Must(NewAlice(records{rt.Range(0, 2)}, Query{}))
	var request bytes.Buffer
	if alice.WriteRequest(t.Context(), &request) != nil || alice.WriteRequest(t.Context(), &request) == nil {
		t.Error("the first request failed, or the second did not")
	}
}

// Alice puts the shared items first, in a list that Bob receives in several pieces.
// The matches must come back spread over all of it.
func TestTheShuffleSpansTheWholeList(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const shared = 200
	hers := rt.Range(0, 2*batchSize())
	his := record.Record{Recipe: rt.Recipe, Set: record.NewSet(setList(hers.Set)(0, shared)...)}
	alice := rt.Must(NewAlice(records{hers}, Query{}))
	var request bytes.Buffer
	if err := alice.WriteRequest(t.Context(), &request); err != nil {
		t.Fatal(err)
	}
	in := wire.NewReader(rt.Must(respond(rt.Must(NewBob(records{his}, Config{})), request.Bytes())))
	rt.Must(wire.ReadMap[accept](in, wire.Accept))
	rt.Must(in.Count())
	mine := rt.Must(alice.asker.(*exchanger).keys[0].Unblind(t.Context(),
		rt.Must(readPoints[psica.Reply](in, hers.Size()))))
	size := psica.TagSize(uint64(hers.Size()), shared)
	theirs := rt.Must(readTags(in, nil, shared, size))
	var quarters [4]int
	for place, tag := range mine {
		if slices.ContainsFunc(theirs, func(t psica.Tag) bool { return bytes.Equal(t[:size], tag[:size]) }) {
			quarters[4*place/len(mine)]++
		}
	}
	if slices.Min(quarters[:]) < 15 {
		t.Errorf("the matches fell %v into the quarters of the list", quarters)
	}
}

func TestNoNameOrItemIsOnTheWire(t *testing.T) {
	t.Parallel()
	for name, s := range scenarios() {
		x := talk(t, s.hers, s.query, rt.Must(NewBob(s.his, Config{})))
		both := slices.Concat(x.request.Bytes(), x.response.Bytes())
		for _, r := range slices.Concat(s.hers, s.his) {
			secrets := [][]byte{[]byte(r.Name)}
			if r.Set != nil {
				secrets = slices.AppendSeq(secrets, r.Set.All())
			}
			if r.Sketch != nil {
				v := r.Sketch.Values[0]
				secrets = append(secrets, binary.BigEndian.AppendUint64(nil, v), binary.LittleEndian.AppendUint64(nil, v))
			}
			for _, secret := range secrets {
				if x.aliceErr != nil || bytes.Contains(both, secret) {
					t.Errorf("%s: %q is on the wire; %v", name, secret, x.aliceErr)
				}
			}
		}
	}
}

// Apart from points, tags and tables, the two messages must be the same whatever
// the hidden sizes and masks are.
func TestHiddenSizesAndMasksChangeNothing(t *testing.T) {
	t.Parallel()
	whole, cut := minhash.Params{Scheme: record.Multi, K: 8}, minhash.Params{Scheme: record.Multi, K: 8, Bits: 2}
	form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 300, Alphabet: 2, Masked: true,
		Ring: 30, Step: 1}
	masked := func(valid int) records {
		v := rt.Vectors(rt.Rand(1), form, 1)
		for i := range v[0].Vector.Mask {
			v[0].Vector.Mask[i] = i < valid
		}
		return v
	}
	set := func(n int) records { return records{rt.Range(0, n)} }
	for name, run := range map[string]func(n int) *transcript{
		"sketch": func(n int) *transcript {
			return talk(t, rt.Sketches(whole, set(n)...), Query{}, rt.Must(NewBob(set(n), Config{})))
		},
		"b-bit": func(n int) *transcript {
			return talk(t, rt.Sketches(cut, set(n)...), Query{}, rt.Must(NewBob(set(n), Config{})))
		},
		"reveal": func(n int) *transcript {
			return talk(t, rt.Sketches(whole, set(n)...), Query{}, rt.Must(NewBob(set(9), open)))
		},
		"blind": func(n int) *transcript {
			return talk(t, set(9), Query{BlindSketch: 8}, rt.Must(NewBob(set(n), Config{})))
		},
		"padded": func(n int) *transcript {
			return talk(t, set(n), Query{Pad: 300}, rt.Must(NewBob(set(n), Config{Pad: 300})))
		},
		"exact": func(n int) *transcript {
			return talk(t, masked(n), Query{Rule: similarity.Rule{Form: form, Rotations: 1}},
				rt.Must(NewBob(masked(n), Config{})))
		},
		"sample": func(n int) *transcript {
			return talk(t, masked(n), Query{Rule: similarity.Rule{Form: form, Rotations: 1, Sample: 20}},
				rt.Must(NewBob(masked(n), Config{})))
		},
	} {
		small, large := run(1), run(291)
		for _, pair := range [][2]*bytes.Buffer{{&small.request, &large.request}, {&small.response, &large.response}} {
			header1, data1 := content(pair[0].Bytes())
			header2, data2 := content(pair[1].Bytes())
			if !bytes.Equal(header1, header2) || len(data1) != len(data2) ||
				bytes.HasPrefix(data2, []byte{0, 0, 291 >> 8, 291 & 0xff}) {
				t.Errorf("%s: the messages differ:\n%q, %d bytes\n%q, %d bytes", name, header1, len(data1), header2, len(data2))
			}
		}
	}
}
