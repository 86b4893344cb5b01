package protocol_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cloudflare/circl/group"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// This file is a sealed Alice written from docs/reference/protocol.md, like that of
// spec_test.go. Her key x is 2. She takes r = 0 in every ciphertext, which is quick,
// and is what a cheat would choose in order to see how Bob's sums were made.

func encode(e group.Element) []byte { return rt.Must(e.MarshalBinary()) }

func decode(point []byte) group.Element {
	e := g.NewElement()
	rt.Must(0, e.UnmarshalBinary(point))
	return e
}

func multiple(m int) group.Element {
	e := g.NewElement().MulGen(g.NewScalar().SetUint64(uint64(max(m, -m))))
	if m < 0 {
		e.Neg(e)
	}
	return e
}

func plus(a, b group.Element) group.Element  { return g.NewElement().Add(a, b) }
func minus(a, b group.Element) group.Element { return plus(a, g.NewElement().Neg(b)) }
func twice(point []byte) group.Element       { return plus(decode(point), decode(point)) }

func encrypted(m group.Element) []byte { return append(make([]byte, 32), encode(m)...) }

var publicKey = encode(multiple(2))

func lockTag(z group.Element) []byte   { return digest([]byte("espresso-psi-v1-lock"), encode(z)) }
func bitString(z group.Element) []byte { return digest([]byte("espresso-psi-v1-bit"), encode(z)) }

func tagSize(comparisons int) int { return (40 + bits.Len(uint(comparisons)) + 7) / 8 }

// ask returns Bob's response to a request of one record.
func ask(t *testing.T, his []record.Record, c protocol.Config, query object, data ...[]byte) (*peer, error) {
	var request, response bytes.Buffer
	p := &peer{Reader: &response, Writer: &request}
	p.hello(query)
	for piece := range slices.Chunk(slices.Concat(data...), 1<<18) {
		p.send(4, piece)
	}
	p.send(6, nil)
	_, err := rt.Must(protocol.NewBob(his, c)).Answer(t.Context(), &request, &response, nil)
	return p, err
}

func cellsOf(seed, item []byte, v int) (cells [7]int) {
	m, sum := uint64((9*v+34)/35+200), sha512.Sum512(slices.Concat([]byte("espresso-psi-v1-cell"), seed, item))
	for part := range cells {
		high, _ := bits.Mul64(be.Uint64(sum[8*part:]), m)
		cells[part] = part*int(m) + int(high)
	}
	return cells
}

// setRequest returns her data for a small set whose item i sums to value(i). Each
// item is given a cell that no other has, and the rest stay the identity.
func setRequest(items [][]byte, value func(i int) group.Element) []byte {
	seed, holders := make([]byte, 16), map[int]int{}
	for _, item := range items {
		for _, cell := range cellsOf(seed, item, len(items)) {
			holders[cell]++
		}
	}
	table := make([]byte, 64*7*((9*len(items)+34)/35+200))
	for i, item := range items {
		cells := cellsOf(seed, item, len(items))
		own := cells[slices.IndexFunc(cells[:], func(cell int) bool { return holders[cell] == 1 })]
		copy(table[64*own:], encrypted(value(i)))
	}
	return slices.Concat(u32(len(items)), publicKey, seed, table)
}

var sealedSet = object{"protocol": "sealed-set", "form": object{"kind": "set", "recipe": rt.Recipe}}

// opened returns the places of the locks, of one tag each, that open.
func (p *peer) opened(locks, size int) (places []int) {
	for place := range locks {
		if bytes.HasPrefix(lockTag(twice(p.take(32))), p.take(size)) {
			places = append(places, place)
		}
	}
	return places
}

func TestTheDocumentedSealedSets(t *testing.T) {
	t.Parallel()
	items := slices.Collect(rt.Range(0, 20).Set.All())
	request := setRequest(items, func(i int) group.Element { return decode(hash(items[i])) })
	his := []record.Record{rt.Range(5, 45), rt.Range(19, 20)}
	p := rt.Must(ask(t, his, protocol.Config{}, sealedSet, request))
	if sizes := p.take(8); !bytes.Equal(sizes, slices.Concat(u32(40), u32(1))) || len(p.opened(40, 6)) != 15 ||
		len(p.opened(1, 6)) != 1 {
		t.Error("the sizes or the counts are wrong")
	}

	// At ε = 1, h is 27. The locks that open lie anywhere among items and dummies.
	const pairs, locks = 30, 1 + 54
	p = rt.Must(ask(t, slices.Repeat(his[1:], pairs), protocol.Config{Noise: 1}, sealedSet, request))
	p.take(4 * pairs)
	var openAt [locks]int
	counts, sum := map[int]bool{}, 0
	for range pairs {
		places := p.opened(locks, tagSize(pairs*locks))
		counts[len(places)], sum = true, sum+len(places)-27
		for _, place := range places {
			openAt[place]++
		}
	}
	if len(counts) < 2 || sum < pairs-45 || sum > pairs+45 || slices.Min(openAt[:]) == 0 ||
		slices.Max(openAt[:]) == pairs {
		t.Errorf("the noisy counts sum to %d, of %d values, and the locks opened so often: %v", sum, len(counts), openAt)
	}
}

func TestTheDocumentedSealedSketches(t *testing.T) {
	t.Parallel()
	const k = 40
	sketches := rt.Sketches(minhash.Params{Scheme: record.Multi, K: k}, rt.Range(0, 30), rt.Range(10, 40))
	var cells []byte
	var agree []int
	for i, item := range sketchItems(sketches[0]) {
		cells = append(cells, encrypted(decode(hash(item)))...)
		if sketches[0].Sketch.Values[i] == sketches[1].Sketch.Values[i] {
			agree = append(agree, i)
		}
	}
	query := object{"protocol": "sealed-sketch",
		"form": object{"kind": "sketch", "recipe": rt.Recipe, "length": k, "scheme": "multi"}}
	places := rt.Must(ask(t, sketches[1:], protocol.Config{}, query, publicKey, cells)).opened(k, tagSize(k))
	if len(places) != len(agree) || slices.Equal(places, agree) {
		t.Errorf("the locks at %v opened, and the positions %v agree", places, agree)
	}
}

// vectorRequest returns her data for the plaintexts e[i][s], of which s = 0 is not sent.
func vectorRequest(e [][]int) []byte {
	data, known := slices.Clone(publicKey), map[int][]byte{}
	for _, position := range e {
		for _, m := range position[1:] {
			if known[m] == nil {
				known[m] = encrypted(multiple(m))
			}
			data = append(data, known[m]...)
		}
	}
	return data
}

func oneHot(v *record.Vector) (e [][]int) {
	for i, symbol := range v.Symbols {
		position := make([]int, v.Alphabet+min(len(v.Mask), 1))
		if v.Mask != nil && !v.Mask[i] {
			symbol = byte(v.Alphabet)
		}
		position[symbol] = 1
		e = append(e, position)
	}
	return e
}

// passGate returns the cipher, if the gate opens on any guess that she can make at
// the strings of plaintexts that are no bits. It reads the gate alone.
func (p *peer) passGate(e [][]int) cipher.Stream {
	guesses := [][]byte{[]byte("espresso-psi-v1-cipher")}
	for _, m := range slices.Concat(e...) {
		xu, xor := twice(p.take(32)), p.take(16)
		flipped := func(s []byte) []byte {
			s = slices.Clone(s)
			for i := range s {
				s[i] ^= xor[i]
			}
			return s
		}
		firsts := [][]byte{bitString(xu), flipped(bitString(xu))}
		if m == 0 || m == 1 {
			firsts = firsts[m : m+1]
		} else { // which would be right if ρ were 1, or his stand-in for it
			firsts = append(firsts, bitString(plus(xu, multiple(m))), bitString(plus(xu, multiple(2*m))), xor)
		}
		var longer [][]byte
		for _, guess := range guesses {
			for _, first := range firsts {
				longer = append(longer, slices.Concat(guess, first))
			}
		}
		guesses = longer
	}
	check := p.take(16)
	for _, guess := range guesses {
		key, zeros := sha256.Sum256(guess), make([]byte, 16)
		c := cipher.NewCTR(rt.Must(aes.NewCipher(key[:])), make([]byte, 16))
		if c.XORKeyStream(zeros, check); bytes.Equal(zeros, make([]byte, 16)) {
			return c
		}
	}
	return nil
}

func (p *peer) decipher(c cipher.Stream, n int) []byte {
	plain := make([]byte, n)
	c.XORKeyStream(plain, p.take(n))
	return plain
}

func smallVectors(masked bool, n int) (query object, vectors []record.Record) {
	form := object{"kind": "vector", "recipe": rt.Recipe, "length": 24, "alphabet": 3, "masked": masked,
		"ring": 12, "step": 2}
	vectors = rt.Vectors(rt.Rand(21), record.Form{Recipe: rt.Recipe, Length: 24, Alphabet: 3, Masked: masked,
		Ring: 12, Step: 2}, n)
	return object{"protocol": "sealed-vector", "rotations": 1, "form": form}, vectors
}

func TestTheDocumentedSealedCounters(t *testing.T) {
	t.Parallel()
	for _, masked := range []bool{false, true} {
		query, all := smallVectors(masked, 3)
		hers, his := all[0].Vector, []record.Record{all[1], all[2], all[2]}
		p := rt.Must(ask(t, his, protocol.Config{}, query, vectorRequest(oneHot(hers))))
		c, seen := p.passGate(oneHot(hers)), map[string]bool{string(make([]byte, 32)): true}
		for _, b := range his {
			for _, tally := range rt.Tallies(hers, b.Vector, similarity.Rule{Form: b.Form()}.Positions(), 1) {
				count, counter := tally.Valid-tally.Differ, p.decipher(c, 64)
				if masked {
					count = 25*tally.Valid + tally.Differ
				}
				if !minus(decode(counter[32:]), twice(counter[:32])).IsEqual(multiple(count)) {
					t.Fatalf("a counter is not %d", count)
				}
				// Her C are all the identity, and two of his vectors are the same.
				if seen[string(counter[:32])] {
					t.Fatal("a sum was sent without a fresh Enc(0)")
				}
				seen[string(counter[:32])] = true
			}
		}
	}
}

func TestTheDocumentedYesNo(t *testing.T) {
	t.Parallel()
	const pairs, turns, tags = 36, 3, 7 // a distance of 0.25 in 24 positions accepts 18 to 24 that agree
	query, all := smallVectors(false, 1)
	all[0].Vector.Rotation.Range = 1
	e := oneHot(all[0].Vector)
	p := rt.Must(ask(t, slices.Repeat(all, pairs), protocol.Config{YesNo: new(0.25)}, query, vectorRequest(e)))
	c, size := p.passGate(e), tagSize(pairs*turns*tags)
	atTurn, atTag := map[int]int{}, map[int]int{}
	for range pairs {
		for turn := range turns {
			mine := lockTag(twice(p.decipher(c, 32)))[:size]
			list := slices.Collect(slices.Chunk(p.decipher(c, tags*size), size))
			if !slices.IsSortedFunc(list, bytes.Compare) {
				t.Fatal("the tags of a lock are not sorted")
			}
			if at := slices.IndexFunc(list, func(tag []byte) bool { return bytes.Equal(tag, mine) }); at >= 0 {
				atTurn[turn]++
				atTag[at]++
			}
		}
	}
	// Every pair passes with the same count at the same turn, which must not show.
	if atTurn[0]+atTurn[1]+atTurn[2] != pairs || len(atTurn) != turns || len(atTag) < tags-2 {
		t.Errorf("locks opened at the turns %v, and on the tags %v", atTurn, atTag)
	}
}

func TestWeightsLeaveHerNothingToRead(t *testing.T) {
	t.Parallel()
	query, all := smallVectors(false, 2)
	// The first of each is what Bob makes of E(i, 0): 1 less the others.
	for name, position := range map[string][]int{
		"honest":          {0, 0, 1},
		"a weight of 2":   {-1, 2, 0},
		"a weight of -1":  {1, -1, 1},
		"two symbols":     {-1, 1, 1},
		"a weight of 100": {-99, 0, 100},
	} {
		for _, c := range []protocol.Config{{}, {YesNo: new(0.25)}} {
			for _, at := range []int{0, 23} {
				e := oneHot(all[0].Vector)
				e[at] = position
				p := rt.Must(ask(t, all[1:], c, query, vectorRequest(e)))
				if stream := p.passGate(e); (stream != nil) != (name == "honest") {
					t.Errorf("%s at position %d: the gate opened: %v", name, at, stream != nil)
				}
				if c.YesNo == nil && readsWithoutTheCipher(p.take(3*64)) {
					t.Errorf("%s: the counters are not under the cipher", name)
				}
			}
		}
	}
}

func readsWithoutTheCipher(counters []byte) bool {
	for point := range slices.Chunk(counters, 32) {
		if g.NewElement().UnmarshalBinary(point) != nil {
			return false
		}
	}
	return true
}

func TestBobAnswersNeitherTheIdentityNorHerSeed(t *testing.T) {
	t.Parallel()
	vectorQuery, vectors := smallVectors(false, 2)
	sketch := func(seed uint64) (object, []byte) {
		form := object{"kind": "vector", "recipe": rt.Recipe, "length": 400, "alphabet": 16, "scheme": "multi", "seed": seed}
		hers := rt.Sketches(minhash.Params{Scheme: record.Multi, K: 400, Bits: 4, Seed: seed}, rt.Range(0, 1))
		return object{"protocol": "sealed-vector", "form": form}, vectorRequest(oneHot(hers[0].Vector))
	}
	check := func(want string, p *peer, err error) {
		if left := p.Reader.(*bytes.Buffer).Len(); err == nil || !strings.Contains(err.Error(), want) || left > 500 {
			t.Errorf("want %q; he sent %d bytes, and ended with %v", want, left, err)
		}
	}
	p, err := ask(t, vectors[1:], protocol.Config{}, vectorQuery, make([]byte, 32),
		vectorRequest(oneHot(vectors[0].Vector))[32:])
	check("invalid public key", p, err)
	request := setRequest([][]byte{{1}}, func(int) group.Element { return multiple(1) })
	p, err = ask(t, []record.Record{rt.Range(0, 50)}, protocol.Config{}, sealedSet, request[:4],
		make([]byte, 32), request[36:])
	check("invalid public key", p, err)

	yesNo, sets := protocol.Config{YesNo: new(0.3)}, []record.Record{rt.Range(0, 50)}
	query, data := sketch(0)
	rt.Must(ask(t, sets, yesNo, query, data))
	query, data = sketch(7)
	p, err = ask(t, sets, yesNo, query, data)
	check("default scheme and seed", p, err)
	p, err = ask(t, rt.Sketches(minhash.Params{Scheme: record.Multi, K: 400, Seed: 8}, sets...), yesNo, query, data)
	if refusal, ok := errors.AsType[*protocol.Refusal](err); !ok || refusal.Code != protocol.Mismatch {
		t.Errorf("against his own sketches: %v", err)
	}
	check("seed 8", p, err)
}

// She marks item i by raising it to i + 1, and tries every mark on everything that
// comes back. Half of her items are his, so naming none, or all, is half right.
func TestMarkedItemsAreNamedOnlyWhenUnsealed(t *testing.T) {
	t.Parallel()
	const v = 20
	items := slices.Collect(rt.Range(0, v).Set.All())
	var set record.SetBuilder
	shared := make([]bool, v)
	for _, i := range rt.Rand(22).Perm(v)[:v/2] {
		set.Add(items[i])
		shared[i] = true
	}
	his := []record.Record{{Recipe: rt.Recipe, Set: set.Set()}}
	mark := func(i int) group.Scalar { return g.NewScalar().SetUint64(uint64(i + 2)) }
	unmark := func(point []byte, i int) []byte { return raise(point, g.NewScalar().Inv(mark(i))) }
	right := func(named func(i int) bool) (n int) {
		for i := range v {
			if named(i) == shared[i] {
				n++
			}
		}
		return n
	}

	marked := u32(v)
	for i, item := range items {
		marked = append(marked, raise(hash(item), mark(i))...)
	}
	p := rt.Must(ask(t, his, protocol.Config{}, object{"protocol": "psica", "form": sealedSet["form"]}, marked))
	p.take(4)
	replies, tags := slices.Collect(slices.Chunk(p.take(32*v), 32)), p.take(v/2*6)
	if n := right(func(i int) bool {
		return slices.ContainsFunc(replies,
			func(reply []byte) bool { return bytes.Contains(tags, tag(unmark(reply, i))[:6]) })
	}); n != v {
		t.Errorf("against plain PSI-CA she is right about %d items of %d", n, v)
	}

	for name, value := range map[string]func(i int) group.Element{
		"multiplied": func(i int) group.Element { return decode(raise(hash(items[i]), mark(i))) },
		"shifted":    func(i int) group.Element { return plus(decode(hash(items[i])), multiple(i+1)) },
	} {
		p = rt.Must(ask(t, his, protocol.Config{}, sealedSet, setRequest(items, value)))
		p.take(4)
		locks := slices.Collect(slices.Chunk(p.take(v/2*38), 38))
		if n := right(func(i int) bool {
			difference := minus(value(i), decode(hash(items[i])))
			return slices.ContainsFunc(locks, func(lock []byte) bool {
				xu := twice(lock[:32])
				tries := []group.Element{
					xu, decode(unmark(encode(xu), i)), decode(raise(encode(xu), mark(i))),
					plus(xu, difference), plus(plus(xu, difference), difference),
				}
				return slices.ContainsFunc(tries, func(z group.Element) bool { return bytes.HasPrefix(lockTag(z), lock[32:]) })
			})
		}); n != v/2 {
			t.Errorf("with %s items in a sealed query she is right about %d of %d", name, n, v)
		}
	}
}

// With an honest table, all that she has beyond the count is which locks opened.
func TestThePlacesOfOpenLocksSayNothing(t *testing.T) {
	t.Parallel()
	const w = 600 // more than one batch of locks
	his := rt.Range(0, w)
	items := slices.Collect(his.Set.All())[:60]
	request := setRequest(items, func(i int) group.Element { return decode(hash(items[i])) })
	p := rt.Must(ask(t, []record.Record{his, his}, protocol.Config{}, sealedSet, request))
	p.take(8)
	first, second := p.opened(w, tagSize(2*w)), p.opened(w, tagSize(2*w))
	if len(first) != 60 || first[59] < w*2/3 || slices.Equal(first, second) {
		t.Errorf("his first 60 items opened the locks\n%v and\n%v", first, second)
	}
}

func TestTheDocumentedSealedVectors(t *testing.T) {
	t.Parallel()
	// A lock with ρ = 3 and u = 5 on Enc(1) with r = 7, accepting 0 and 1.
	c, d := multiple(7), multiple(1+7*2)
	u, z0, z1 := multiple(3*7+5), multiple(3*15+5*2), multiple(3*14+5*2)
	key := sha256.Sum256(slices.Concat([]byte("espresso-psi-v1-cipher"), bitString(z0)))
	check := make([]byte, 16)
	cipher.NewCTR(rt.Must(aes.NewCipher(key[:])), make([]byte, 16)).XORKeyStream(check, check)
	want := fmt.Sprintf("P             %x\nC             %x\nD             %x\nU             %x\nZ_0           %x\nZ_1 = xU      %x\n"+
		"tag(Z_1)      %x\nS(Z_0)        %x\nS(Z_1)        %x\ncheck         %x\ncells of tea  %s\n",
		publicKey, encode(c), encode(d), encode(u), encode(z0), encode(z1), lockTag(z1), bitString(z0), bitString(z1), check,
		strings.Trim(fmt.Sprint(cellsOf(make([]byte, 16), []byte("tea"), 1)), "[]"))
	if !twice(encode(u)).IsEqual(z1) || !strings.Contains(string(rt.Must(os.ReadFile("../../docs/reference/protocol.md"))), want) {
		t.Errorf("the page lacks:\n%s", want)
	}
}
