package protocol

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A response is Alice's work on what Bob sends.
type response struct {
	*Alice
	in    *wire.Reader
	emit  func(similarity.Row) error
	terms accept
	names []string
	plan  plan
	batch batch

	tagSize int
	work    float64 // the plan's
	done    int64   // how many of the plan's points and tags are behind
}

// A localError is the caller's own, and passes through the reading of a response.
type localError struct{ error }

func local(err error) error {
	if err == nil {
		return nil
	}
	return localError{err}
}

func (a *Alice) readResponse(ctx context.Context, in *wire.Reader, emit func(similarity.Row) error, sketches chan<- [][]uint64) error {
	r := &response{Alice: a, in: in, emit: emit}
	err := r.read(ctx, sketches)
	if own, ok := errors.AsType[localError](err); ok {
		return own.error
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return peerError("response", err)
}

func (r *response) read(ctx context.Context, sketches chan<- [][]uint64) error {
	if err := r.readTerms(); err != nil {
		return err
	}
	if r.plan.Protocol == protocolBlind {
		if err := r.drawBlindSketches(ctx, sketches); err != nil {
			return err
		}
	}
	readRecord := r.readExchanges
	if r.plan.Protocol == protocolHamming {
		readRecord = r.readTables
	}
	for i := range r.own {
		if err := readRecord(ctx, i); err != nil {
			return err
		}
	}
	if err := r.batch.flush(ctx); err != nil {
		return err
	}
	return r.in.End()
}

func (r *response) readTerms() (err error) {
	if r.terms, err = wire.ReadMap[accept](r.in, wire.Accept); err != nil {
		return err
	}
	t, s := r.terms, r.hello.Query
	r.plan = plan{shape: s, alice: r.lists, bob: side{records: t.Records, fixed: s.fixedLength()}}
	switch {
	case t.Version != version:
		return fmt.Errorf("it is in version %d of the protocol, not %d", t.Version, version)
	case !bytes.Equal(t.ID, r.hello.ID):
		return local(ErrWrongResponse)
	case t.Records < 1 || t.Records > math.MaxInt32:
		return fmt.Errorf("it declares %d records", t.Records)
	case r.plan.bob.fixed == 0 && !t.Sizes:
		return errors.New("it does not give the sizes of the sets")
	}
	if err := r.shard().validate(); err != nil {
		return err
	}
	if err := r.readDirectory(); err != nil {
		return err
	}
	if r.tagSize, r.work = r.plan.tagSize(), r.plan.work(); r.Accepted == nil {
		return nil
	}
	return local(r.Accepted(Terms{Records: t.Records, Shard: r.shard(), Padded: t.Padded, Work: r.work}))
}

func (r *response) shard() Shard { return Shard{r.terms.Shard, r.terms.Shards} }

func (r *response) readDirectory() error {
	for j := 0; j < r.terms.Records && r.terms.Sizes; j++ {
		size, err := r.in.Count()
		if err != nil {
			return err
		}
		if size == 0 && r.plan.bob.fixed == 0 {
			return errors.New("it declares an empty set")
		}
		r.plan.bob.sizes = append(r.plan.bob.sizes, size)
	}
	for j := 0; j < r.terms.Records && r.terms.Names; j++ {
		name, err := r.in.Text()
		if err != nil {
			return err
		}
		r.names = append(r.names, name)
	}
	return nil
}

// trueSize returns the size of Bob's record j, or 0 if he hides it.
func (r *response) trueSize(j int) int {
	if !r.terms.Sizes || r.terms.Padded {
		return 0
	}
	return r.plan.bob.sizes[j]
}

func (r *response) emitRow(i, j int, score similarity.Score) error {
	row := similarity.Row{A: r.own[i].name, IndexA: i, IndexB: r.shard().place(j), Score: score}
	if r.terms.Names {
		row.B = r.names[j]
	}
	if row.B == "" {
		row.B = "#" + strconv.Itoa(row.IndexB+1)
	}
	return local(r.emit(row))
}

func (r *response) advance(by int, total float64) {
	if r.done += int64(by); r.Progress != nil {
		r.Progress(r.done, int64(min(total, math.MaxInt64/2)))
	}
}

// readExchanges is step 3 of PSI-CA, for her record i against each of Bob's.
func (r *response) readExchanges(ctx context.Context, i int) error {
	keys := r.own[i].keys
	keys = keys[len(keys)-r.plan.runs():] // a blind sketch's first key was for its first round
	for j := range r.terms.Records {
		var matches []int
		for exchange := range r.plan.perPair() {
			err := r.readExchange(ctx, keys[exchange%len(keys)], r.plan.alice.length(i), r.plan.bob.length(j), func(n int) error {
				if matches = append(matches, n); len(matches) < r.plan.perPair() {
					return nil
				}
				score, err := r.score(i, j, matches)
				if err != nil {
					return err
				}
				return r.emitRow(i, j, score)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// readExchange reads v replies and w tags, and passes their matches to counted.
func (r *response) readExchange(ctx context.Context, key *psica.AliceKey, v, w int, counted func(int) error) error {
	var (
		mine    []psica.Tag
		counter *psica.Counter
	)
	err := r.readReplies(ctx, key, v, func(tags []psica.Tag) error {
		if mine == nil {
			mine = slices.Grow(tags, v-len(tags))
		} else {
			mine = append(mine, tags...)
		}
		if r.advance(len(tags), r.work); len(mine) == v {
			counter = psica.NewCounter(mine, r.tagSize)
		}
		return nil
	})
	if err != nil {
		return err
	}
	count := func(theirs []psica.Tag, last bool) error {
		if err := counter.Add(theirs); err != nil {
			return err
		}
		if r.advance(len(theirs), r.work); !last {
			return nil
		}
		return counted(counter.Matches())
	}
	if w <= batchSize() {
		theirs, err := readTags(r.in, make([]psica.Tag, 0, w), w, r.tagSize)
		if err != nil {
			return err
		}
		// Counting is far cheaper than a group operation; the weight only bounds memory.
		return r.batch.add(ctx, job{weight: w / 16, deliver: func() error { return count(theirs, true) }})
	}
	// She finishes unblinding while he makes a long list, and counts it as it comes.
	if err := r.batch.flush(ctx); err != nil {
		return err
	}
	theirs := make([]psica.Tag, 0, batchSize())
	return eachPiece(w, func(lo, hi int) (err error) {
		if theirs, err = readTags(r.in, theirs[:0], hi-lo, r.tagSize); err != nil {
			return err
		}
		return count(theirs, hi == w)
	})
}

// readReplies reads n replies, and passes their tags to unblinded, a piece at a time.
func (r *response) readReplies(ctx context.Context, key *psica.AliceKey, n int, unblinded func([]psica.Tag) error) error {
	return eachPiece(n, func(lo, hi int) error {
		replies, err := readPoints[psica.Reply](r.in, hi-lo)
		if err != nil {
			return err
		}
		var tags []psica.Tag
		return r.batch.add(ctx, job{
			weight:  len(replies),
			compute: func() (err error) { tags, err = key.Unblind(ctx, replies); return err },
			deliver: func() error { return unblinded(tags) },
		})
	})
}

// score turns the matches of a pair's exchanges into its score.
func (r *response) score(i, j int, matches []int) (similarity.Score, error) {
	sizeA, sizeB := r.own[i].size, r.trueSize(j)
	switch k := r.plan.fixedLength(); {
	case k == 0 && matches[0] > sizeA:
		return similarity.Score{}, errors.New("it matches her random padding")
	case k == 0:
		return r.rule.Sets(matches[0], sizeA, sizeB), nil
	case r.plan.Protocol != protocolSample:
		score := r.rule.Sketches(matches[0], k, sizeA, sizeB)
		if r.plan.Protocol == protocolBlind {
			score.Method = similarity.Blind
		}
		return score, nil
	}
	var tallies []similarity.Tally
	for turn := range slices.Chunk(matches, r.plan.runs()) {
		valid := r.plan.Sample
		if len(turn) > validRun {
			valid = turn[validRun]
		}
		if turn[agreeRun] > valid {
			return similarity.Score{}, errors.New("more positions agree than are valid")
		}
		tallies = append(tallies, similarity.Tally{Valid: valid, Differ: valid - turn[agreeRun]})
	}
	return r.rule.Vectors(tallies, sizeA, sizeB), nil
}

// readTables is step 3 of the exact vector protocol, for her record i.
func (r *response) readTables(ctx context.Context, i int) error {
	replies, err := readPoints[hamming.Reply](r.in, r.plan.Form.Length)
	if err != nil {
		return err
	}
	opener, err := r.own[i].vector.Open(ctx, replies)
	if err != nil {
		return err
	}
	receive := func(p []byte) error {
		_, err := r.in.Read(p)
		return err
	}
	for start, size := 0, r.plan.vectors().BlockSize(); start < r.terms.Records; start += size {
		count, turns := min(size, r.terms.Records-start), 2*r.plan.Rotations+1
		tallies, err := opener.Tallies(ctx, count, receive)
		for n := 0; n < count && err == nil; n++ {
			err = r.emitRow(i, start+n, r.rule.Vectors(tallies[n*turns:][:turns], r.own[i].size, r.trueSize(start+n)))
		}
		if err != nil {
			return err
		}
		r.advance(count, float64(len(r.own))*float64(r.terms.Records))
	}
	return nil
}
