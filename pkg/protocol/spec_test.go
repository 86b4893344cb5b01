package protocol_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"net"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cloudflare/circl/group"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// This file is an Alice written from docs/reference/protocol.md, with none of the package's
// own code. If it has to change, so does the protocol, and clients will break.

type object = map[string]any

var (
	g       = group.Ristretto255
	r, s    = g.NewScalar().SetUint64(2), g.NewScalar().SetUint64(3)
	inverse = g.NewScalar().Inv(r)
	be      = binary.BigEndian
)

func hash(item []byte) []byte {
	return rt.Must(g.HashToElement(item, []byte("espresso-psi-v1-ristretto255_XMD:SHA-512")).MarshalBinary())
}

func raise(point []byte, key group.Scalar) []byte {
	e := g.NewElement()
	rt.Must(0, e.UnmarshalBinary(point))
	return rt.Must(e.Mul(e, key).MarshalBinary())
}

func digest(parts ...[]byte) []byte {
	sum := sha256.Sum256(slices.Concat(parts...))
	return sum[:16]
}

func tag(point []byte) []byte { return digest([]byte("espresso-psi-v1-tag"), point) }

func u32(n int) []byte { return be.AppendUint32(nil, uint32(n)) }

func symbolItem(i, x int) []byte { return be.AppendUint16(u32(i), uint16(x)) }

func pad(item, point []byte, block, size int) []byte {
	stream := make([]byte, size)
	key := rt.Must(aes.NewCipher(digest([]byte("espresso-psi-v1-pad"), item, point)))
	cipher.NewCTR(key, slices.Concat(u32(0), u32(block), make([]byte, 8))).XORKeyStream(stream, stream)
	return stream
}

// A peer frames what it sends, and unframes what it receives.
type peer struct {
	io.Reader
	io.Writer
	sent, data []byte
}

func (p *peer) send(kind byte, payload []byte) {
	if p.sent == nil {
		rt.Must(p.Write([]byte("\xa8espresso")))
	}
	frame := slices.Concat([]byte{0x94, kind, 0xce}, u32(^len(payload)), []byte{0xc6}, u32(len(payload)), payload)
	p.sent = append(p.sent, frame...)
	rt.Must(p.Write(be.AppendUint32(append(frame, 0xce), crc32.Checksum(p.sent, crc32.MakeTable(crc32.Castagnoli)))))
}

func (p *peer) hello(query object) {
	var payload bytes.Buffer
	enc := msgpack.NewEncoder(&payload)
	enc.SetSortMapKeys(true)
	rt.Must(0, enc.Encode(object{"version": 1, "id": make([]byte, 16), "records": 1, "query": query}))
	p.send(1, payload.Bytes())
}

func (p *peer) blind(items [][]byte) {
	for _, item := range items {
		p.send(4, raise(hash(item), r))
	}
}

func (p *peer) raw(n int) []byte {
	b := make([]byte, n)
	rt.Must(io.ReadFull(p, b))
	return b
}

func (p *peer) take(n int) (data []byte) {
	for p.data == nil || len(p.data) < n {
		if p.data == nil {
			p.data = p.raw(9)[:0]
		}
		head := p.raw(12)
		payload := p.raw(int(be.Uint32(head[8:])))
		if p.raw(5); head[1] == 4 {
			p.data = append(p.data, payload...)
		} else if head[1] != 2 && head[1] != 5 {
			panic(fmt.Sprintf("frame %d: %q", head[1], payload))
		}
	}
	data, p.data = p.data[:n], p.data[n:]
	return data
}

func (p *peer) unblind(n int) (tags [][]byte) {
	for range n {
		tags = append(tags, tag(raise(p.take(32), inverse)))
	}
	return tags
}

func (p *peer) exchange(v, w, comparisons int) (matches int) {
	mine, size := p.unblind(v), (40+bits.Len(uint(comparisons))+7)/8
	for range w {
		theirs := p.take(size)
		if slices.ContainsFunc(mine, func(t []byte) bool { return bytes.HasPrefix(t, theirs) }) {
			matches++
		}
	}
	return matches
}

func connect(t *testing.T, his []record.Record) *peer {
	l := rt.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer l.Close()
	herEnd := rt.Must(net.Dial("tcp", l.Addr().String()))
	hisEnd := rt.Must(l.Accept())
	t.Cleanup(func() { _, _ = herEnd.Close(), hisEnd.Close() })
	go func() {
		_, _ = rt.Must(protocol.NewBob(his, protocol.Config{})).Answer(t.Context(), hisEnd, hisEnd, nil)
	}()
	return &peer{Reader: herEnd, Writer: herEnd}
}

func sketchItems(sketch record.Record) (items [][]byte) {
	for i, v := range sketch.Sketch.Values {
		items = append(items, be.AppendUint64(u32(i), v))
	}
	return items
}

func TestTheDocumentedVectors(t *testing.T) {
	t.Parallel()
	var request bytes.Buffer
	p, tea := &peer{Writer: &request}, []byte("tea")
	p.hello(object{"protocol": "psica", "form": object{"kind": "set", "recipe": "r"}})
	p.send(4, slices.Concat(u32(1), raise(hash(tea), r)))
	p.send(6, nil)
	want := fmt.Sprintf("H(tea)        %x\nH(tea)^r      %x\nH(tea)^rs     %x\nH'(H(tea)^s)  %x\nP(1, 2)       %x\n",
		hash(tea), raise(hash(tea), r), raise(raise(hash(tea), r), s), tag(raise(hash(tea), s)), pad(symbolItem(1, 2),
			raise(hash(symbolItem(1, 2)), s), 1, 32))
	label := "request"
	for line := range slices.Chunk(request.Bytes(), 32) {
		want, label = want+fmt.Sprintf("%-14s%x\n", label, line), ""
	}
	if !strings.Contains(string(rt.Must(os.ReadFile("../../docs/reference/protocol.md"))), want) {
		t.Errorf("the page lacks:\n%s", want)
	}
	bob := rt.Must(protocol.NewBob([]record.Record{{Recipe: "r", Set: record.NewSet("tea", "figs")}}, protocol.Config{}))
	var response bytes.Buffer
	rt.Must(bob.Answer(t.Context(), &request, &response, nil))
	if p = (&peer{Reader: &response}); !bytes.Equal(p.take(4), u32(2)) || p.exchange(1, 2, 2) != 1 {
		t.Error("Bob's answer to the documented request is wrong")
	}
}

func TestTheDocumentedSketches(t *testing.T) {
	t.Parallel()
	const k = 20
	params, hers, his := minhash.Params{Scheme: record.Multi, K: k, Seed: 7}, rt.Range(0, 30), rt.Range(10, 40)
	sketches := rt.Sketches(params, hers, his)
	p := connect(t, []record.Record{his})
	p.hello(object{"protocol": "psica",
		"form": object{"kind": "sketch", "recipe": rt.Recipe, "length": k, "scheme": "multi", "seed": 7}})
	p.blind(sketchItems(sketches[0]))
	p.send(6, nil)
	if got, want := p.exchange(k, k, k*k), rt.Clear(t, similarity.NewRule(sketches[0]), sketches[:1],
		sketches[1:])[0].Jaccard.Value; float64(got)/k != want {
		t.Errorf("%d agree, and the index is %v", got, want)
	}

	p = connect(t, []record.Record{hers})
	p.hello(object{"protocol": "blind", "k": k, "form": object{"kind": "set", "recipe": rt.Recipe}})
	p.send(4, u32(30))
	p.blind(slices.Collect(hers.Set.All()))
	tags := record.Record{Recipe: rt.Recipe, Set: record.NewSet(p.unblind(30)...)}
	p.blind(sketchItems(rt.Sketches(minhash.Params{Scheme: record.Multi, K: k}, tags)[0]))
	p.send(6, nil)
	if got := p.exchange(k, k, k*k); got != k {
		t.Errorf("blind sketches of one set agree in %d positions", got)
	}
}

const length, rotations = 300, 1

func vectorQuery(n int) (form object, hers *record.Vector, his []record.Record) {
	all := rt.Vectors(rt.Rand(9), record.Form{Recipe: rt.Recipe, Length: length, Alphabet: 2, Masked: true,
		Ring: 30, Step: 2}, n+1)
	for i := range length {
		all[0].Vector.Mask[i] = i%4 > 0
	}
	return object{"kind": "vector", "recipe": rt.Recipe, "length": length, "alphabet": 2, "masked": true, "ring": 30,
		"step": 2}, all[0].Vector, all[1:]
}

func TestTheDocumentedSample(t *testing.T) {
	t.Parallel()
	const k = 12
	form, hers, his := vectorQuery(2)
	positions, stream := similarity.Rule{Form: his[0].Form()}.Positions(), splitmix.Stream(5)
	var symbols, valid [][]byte
	for i := range k {
		j := i + stream.Below(length-i)
		positions[i], positions[j] = positions[j], positions[i]
		filler, at := make([]byte, 10), positions[i]
		if !hers.Mask[at] {
			filler[0] = 1 // as good as random here
		}
		symbols, valid = append(symbols, append(symbolItem(at, int(hers.Symbols[at])), filler...)), append(valid,
			append(symbolItem(at, 256), filler...))
	}
	p := connect(t, his)
	p.hello(object{"protocol": "sample", "sample": k, "seed": 5, "rotations": rotations, "form": form})
	p.blind(slices.Concat(symbols, valid))
	p.send(6, nil)
	for _, b := range his {
		for _, want := range rt.Tallies(hers, b.Vector, positions[:k], rotations) {
			if c2, c1 := p.exchange(k, k, 12*k*k), p.exchange(k, k, 12*k*k); c1 != want.Valid || c1-c2 != want.Differ {
				t.Fatalf("c1 = %d and c2 = %d, want %+v", c1, c2, want)
			}
		}
	}
}

func TestTheDocumentedTables(t *testing.T) {
	t.Parallel()
	const perVector, perBlock = 3 * 2 * 2, 16384 / (3 * 2 * 2)
	form, hers, his := vectorQuery(perBlock + 2)
	var items, points [][]byte
	for i, x := range hers.Symbols {
		if !hers.Mask[i] {
			x = 2
		}
		items = append(items, symbolItem(i, int(x)))
	}
	p := connect(t, his)
	p.hello(object{"protocol": "hamming", "rotations": rotations, "form": form})
	p.blind(items)
	p.send(6, nil)
	for range items {
		points = append(points, raise(p.take(32), inverse))
	}
	for number, block := range slices.Collect(slices.Chunk(his, perBlock)) {
		size := perVector * len(block)
		counters := make([]uint16, size/2)
		add := func(list []byte, sign uint16) {
			for c := range counters {
				counters[c] += sign * binary.LittleEndian.Uint16(list[2*c:])
			}
		}
		for i, item := range items {
			add(pad(item, points[i], number, size), 1)
			add([][]byte{make([]byte, size), p.take(size), p.take(size)}[item[5]], 1)
		}
		add(p.take(size), 0xffff)
		for j, b := range block {
			for turn, want := range rt.Tallies(hers, b.Vector, similarity.Rule{Form: b.Form()}.Positions(), rotations) {
				if got := (similarity.Tally{Differ: int(counters[2*turn*len(block)+j]),
					Valid: int(counters[(2*turn+1)*len(block)+j])}); got != want {
					t.Fatalf("block %d, vector %d: %+v, want %+v", number, j, got, want)
				}
			}
		}
	}
}

// written returns a whole message.
func written(kind byte, header object, data ...[]byte) []byte {
	var message, payload bytes.Buffer
	enc := msgpack.NewEncoder(&payload)
	enc.SetSortMapKeys(true)
	rt.Must(0, enc.Encode(header))
	p := &peer{Writer: &message}
	p.send(kind, payload.Bytes())
	p.send(4, slices.Concat(data...))
	p.send(6, nil)
	return message.Bytes()
}

func hexBlock(label string, data []byte) (text string) {
	for line := range slices.Chunk(data, 32) {
		text, label = text+fmt.Sprintf("%-14s%x\n", label, line), ""
	}
	return text
}

// The real Alice reads responses made here, from a state file with r = 2.
func TestTheDocumentedResponses(t *testing.T) {
	t.Parallel()
	page, id, two := string(rt.Must(os.ReadFile("../../docs/reference/protocol.md"))), make([]byte, 16), append([]byte{2},
		make([]byte, 31)...)
	finish := func(form object, secrets, response []byte) similarity.Row {
		state := written(7, object{"version": 1, "id": id, "records": 1, "rule": object{"form": form}}, u32(0),
			u32(1), u32(1), secrets)
		var rows []similarity.Row
		rt.Must(0, rt.Must(protocol.ReadState(bytes.NewReader(state))).ReadResponse(t.Context(), bytes.NewReader(response),
			rt.Collect(&rows)))
		return rows[0]
	}

	tags := [][]byte{tag(raise(hash([]byte("tea")), s))[:6], tag(raise(hash([]byte("figs")), s))[:6]}
	slices.SortFunc(tags, bytes.Compare)
	response := written(2, object{"version": 1, "id": id, "records": 1, "sizes": true}, u32(2),
		raise(raise(hash([]byte("tea")), r), s), tags[0], tags[1])
	if row := finish(object{"kind": "set", "recipe": "r"}, two, response); row.Jaccard.Value != 0.5 ||
		!strings.Contains(page, hexBlock("response", response)) {
		t.Errorf("%+v; the page must have:\n%s", row, hexBlock("response", response))
	}

	hers, his := []int{1, 0}, [][]byte{{1, 0}, {0, 0}, {0, 1}}
	var replies, table []byte
	sum := make([]byte, len(his))
	for i, x := range hers {
		replies = append(replies, raise(raise(hash(symbolItem(i, x)), r), s)...)
		p0, p1 := pad(symbolItem(i, 0), raise(hash(symbolItem(i, 0)), s), 0, 3), pad(symbolItem(i, 1),
			raise(hash(symbolItem(i, 1)), s), 0, 3)
		for j, y := range his {
			m := p0[j] - y[i] // f(i, 0) is his bit, and f(i, 1) the other
			table, sum[j] = append(table, m+1-y[i]-p1[j]), sum[j]+m
		}
	}
	table = append(table, sum...)
	var rows []similarity.Row
	state := written(7, object{"version": 1, "id": id, "records": 1,
		"rule": object{"form": object{"kind": "vector", "recipe": "r", "length": 2, "alphabet": 2}}},
		u32(0), u32(0), u32(0), u32(36), two, []byte{0, 1, 0, 0})
	response = written(2, object{"version": 1, "id": id, "records": 3}, replies, table)
	rt.Must(0, rt.Must(protocol.ReadState(bytes.NewReader(state))).ReadResponse(t.Context(), bytes.NewReader(response),
		rt.Collect(&rows)))
	want := hexBlock("replies", replies) + hexBlock("table", table)
	if rows[0].Distance.Value != 0 || rows[1].Distance.Value != 0.5 || rows[2].Distance.Value != 1 ||
		!strings.Contains(page, want) {
		t.Errorf("%+v; the page must have:\n%s", rows, want)
	}
}
