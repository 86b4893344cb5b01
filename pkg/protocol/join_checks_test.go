package protocol

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cloudflare/circl/group"
	circl "github.com/cloudflare/circl/oprf"
	"golang.org/x/crypto/chacha20"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func TestCardsHaveSizesAsPadded(t *testing.T) {
	t.Parallel()
	his := records{rt.Range(0, 3)}
	v := specAsk(marked(his, Config{Answers: Join | Items, Pad: 8}, "s"), []int{0}, []string{string(his[0].Set.At(0))}, false)
	if hits := v.lookUp(0, v.outputs[0][0]); len(hits) != 1 || hits[0].size != 8 || len(v.entries[0]) != 8 {
		t.Errorf("%+v, among %d entries", hits, len(v.entries[0]))
	}
}

func TestAJoinDeclaresAnElementForEachRecord(t *testing.T) {
	t.Parallel()
	bob := marked(records{rt.Range(0, 3)}, joins, "s")
	for elements, refused := range map[int]bool{2: true, 3: false} {
		h := hello{Version: version, ID: newID(), Query: parameters{Protocol: joinName, Form: bob.form}, Records: 3, Elements: elements}
		if in := rt.Must(bob.Inspect(bytes.NewReader(helloAlone(h)))); (in.Refusal != nil) != refused {
			t.Errorf("%d elements for 3 records: %v", elements, in.Refusal)
		}
	}
}

// He has one record, and gives its one card a number or a size that it cannot have.
func TestAnImpossibleCardGivesNoRow(t *testing.T) {
	t.Parallel()
	hers, secret := records{rt.Keyed("a", "x", "y")}, bytes.Repeat([]byte{1}, 16)
	server := circl.NewServer(circl.SuiteRistretto255, rt.Must(circl.DeriveKey(circl.SuiteRistretto255, circl.BaseMode, make([]byte, 32), nil)))
	for want, c := range map[string]struct{ number, size int }{"": {0, 2}, "opens no card": {1, 2}, "more keys than it has": {0, 1}} {
		request, state := scenario{hers: hers, query: Query{Join: true}}.oneWay(t)
		alice := rt.Must(ReadState(bytes.NewReader(state)))
		_, blinded := content(request)
		data := slices.Concat(labelled("card-tag", secret)[:16], cardCipher(secret, slices.Concat(be32(c.number), be32(c.size), be32(0))))
		for part, key := range []string{"x", "y"} {
			e := rt.Must(server.Evaluate(&circl.EvaluationRequest{Elements: []circl.Blinded{element(blinded[32*part:][:32])}}))
			entry := specEntry(rt.Must(server.FullEvaluate(specInput(part+1, key))), 0, specTagSize(2, 1, 1), secret)
			data = slices.Concat(data, rt.Must(e.Elements[0].MarshalBinary()), entry)
		}
		terms := accept{Version: 1, ID: alice.hello.ID, Records: 1, Sizes: true, Join: &joinTerms{Entries: 1}}
		var rows []similarity.Row
		err := alice.ReadResponse(t.Context(), bytes.NewReader(message(wire.Accept, terms, data)), rt.Collect(&rows))
		if want == "" && (err != nil || len(rows) != 1) || want != "" && (!fault.IsRemote(err) || !strings.Contains(err.Error(), want) || len(rows) > 0) {
			t.Errorf("want %q, got %v and %d rows", want, err, len(rows))
		}
	}
}

// The request is put to the real Bob, and the response to the real Alice.
func TestTheManualHasAWholeJoin(t *testing.T) {
	t.Parallel()
	hers, his := records{rt.Keyed("a", "abc")}, records{rt.Keyed("ann", "abc"), rt.Keyed("bea", "xyz")}
	key := new(circl.PrivateKey)
	rt.Must(0, key.UnmarshalBinary(circl.SuiteRistretto255, append([]byte{2}, make([]byte, 31)...)))
	server := circl.NewServer(circl.SuiteRistretto255, key)
	// Her blind is the first that a seed of zeros gives.
	blindBytes := make([]byte, 32)
	rt.Must(chacha20.NewUnauthenticatedCipher(make([]byte, 32), make([]byte, 12))).XORKeyStream(blindBytes, blindBytes)
	blindBytes[31] &= 0x0f
	blind := group.Ristretto255.NewScalar()
	rt.Must(0, blind.UnmarshalBinary(blindBytes))
	_, asked, err := circl.NewClient(circl.SuiteRistretto255).DeterministicBlind([][]byte{specInput(1, "abc")}, []circl.Blind{blind})
	evaluated := rt.Must(server.Evaluate(rt.Must(asked, err))).Elements[0]

	id := make([]byte, 16)
	h := hello{Version: 1, ID: id, Records: 1, Parts: []int{1}, Query: parameters{Protocol: "join", Form: hers[0].Form()}}
	request := message(wire.Hello, h, rt.Must(asked.Elements[0].MarshalBinary()))
	var cards, entries [][]byte
	for j, r := range []struct{ name, key string }{{"ann", "abc"}, {"bea", "xyz"}} {
		secret := bytes.Repeat([]byte{byte(j + 1)}, 16)
		cards = append(cards, specCard(secret, j, r.name))
		entries = append(entries, specEntry(rt.Must(server.FullEvaluate(specInput(1, r.key))), 0, specTagSize(1, 1, 2), secret))
	}
	slices.SortFunc(cards, bytes.Compare)
	slices.SortFunc(entries, bytes.Compare)
	response := message(wire.Accept, accept{Version: 1, ID: id, Records: 2, Names: true, Join: &joinTerms{Entries: 2, LongestName: 3}},
		slices.Concat(cards...), rt.Must(evaluated.MarshalBinary()), slices.Concat(entries...))

	rt.Must(respond(marked(his, joins, "s"), request))
	alice := rt.Must(NewAlice(hers, Query{Join: true}))
	alice.hello.ID, joinerOf(alice).secret = id, [32]byte{}
	var rows []similarity.Row
	rt.Must(0, alice.ReadResponse(t.Context(), bytes.NewReader(response), rt.Collect(&rows)))
	checkRows(t, rows, rt.Joined(hers, his))
	var want string
	for i, data := range [][]byte{blindBytes, request, response} {
		label := []string{"blind", "request", "response"}[i]
		for line := range slices.Chunk(data, 32) {
			want, label = want+fmt.Sprintf("%-10s%x\n", label, line), ""
		}
	}
	if !strings.Contains(string(rt.Must(os.ReadFile("../../docs/reference/protocol.md"))), want) {
		t.Errorf("the page lacks, for the recipe %q:\n%s", hers[0].Recipe, want)
	}
}

func TestCopiesOfARecordShareOneListOfHolders(t *testing.T) {
	const copies, positions = 150, 40
	keys := make([]string, positions)
	for i := range keys {
		keys[i] = fmt.Sprint(i)
	}
	side := slices.Repeat(records{rt.Keyed("r", keys...)}, copies)
	answer := fetch(t, side, rt.Rand(1).Perm(copies), nil, Query{Join: true}, marked(side, joins, "s"))
	for name, join := range map[string]func(emitter) error{
		"private": func(emit emitter) error {
			return Open(t.Context(), side, Query{Join: true}, []*Fetched{answer}, nil, emit)
		},
		"clear": func(emit emitter) error {
			_, err := similarity.NewRule(side[0]).Join(t.Context(), side, side, emit)
			return err
		},
	} {
		var before, during runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		rows := 0
		rt.Must(0, join(func(r similarity.Row) error {
			if rows == 0 {
				runtime.GC()
				runtime.ReadMemStats(&during)
			}
			if r.Intersection.Value == positions {
				rows++
			}
			return nil
		}))
		if held := int64(during.HeapAlloc - before.HeapAlloc); rows != copies*copies || held > copies*copies*positions {
			t.Errorf("%s: %d whole rows, and %d bytes held", name, rows, held)
		}
	}
}
