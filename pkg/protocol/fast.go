package protocol

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/base/spool"
	"github.com/espresso-psi/espresso/internal/base/sysmemory"
	"github.com/espresso-psi/espresso/internal/crypto/fastjoin"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/join"
)

// fastSteps is the join with the PRF of package fastjoin. Each party computes while its data is on the link.
type fastSteps struct {
	joined
	// smallBlocks, which only tests set, is the most elements in a block of several parts.
	smallBlocks int
}

const fastName = "fast-join"

func (s fastSteps) blocks(x extent) []fastjoin.Block {
	return fastjoin.Deal(x.parts, x.elements, cmp.Or(s.smallBlocks, fastjoin.BlockElements))
}

// counted returns the number of elements that a request counts as.
func (s fastSteps) counted(x extent) (n int64) {
	for _, b := range s.blocks(x) {
		n += int64(b.Counted())
	}
	return n
}

// extent charges for the cells of her tables, where those allow more than two guesses for each element.
func (s fastSteps) extent(h hello) (extent, error) {
	x, err := s.joined.extent(h)
	if err != nil {
		return x, err
	}
	if x.elements < 1 || x.elements > fastjoin.MaxElements {
		return x, fmt.Errorf("a fast join has from 1 to 2^30 keys at each position, not %d", x.elements)
	}
	if joinkey.Positions(h.Query.Form.Recipe) > 0 {
		x.guesses = s.counted(x)
	}
	return x, nil
}

// declare also finds her repeated keys, which is the one step whose time depends on them.
func (s fastSteps) declare(a *Alice) error {
	err := s.joined.declare(a)
	if err == nil {
		joinerOf(a).table.Repeats()
	}
	return err
}

// entriesPerOperation is how many of his entries take about as long as a group operation.
const entriesPerOperation = 16

func (s fastSteps) cost(p layout) cost {
	x, guesses := p.join(), int64(0)
	work, bytes := float64(len(x.parts))*float64(x.Entries)/entriesPerOperation, 0.0
	for _, b := range s.blocks(p.extent) {
		work, bytes, guesses = work+float64(b.Work()), bytes+float64(b.ReplySize()), guesses+int64(b.TableSize()/field.Size)
	}
	c := x.cost(work, bytes)
	c.held, c.cheating = s.counted(p.extent), fmt.Sprintf("the same for about %d keys that she guesses", guesses)
	return c
}

func (s fastSteps) newAsker(p parameters) asker { return &fastAsker{joiner: newJoiner(p), steps: s} }

type fastAsker struct {
	joiner
	steps fastSteps
	begun sync.Once
	side  *fastjoin.Alice
	// spare is the memory of her request, once that is made.
	spare atomic.Pointer[fastjoin.Room]
}

// alice may be called only once her secret and her table are settled.
func (a *fastAsker) alice() *fastjoin.Alice {
	a.begun.Do(func() { a.side = fastjoin.NewAlice(a.secret, a.table) })
	return a.side
}

// Step 1: for each block Alice sends a seed, her masked table and her transfers.

func (a *fastAsker) send(ctx context.Context, s *sending) error {
	blocks := a.steps.blocks(s.extent)
	s.total = requestSize(blocks)
	return writeBehind(ctx, func(piece []byte) error {
		_, _ = s.out.Write(piece) // the flush reports a failure
		s.batch.added += int64(len(piece))
		return s.batch.flush(ctx)
	}, func(ctx context.Context, w io.Writer) error {
		room := new(fastjoin.Room)
		defer a.spare.Store(room)
		for _, b := range blocks {
			if err := a.writeBlock(ctx, w, room, b); err != nil {
				return err
			}
		}
		return nil
	})
}

func requestSize(blocks []fastjoin.Block) (n int64) {
	for _, b := range blocks {
		n += int64(len(fastjoin.Seed{}) + b.TableSize() + b.TransfersSize())
	}
	return n
}

func (a *fastAsker) writeBlock(ctx context.Context, w io.Writer, room *fastjoin.Room, b fastjoin.Block) error {
	seed, table, err := a.alice().Table(ctx, room, b)
	if err != nil {
		return err
	}
	piece := append(make([]byte, 0, queuePiece), seed[:]...)
	for cells := range slices.Chunk(table, queuePiece/field.Size-1) {
		field.Encode(piece[len(piece):queuePiece], cells)
		if _, err := w.Write(piece[:len(piece)+len(cells)*field.Size]); err != nil {
			return err
		}
		piece = piece[:0]
	}
	transfers, err := a.alice().Transfers(ctx, b)
	if err == nil {
		_, err = w.Write(transfers)
	}
	return err
}

// Steps 2 and 3: Bob reads the whole request. He sends his cards and then, for each block,
// his reply to her transfers and the entries of its parts.

func (s fastSteps) answer(ctx context.Context, q *answering) error {
	f := &fastAnswer{q: q, answer: q.newJoinAnswer(), blocks: s.blocks(q.layout.extent)}
	if err := checkMemory(f.blocks[0]); err != nil {
		return err
	}
	if err := f.openSpool(); err != nil {
		return err
	}
	defer f.closeSpool()
	if err := readAhead(ctx, q.in, requestSize(f.blocks), f.readBlocks); err != nil {
		return err
	}
	if err := q.endAndSendCards(f.answer); err != nil {
		return err
	}
	return writeBehind(ctx, func(piece []byte) error {
		_, _ = q.out.Write(piece) // the flush reports a failure
		return q.out.Flush()
	}, f.writeBlocks)
}

// A fastAnswer makes the answer to each block but the last as the next arrives, and keeps it on
// disk. The last is made only once she has been charged, and goes straight to the link.
type fastAnswer struct {
	q       *answering
	answer  *join.Answer
	blocks  []fastjoin.Block
	earlier *spool.File // nil if there is one block
	last    answeredBlock
}

type answeredBlock struct {
	parts []int
	reply []byte
	key   *fastjoin.Key
}

// checkMemory is for a part that is larger than a block should be, since a part is never cut.
func checkMemory(b fastjoin.Block) error {
	if need := b.VectorSize() + b.TableSize(); b.Oversized() && int64(need) > sysmemory.Usable()/2 {
		return refusef(Policy, "send fewer records at a time, "+setting.InBatches.String()+" N",
			"one part of the query would take about %s, which is too much of Bob's memory", bytesize.About(float64(need)))
	}
	return nil
}

func (f *fastAnswer) openSpool() (err error) {
	bytes := f.spooledBytes()
	if bytes == 0 {
		return nil
	}
	if err = spool.CheckRoom(bytes); err == nil {
		f.earlier, err = spool.New()
	}
	return f.diskError(err)
}

func (f *fastAnswer) closeSpool() {
	if f.earlier != nil {
		f.earlier.Close()
	}
}

func (f *fastAnswer) spooledBytes() (n float64) {
	for _, b := range f.blocks[:len(f.blocks)-1] {
		n += float64(b.ReplySize()) + float64(len(b.Parts))*float64(f.q.layout.join().entryBytes())
	}
	return n
}

// diskError tells her nothing of his folders.
func (f *fastAnswer) diskError(err error) error {
	if err == nil {
		return nil
	}
	return refusef(Policy, "send fewer records at a time, "+setting.InBatches.String()+" N, or ask Bob to name a folder with more room in TMPDIR",
		"Bob cannot keep about %s of the answer in his temporary folder", bytesize.About(f.spooledBytes()))
}

// Write keeps some of the answer to an earlier block.
func (f *fastAnswer) Write(p []byte) (int, error) {
	n, err := f.earlier.Write(p)
	return n, f.diskError(err)
}

func (f *fastAnswer) readBlocks(ctx context.Context, r io.Reader) (err error) {
	var room fastjoin.Room
	for n, b := range f.blocks {
		if f.last, err = readBlock(ctx, r, &room, b); err == nil && n+1 < len(f.blocks) {
			err = f.writeBlock(ctx, f, f.last)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readBlock(ctx context.Context, r io.Reader, room *fastjoin.Room, b fastjoin.Block) (done answeredBlock, err error) {
	var seed fastjoin.Seed
	if _, err := io.ReadFull(r, seed[:]); err != nil {
		return done, err
	}
	// His vector is two to four times as large as her table. So he waits for an eighth of
	// that or, where it has no bound, for all.
	first := b.TableSize() / 8
	if b.Oversized() {
		first = b.TableSize()
	}
	if r, err = afterArrival(r, first); err != nil {
		return done, err
	}
	bob, err := fastjoin.NewBob(ctx, room, b, seed)
	if err != nil {
		return done, err
	}
	if err := eachRead(r, b.TableSize(), bob.Take); err != nil {
		return done, err
	}
	transfers, err := safemsgpack.ReadN(r, b.TransfersSize())
	if err != nil {
		return done, err
	}
	done.parts = b.Parts
	done.reply, done.key, err = bob.Reply(ctx, transfers)
	return done, err
}

func (f *fastAnswer) writeBlocks(ctx context.Context, w io.Writer) error {
	if f.earlier != nil {
		if err := copyN(w, f.earlier.From(0), int(f.earlier.Size())); err != nil {
			return cmp.Or(context.Cause(ctx), f.diskError(err))
		}
	}
	return f.writeBlock(ctx, w, f.last)
}

func (f *fastAnswer) writeBlock(ctx context.Context, w io.Writer, b answeredBlock) error {
	x := f.q.layout.join()
	if _, err := w.Write(b.reply); err != nil {
		return err
	}
	for _, part := range b.parts {
		entries, err := f.answer.Part(part, b.key.Evaluate).Entries(ctx, x.Entries, x.tagSize())
		if err == nil {
			_, err = w.Write(entries)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Step 4, up to z: Alice copies the cards and entries to her spool. In place of each reply she
// keeps, for each of its parts, R and the z of her elements. She looks nothing up.

func (a *fastAsker) receive(ctx context.Context, r *receiving) error {
	x, blocks := r.layout.join(), a.steps.blocks(r.layout.extent)
	size := int64(x.cards)*int64(x.cardSize()) + int64(len(x.parts))*int64(x.entryBytes())
	for _, b := range blocks {
		size += int64(b.ReplySize())
	}
	r.total = float64(size)
	return readAhead(ctx, advancing{r}, size, func(ctx context.Context, in io.Reader) error {
		err := copyN(r.spooled, in, x.cards*x.cardSize())
		room := cmp.Or(a.spare.Swap(nil), new(fastjoin.Room))
		for n := 0; n < len(blocks) && err == nil; n++ {
			err = a.keepBlock(ctx, r, in, room, blocks[n])
		}
		return err
	})
}

// advancing reads a response's data, and reports her progress.
type advancing struct{ *receiving }

func (a advancing) Read(p []byte) (int, error) {
	n, err := a.in.Read(p)
	a.advance(n)
	return n, err
}

func (a *fastAsker) keepBlock(ctx context.Context, r *receiving, in io.Reader, room *fastjoin.Room, b fastjoin.Block) error {
	reply, err := safemsgpack.ReadN(in, b.ReplySize())
	if err != nil {
		return err
	}
	share, err := a.alice().Share(ctx, room, b, reply)
	if err != nil {
		return err
	}
	for n := range b.Parts {
		kept, err := share.Keep(ctx, room, n)
		if err != nil {
			return err
		}
		_, _ = r.spooled.Write(kept) // the next write reports a failure
		if err := copyN(r.spooled, in, r.layout.join().entryBytes()); err != nil {
			return err
		}
	}
	return nil
}

// The rest of step 4 is in joined_open.go.

func (fastSteps) keptSize(elements int) int { return fastjoin.KeptSize(elements) }

func (fastSteps) finalize(kept []byte) join.Finalize { return fastjoin.Finalize(kept) }
