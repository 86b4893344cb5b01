package protocol

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"fmt"
	"math/big"
	"math/bits"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cloudflare/circl/group"
	"github.com/cloudflare/circl/vdaf/prio3/arith/fp128"
	"golang.org/x/crypto/chacha20"

	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
)

// This file has an Alice and a Bob written from docs/reference/fast-join.md, on circl's field
// and group. They share only the framing with the package. To be quick, their secrets are
// small numbers.

type fp = fp128.Fp

var specPrime, _ = new(big.Int).SetString("ffffffffffffffe40000000000000001", 16)

func fpOf(n *big.Int) (x fp) {
	b := new(big.Int).Mod(n, specPrime).FillBytes(make([]byte, 16))
	slices.Reverse(b)
	rt.Must(0, x.UnmarshalBinary(b))
	return x
}

func fpInt(n int) fp { return fpOf(big.NewInt(int64(n))) }

func specF(s []byte) fp {
	b := slices.Clone(s[:16])
	slices.Reverse(b)
	return fpOf(new(big.Int).SetBytes(b))
}

func fpBytes(x fp) []byte  { return rt.Must(x.MarshalBinary()) }
func plus(x, y fp) (z fp)  { z.Add(&x, &y); return z }
func minus(x, y fp) (z fp) { z.Sub(&x, &y); return z }
func times(x, y fp) (z fp) { z.Mul(&x, &y); return z }

// A specBlock is what is public of one.
type specBlock struct {
	seed    []byte
	m, n, d int
}

func newSpecBlock(elements int, seed []byte) specBlock {
	b := specBlock{seed: seed, m: 7 * ((9*elements+34)/35 + 200), n: 1 << 14, d: 7}
	for b.n < b.m {
		b.n, b.d = 2*b.n, b.d+1
	}
	return b
}

func (b specBlock) cells(u []byte) (cells []int) {
	w := sha512.Sum512(slices.Concat([]byte("espresso-psi-v1-cell"), b.seed, u))
	for p := range 7 {
		cell, _ := bits.Mul64(binary.BigEndian.Uint64(w[8*p:]), uint64(b.m/7))
		cells = append(cells, p*b.m/7+int(cell))
	}
	return cells
}

func (b specBlock) sum(table []fp, u []byte) (z fp) {
	for _, cell := range b.cells(u) {
		z = plus(z, table[cell])
	}
	return z
}

func (b specBlock) h(u []byte) fp { return specF(labelled("value", b.seed, u)) }

func (b specBlock) psi() fp {
	return fpOf(new(big.Int).Exp(big.NewInt(7), new(big.Int).Div(specPrime, big.NewInt(int64(2*b.n))), specPrime))
}

// evaluated returns the polynomial's values at each power of w, whose order is its length.
func evaluated(x []fp, w fp) []fp {
	if len(x) == 1 {
		return x
	}
	var halves [2][]fp
	for i := range x {
		halves[i%2] = append(halves[i%2], x[i])
	}
	even, odd := evaluated(halves[0], times(w, w)), evaluated(halves[1], times(w, w))
	values, power := make([]fp, len(x)), fpInt(1)
	for k := range values {
		values[k], power = plus(even[k%len(even)], times(power, odd[k%len(odd)])), times(power, w)
	}
	return values
}

func (b specBlock) expand(e []fp) []fp {
	a := make([]byte, 16*b.m)
	rt.Must(chacha20.NewUnauthenticatedCipher(labelled("ring", b.seed), make([]byte, 12))).XORKeyStream(a, a)
	e1, e2 := evaluated(append(slices.Clone(e[:b.n]), make([]fp, b.n)...), b.psi()), evaluated(append(slices.Clone(e[b.n:]), make([]fp, b.n)...), b.psi())
	g := make([]fp, b.m)
	for j := range g {
		at := 2*int(bits.Reverse32(uint32(j))>>(32-7-b.d)) + 1
		g[j] = plus(times(specF(a[16*j:]), e1[at]), e2[at])
	}
	return g
}

func specChildren(r []byte, run, k int, s []byte) (left, right []byte) {
	sum := sha256.Sum256(slices.Concat(labelled("tree", r, be32(run))[:16], be32(k), s))
	return sum[:16], sum[16:]
}

func specQ() group.Element {
	return group.Ristretto255.HashToElement(labelled("transfer"), []byte("HashToGroup-OPRFV1-\x00-ristretto255-SHA512"))
}

func encoding(e group.Element) []byte { return rt.Must(e.MarshalBinary()) }

func pointSum(a, b group.Element) group.Element { return group.Ristretto255.NewElement().Add(a, b) }

func pointLess(a, b group.Element) group.Element {
	return pointSum(a, group.Ristretto255.NewElement().Neg(b))
}

func thrice(e group.Element) group.Element { return pointSum(e, pointSum(e, e)) }

func specPad(r []byte, q, j int, shared group.Element) []byte {
	return labelled("pad", r, be32(q), []byte{byte(j)}, encoding(shared))[:16]
}

// Her run i has α = i mod its length and β = i + 1, and her transfer q has x = q + 1.

func (b specBlock) e() []fp {
	e := make([]fp, 2*b.n)
	for i := range 256 {
		e[i<<b.d+i%(1<<b.d)] = fpInt(i + 1)
	}
	return e
}

func (b specBlock) choice(q int) int {
	run, at := q/(b.d+128), q%(b.d+128)
	if at < b.d {
		return 1 - run>>(b.d-1-at)&1
	}
	return (run + 1) >> (at - b.d) & 1
}

// request is step 1, for a table that she has filled.
func (b specBlock) request(table []fp) []byte {
	data := slices.Clone(b.seed)
	for j, g := range b.expand(b.e()) {
		data = append(data, fpBytes(minus(table[j], g))...)
	}
	xB, base, bigQ := group.Ristretto255.Identity(), group.Ristretto255.Generator(), specQ()
	for q := range 256 * (b.d + 128) {
		xB = pointSum(xB, base)
		data = append(data, encoding([]group.Element{xB, pointLess(bigQ, xB)}[b.choice(q)])...)
	}
	return data
}

// share is step 4, up to G(c).
func (b specBlock) share(next func(n int) []byte) (r []byte, g []fp) {
	r = next(32)
	xR, bigR, q := group.Ristretto255.Identity(), element(r), -1
	pad := func() []byte {
		xR, q = pointSum(xR, bigR), q+1
		return specPad(r, q, b.choice(q), xR)
	}
	var c []fp
	for run := range 256 {
		nodes := make([][]byte, 2<<b.d) // nil on the way to α
		for level := range b.d {
			sibling := (1<<b.d+run%(1<<b.d))>>(b.d-1-level) ^ 1
			value := xor(next(32)[16*(sibling%2):][:16], pad())
			for k := 1 << level; k < 2<<level; k++ {
				if nodes[k] != nil {
					nodes[2*k], nodes[2*k+1] = specChildren(r, run, k, nodes[k])
					value = xor(value, nodes[2*k+sibling%2])
				}
			}
			nodes[sibling] = value
		}
		var atAlpha fp
		for range 128 {
			his := specF(next(16))
			atAlpha = plus(atAlpha, specF(pad()))
			atAlpha = plus(atAlpha, times(his, fpInt(b.choice(q))))
		}
		elements := make([]fp, 1<<b.d)
		for j, leaf := range nodes[1<<b.d:] {
			if leaf != nil {
				elements[j] = specF(leaf)
				atAlpha = minus(atAlpha, elements[j])
			}
		}
		elements[run%(1<<b.d)] = plus(atAlpha, specF(next(16)))
		c = append(c, elements...)
	}
	return r, b.expand(c)
}

// reply is steps 2 and 3, with ρ = 3, Δ = 5 and the root of run i in 16 bytes of i. It returns the PRF.
func (b specBlock) reply(next func(n int) []byte) (reply []byte, prf func(u []byte) []byte) {
	table, r, delta := next(16*b.m), encoding(thrice(group.Ristretto255.Generator())), fpInt(5)
	bigQ, q := specQ(), -1
	pads := func() (zero, one []byte) {
		p := element(next(32))
		q++
		return specPad(r, q, 0, thrice(p)), specPad(r, q, 1, thrice(pointLess(bigQ, p)))
	}
	reply = slices.Clone(r)
	var leaves []fp
	for run := range 256 {
		nodes := make([][]byte, 2<<b.d)
		nodes[1] = bytes.Repeat([]byte{byte(run)}, 16)
		for level := range b.d {
			left, right := pads()
			for k := 1 << level; k < 2<<level; k++ {
				nodes[2*k], nodes[2*k+1] = specChildren(r, run, k, nodes[k])
				left, right = xor(left, nodes[2*k]), xor(right, nodes[2*k+1])
			}
			reply = append(append(reply, left...), right...)
		}
		var last fp
		for _, leaf := range nodes[1<<b.d:] {
			leaves, last = append(leaves, specF(leaf)), plus(last, specF(leaf))
		}
		for k := range 128 {
			zero, one := pads()
			multiple := times(fpOf(new(big.Int).Lsh(big.NewInt(1), uint(k))), delta)
			reply, last = append(reply, fpBytes(minus(plus(specF(zero), multiple), specF(one)))...), minus(last, specF(zero))
		}
		reply = append(reply, fpBytes(last)...)
	}
	key := b.expand(leaves)
	for j := range key {
		key[j] = minus(key[j], times(delta, specF(table[16*j:])))
	}
	return reply, func(u []byte) []byte {
		return labelled("fast", r, u, fpBytes(plus(b.sum(key, u), times(delta, b.h(u)))))
	}
}

// A specFitter fills a table by elimination, which fits more inputs than peeling does.
type specFitter struct {
	specBlock
	// rows has an equation for some cells: that cell is its value, less multiples of earlier cells.
	rows map[int]specEquation
}

type specEquation struct {
	multiples map[int]fp
	value     fp
}

// Cells are taken in an order that goes round the 7 parts.
func (b specBlock) rank(cell int) int { return cell%(b.m/7)*7 + cell/(b.m/7) }

// add reports whether the table can fit u, beside those that it has.
func (f *specFitter) add(u []byte) bool {
	row, value := make([]fp, f.m), f.h(u)
	for _, cell := range f.cells(u) {
		row[f.rank(cell)] = fpInt(1)
	}
	for at := f.m - 1; at >= 0; at-- {
		if row[at].IsZero() {
			continue
		}
		known, taken := f.rows[at]
		if !taken {
			var inverse fp
			inverse.Inv(&row[at])
			f.rows[at] = specEquation{map[int]fp{}, times(value, inverse)}
			for earlier := range at {
				if !row[earlier].IsZero() {
					f.rows[at].multiples[earlier] = times(row[earlier], inverse)
				}
			}
			return true
		}
		for earlier, multiple := range known.multiples {
			row[earlier] = minus(row[earlier], times(row[at], multiple))
		}
		value = minus(value, times(row[at], known.value))
	}
	return false
}

func (f *specFitter) table() []fp {
	byRank, table := make([]fp, f.m), make([]fp, f.m)
	for at := range byRank {
		byRank[at] = f.rows[at].value
		for earlier, multiple := range f.rows[at].multiples {
			byRank[at] = minus(byRank[at], times(multiple, byRank[earlier]))
		}
	}
	for cell := range table {
		table[cell] = byRank[f.rank(cell)]
	}
	return table
}

func reading(data []byte) func(n int) []byte { return bytes.NewBuffer(data).Next }

// ask declares so many records at the positions 1 and 2. It returns a look-up of any key.
func (f *specFitter) ask(bob *Bob, records int) (lookUp func(position int, key string) []specHit) {
	h := hello{Version: 1, ID: make([]byte, 16), Query: parameters{Protocol: "fast-join", Form: bob.form}, Records: records, Parts: []int{1, 2}}
	response := rt.Must(respond(bob, message(wire.Hello, h, f.request(f.table())))).Bytes()
	terms := rt.Must(wire.ReadMap[accept](wire.NewReader(bytes.NewReader(response)), wire.Accept))
	_, data := content(response)
	next := reading(data)
	list := func(n, size int) [][]byte { return slices.Collect(slices.Chunk(next(n*size), size)) }
	v := specView{cards: list(terms.Records, 28+terms.Join.LongestName), tagSize: specTagSize(2, records, terms.Join.Entries)}
	r, g := f.share(next)
	v.entries = [][][]byte{list(terms.Join.Entries, v.tagSize+16), list(terms.Join.Entries, v.tagSize+16)}
	if len(next(1)) > 0 {
		panic("the response is longer than the page says")
	}
	return func(position int, key string) []specHit {
		u := specInput(position, key)
		return v.lookUp(position-1, labelled("fast", r, u, fpBytes(f.sum(g, u))))
	}
}

// She declares enough records for a ring of 2^15, and has only a few keys.
func TestAnAliceFromTheManualJoinsFast(t *testing.T) {
	t.Parallel()
	const declared = 4200
	his := records{rt.Keyed("the first", "x", "p"), rt.Keyed("a stranger", "s", "t"), rt.Keyed("the third", "x", "")}
	f := specFitter{newSpecBlock(2*declared, []byte("a seed of sixteen")[:16]), map[int]specEquation{}}
	for _, key := range []string{"x", "p", ""} {
		f.add(specInput(1, key))
		f.add(specInput(2, key))
	}
	lookUp := f.ask(marked(his, fastJoins, "s"), declared)
	var found []string
	for position := 1; position <= 2; position++ {
		for _, key := range []string{"x", "p", "", "s", "t"} {
			for _, hit := range lookUp(position, key) {
				found = append(found, fmt.Sprint(position, hit.number, hit.name))
			}
		}
	}
	if got := strings.Join(found, ", "); got != "1 0the first, 1 2the third, 2 0the first" || f.n != 1<<15 {
		t.Errorf("she found %s", got)
	}
}

// She declares one record, and spends all her guesses on one position. The 7 parts of a table
// have one total, so 6 cells give her nothing.
func TestAnAliceWhoFitsAKeyToEveryCellGetsThoseAndNoOther(t *testing.T) {
	long(t)
	t.Parallel()
	f := specFitter{newSpecBlock(2, make([]byte, 16)), map[int]specEquation{}}
	var fitted []string
	for guess := 0; len(fitted) < f.m-6; guess++ {
		key, last := fmt.Sprint("guess ", guess), 0
		for _, cell := range f.cells(specInput(1, key)) {
			last = max(last, f.rank(cell))
		}
		// At first she takes only the keys that need no elimination.
		if _, taken := f.rows[last]; (!taken || guess > 200_000) && f.add(specInput(1, key)) {
			fitted = append(fitted, key)
		}
	}
	keys := fitted
	for n := range 100 {
		if keys = append(keys, fmt.Sprint("other ", n)); f.add(specInput(1, keys[len(keys)-1])) {
			t.Fatal("the table has room for more")
		}
	}
	var his records
	for _, key := range keys {
		his = append(his, rt.Keyed(key, key, key))
	}
	lookUp := f.ask(marked(his, fastJoins, "s"), 1)
	for n, key := range keys {
		hits := lookUp(1, key)
		if found := len(hits) == 1 && hits[0].name == key; found != (n < len(fitted)) || len(lookUp(2, key)) > 0 {
			t.Errorf("%s: %+v", key, hits)
		}
	}
}

// Her two positions are a block each.
func TestABobFromTheManualIsUnderstoodFast(t *testing.T) {
	long(t)
	smallBlocks(t, 1)
	alice := rt.Must(NewAlice(records{rt.Keyed("a", "x", "y")}, fast))
	var request bytes.Buffer
	rt.Must(0, alice.WriteRequest(t.Context(), &request))
	_, data := content(request.Bytes())
	next, secret := reading(data), bytes.Repeat([]byte{1}, 16)
	response := specCard(secret, 0, "ann")
	for position, key := range []string{"z", "y"} {
		reply, prf := newSpecBlock(1, next(16)).reply(next)
		response = slices.Concat(response, reply, specEntry(prf(specInput(position+1, key)), 0, specTagSize(2, 1, 1), secret))
	}
	terms := accept{Version: 1, ID: alice.hello.ID, Records: 1, Names: true, Join: &joinTerms{Entries: 1, LongestName: 3}}
	rows, err := replay(alice, message(wire.Accept, terms, response))
	if err != nil || len(next(1)) > 0 || len(rows) != 1 || rows[0].B != "ann" || rows[0].Intersection.Value != 1 {
		t.Errorf("%+v, %v", rows, err)
	}
}

func TestTheManualHasTheVectorsOfAFastJoin(t *testing.T) {
	long(t)
	t.Parallel()
	b, u := newSpecBlock(1, make([]byte, 16)), specInput(1, "abc")
	table := make([]fp, b.m)
	table[b.cells(u)[0]] = b.h(u)
	request := b.request(table)
	reply, prf := b.reply(reading(request[16:]))
	r, g := b.share(reading(reply))
	left, _ := specChildren(r, 0, 1, make([]byte, 16))
	z := fpBytes(b.sum(g, u))
	var want string
	for _, line := range []struct {
		name  string
		value []byte
	}{
		{"h(u)", fpBytes(b.h(u))}, {"ψ", fpBytes(b.psi())}, {"G(e)[1]", fpBytes(b.expand(b.e())[1])}, {"Q", encoding(specQ())},
		{"first P", request[16+16*b.m:][:32]}, {"R", r}, {"first pad", specPad(r, 0, 1, element(r))}, {"node 2", left},
		{"her data", hashOf(request)}, {"his reply", hashOf(reply)}, {"z", z}, {"y", prf(u)},
	} {
		want += fmt.Sprintf("%-10s %x\n", line.name, line.value)
	}
	want = fmt.Sprintf("cells      %s\n%s", strings.Trim(fmt.Sprint(b.cells(u)), "[]"), want)
	if !bytes.Equal(prf(u), labelled("fast", r, u, z)) {
		t.Error("the two parties disagree")
	}
	if !strings.Contains(string(rt.Must(os.ReadFile("../../docs/reference/fast-join.md"))), want) {
		t.Errorf("the page lacks:\n%s", want)
	}
}

func hashOf(data []byte) []byte {
	sum := sha256.Sum256(data)
	return sum[:]
}
