package protocol

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cloudflare/circl/group"
	circl "github.com/cloudflare/circl/oprf"
	"golang.org/x/crypto/chacha20"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
)

// This file has an Alice and a Bob written from docs/reference/protocol.md, on circl's
// PRF. They share only the framing with the package, and can misbehave.

func helloAlone(h hello) []byte { return message(wire.Hello, h) }

func labelled(label string, data ...[]byte) []byte {
	sum := sha256.Sum256(slices.Concat([]byte("espresso-psi-v1-join-"+label), slices.Concat(data...)))
	return sum[:]
}

func be32(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func xor(a, b []byte) []byte {
	out := slices.Clone(a)
	for i := range out {
		out[i] ^= b[i]
	}
	return out
}

func cardCipher(secret, data []byte) []byte {
	out := make([]byte, len(data))
	rt.Must(chacha20.NewUnauthenticatedCipher(labelled("card-key", secret), make([]byte, 12))).XORKeyStream(out, data)
	return out
}

func specInput(position int, key string) []byte { return labelled("key", be32(position), []byte(key)) }

func specTagSize(parts, v, w int) int { return (40 + bits.Len(uint(parts*(v+w)*w)) + 7) / 8 }

func specCard(secret []byte, number int, name string) []byte {
	return slices.Concat(labelled("card-tag", secret)[:16],
		cardCipher(secret, slices.Concat(be32(number), be32(0), be32(len(name)), []byte(name))))
}

func specEntry(y []byte, c, tagSize int, secret []byte) []byte {
	h := labelled("entry", y, be32(c))
	return slices.Concat(h[:tagSize], xor(secret, h[16:]))
}

func element(data []byte) group.Element {
	e := group.Ristretto255.NewElement()
	rt.Must(0, e.UnmarshalBinary(data))
	return e
}

// A specView is a response, as that Alice sees it.
type specView struct {
	cards   [][]byte
	entries [][][]byte // by part
	outputs [][][]byte // by part, then her key
	tagSize int
}

// specAsk sends the same keys for each of the positions. She computes their inputs as
// if they stood at the first of them, if she cheats.
func specAsk(bob *Bob, positions []int, keys []string, cheats bool) (v specView) {
	client := circl.NewClient(circl.SuiteRistretto255)
	var data []byte
	var blinds []*circl.FinalizeData
	for _, position := range positions {
		if cheats {
			position = positions[0]
		}
		var inputs [][]byte
		for _, key := range keys {
			inputs = append(inputs, specInput(position, key))
		}
		blind, request, err := client.Blind(inputs)
		blinds = append(blinds, rt.Must(blind, err))
		for _, e := range request.Elements {
			data = append(data, rt.Must(e.MarshalBinary())...)
		}
	}
	h := hello{Version: 1, ID: make([]byte, 16), Query: parameters{Protocol: "join", Form: bob.form}, Records: len(keys), Parts: positions}
	if positions[0] == 0 { // of plain sets
		h.Parts, h.Elements = nil, len(keys)
	}
	in := wire.NewReader(rt.Must(respond(bob, message(wire.Hello, h, data))))
	terms := rt.Must(wire.ReadMap[accept](in, wire.Accept))
	read := func(n, size int) (list [][]byte) {
		for range n {
			list = append(list, make([]byte, size))
			rt.Must(in.Read(list[len(list)-1]))
		}
		return list
	}
	v.cards, v.tagSize = read(terms.Records, 28+terms.Join.LongestName), specTagSize(len(positions), len(keys), terms.Join.Entries)
	for _, blind := range blinds {
		var evaluation circl.Evaluation
		for _, e := range read(len(keys), 32) {
			evaluation.Elements = append(evaluation.Elements, element(e))
		}
		v.outputs = append(v.outputs, rt.Must(client.Finalize(blind, &evaluation)))
		v.entries = append(v.entries, read(terms.Join.Entries, v.tagSize+16))
	}
	rt.Must(0, in.End())
	return v
}

func startingWith(list [][]byte, tag []byte) int {
	return slices.IndexFunc(list, func(b []byte) bool { return bytes.HasPrefix(b, tag) })
}

// A specHit is a record that she has found, and where its entry and its card stood.
type specHit struct {
	number, size, entry, card int
	name, secret              string
}

func (v specView) lookUp(part int, y []byte) (hits []specHit) {
	for c := 0; ; c++ {
		h := labelled("entry", y, be32(c))
		at := startingWith(v.entries[part], h[:v.tagSize])
		if at < 0 {
			return hits
		}
		secret := xor(v.entries[part][at][v.tagSize:], h[16:])
		card := startingWith(v.cards, labelled("card-tag", secret)[:16])
		body := cardCipher(secret, v.cards[card][16:])
		number := func(at int) int { return int(binary.BigEndian.Uint32(body[at:])) }
		hits = append(hits, specHit{number(0), number(4), at, card, string(body[12:][:number(8)]), string(secret)})
	}
}

func TestAnAliceFromTheManualJoinsAndSeesOnlyWhatSheShares(t *testing.T) {
	t.Parallel()
	his := records{rt.Keyed("the first", "x", "p"), rt.Keyed("a stranger with a long name", "s", "t"), rt.Keyed("the third", "x", "")}
	v := specAsk(marked(his, joins, "s"), []int{1, 2}, []string{"x", "p", ""}, false)
	var found []string
	for part, outputs := range v.outputs {
		for _, y := range outputs {
			for _, hit := range v.lookUp(part, y) {
				found = append(found, fmt.Sprint(part, hit.number, hit.size, hit.name))
				// One record's secret opens no other card.
				for n, card := range v.cards {
					if n != hit.card && bytes.Contains(cardCipher([]byte(hit.secret), card[16:]), make([]byte, 5)) {
						t.Errorf("the secret of %q opens card %d", hit.name, n)
					}
				}
			}
		}
	}
	if got := strings.Join(found, ", "); got != "0 0 0the first, 0 2 0the third, 1 0 0the first" {
		t.Errorf("she found %s", got)
	}
	for _, card := range v.cards {
		if bytes.Contains(card, []byte("strang")) || bytes.Contains(card, make([]byte, 5)) {
			t.Errorf("a card shows a name or a number: %q", card)
		}
	}
}

func TestEachPartAndQueryHasItsOwnKeysAndNoOrder(t *testing.T) {
	t.Parallel()
	his := slices.Repeat(records{rt.Keyed("b", "x", "x")}, 40)
	bob := marked(his, joins, "s")
	v, again := specAsk(bob, []int{1, 2}, []string{"x"}, true), specAsk(bob, []int{1}, []string{"x"}, false)
	if bytes.Equal(v.outputs[0][0], v.outputs[1][0]) || bytes.Equal(v.outputs[0][0], again.outputs[0][0]) {
		t.Error("a PRF key served two parts, or two queries")
	}
	hits, secrets := v.lookUp(0, v.outputs[0][0]), map[string]bool{}
	for _, hit := range append(again.lookUp(0, again.outputs[0][0]), hits...) {
		secrets[hit.secret] = true
	}
	if len(secrets) != 2*len(his) {
		t.Errorf("%d secrets for two queries on %d records", len(secrets), len(his))
	}
	if slices.IsSortedFunc(hits, func(a, b specHit) int { return a.entry - b.entry }) ||
		slices.IsSortedFunc(hits, func(a, b specHit) int { return a.card - b.card }) ||
		!slices.IsSortedFunc(v.cards, bytes.Compare) || !slices.IsSortedFunc(v.entries[0], bytes.Compare) {
		t.Error("the entries or the cards are not in the order of their tags")
	}
}

// Her records are alike, and so are his; some keys are missing, and some are padding.
func TestNothingRecursInAJoin(t *testing.T) {
	t.Parallel()
	for _, side := range []records{
		slices.Repeat(records{rt.Keyed("r", "x", "", "x")}, pieceSize+3), slices.Repeat(records{rt.Range(0, 2)}, 9),
	} {
		bob, q := marked(side, Config{Answers: Join | Items, Pad: 5}, "s"), Query{Join: true, Pad: 5}
		seen := map[[12]byte]bool{}
		for range 2 {
			request, _ := scenario{hers: side, query: q}.oneWay(t)
			for _, m := range [][]byte{request, rt.Must(respond(bob, request)).Bytes(), rt.Must(respond(bob, request)).Bytes()} {
				_, data := content(m)
				for i := range len(data) - 11 {
					if seen[[12]byte(data[i:])] {
						t.Fatalf("%x recurs, so a blind or a key was used twice", data[i:i+12])
					}
					seen[[12]byte(data[i:])] = true
				}
			}
		}
	}
}

// If a missing key were some fixed input, she could count the records that lack one.
func TestAMissingOrCrowdedKeyCannotBeAskedFor(t *testing.T) {
	t.Parallel()
	his := append(slices.Repeat(records{rt.Keyed("b", "x", "")}, 1001), rt.Keyed("c", "", "y"))
	v := specAsk(marked(his, joins, "s"), []int{1, 2}, []string{"x", "", "y"}, false)
	for part, outputs := range v.outputs {
		for key, y := range outputs {
			for _, c := range []int{0, 1, 1000, -1} {
				found := startingWith(v.entries[part], labelled("entry", y, be32(c))[:v.tagSize]) >= 0
				if found != (part == 1 && key == 2 && c == 0) {
					t.Errorf("part %d, key %d, counter %d: found is %v", part, key, c, found)
				}
			}
		}
	}
}

// specAnswer is that Bob, for her one key "x" at one position. He has two records, and
// entries says which of their secrets, or some other, stand under that key.
func specAnswer(request []byte, id []byte, entries []int, sorted bool) []byte {
	key := rt.Must(circl.DeriveKey(circl.SuiteRistretto255, circl.BaseMode, make([]byte, 32), nil))
	server := circl.NewServer(circl.SuiteRistretto255, key)
	_, data := content(request)
	evaluation := rt.Must(server.Evaluate(&circl.EvaluationRequest{Elements: []circl.Blinded{element(data)}}))
	secret := func(j int) []byte { return bytes.Repeat([]byte{byte(j)}, 16) }
	cards := [][]byte{specCard(secret(0), 0, "ann"), specCard(secret(1), 1, "bea")}
	var list [][]byte
	for c, j := range entries {
		list = append(list, specEntry(rt.Must(server.FullEvaluate(specInput(1, "x"))), c, specTagSize(1, 1, 2), secret(j)))
	}
	slices.SortFunc(cards, bytes.Compare)
	slices.SortFunc(list, bytes.Compare)
	if !sorted {
		slices.Reverse(list)
	}
	terms := accept{Version: 1, ID: id, Records: 2, Names: true, Join: &joinTerms{Entries: 2, LongestName: 3}}
	return message(wire.Accept, terms, slices.Concat(cards...), rt.Must(evaluation.Elements[0].MarshalBinary()), slices.Concat(list...))
}

// Whatever he has done to the entries of her key, Fetch ends as usual, and only Open fails.
func TestABobFromTheManualIsUnderstoodAndHisCheatingShowsOnlyAfterwards(t *testing.T) {
	t.Parallel()
	hers, q := records{rt.Keyed("a", "x")}, Query{Join: true}
	for want, c := range map[string]struct {
		entries []int
		sorted  bool
	}{"": {[]int{1, 0}, true}, "opens no card": {[]int{0, 7}, true}, "twice under a key": {[]int{1, 1}, true}, "out of order": {[]int{0, 1}, false}} {
		alice := rt.Must(NewAlice(hers, q))
		var request, spool bytes.Buffer
		rt.Must(0, alice.WriteRequest(t.Context(), &request))
		alice.records = hers // so that Fetch sends the same again
		response := specAnswer(request.Bytes(), alice.hello.ID, c.entries, c.sorted)
		if err := alice.Fetch(t.Context(), bytes.NewReader(response), io.Discard, &spool); err != nil {
			t.Fatalf("%s: %v", want, err)
		}
		rows, err := opened(t, hers, q, rt.Must(ReadFetched(io.NewSectionReader(bytes.NewReader(spool.Bytes()), 0, int64(spool.Len())))))
		switch {
		case want == "" && (err != nil || len(rows) != 2 || rows[0].B != "ann" || rows[1].B != "bea"):
			t.Errorf("%+v, %v", rows, err)
		case want != "" && (!fault.IsRemote(err) || !strings.Contains(err.Error(), want) || len(rows) > 0):
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestTheManualHasTheVectorsOfAJoin(t *testing.T) {
	t.Parallel()
	key := new(circl.PrivateKey)
	rt.Must(0, key.UnmarshalBinary(circl.SuiteRistretto255, append([]byte{2}, make([]byte, 31)...)))
	input, secret := specInput(1, "abc"), bytes.Repeat([]byte{1}, 16)
	y := rt.Must(circl.NewServer(circl.SuiteRistretto255, key).FullEvaluate(input))
	want := fmt.Sprintf("input  %x\ny      %x\n       %x\nentry  %x\ncard   %x\n", input, y[:32], y[32:], specEntry(y, 0, 6, secret), specCard(secret, 4, "ann"))
	if !strings.Contains(string(rt.Must(os.ReadFile("../../docs/reference/protocol.md"))), want) {
		t.Errorf("the page lacks:\n%s", want)
	}
}
