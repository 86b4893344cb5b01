package protocol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// preparedHeader opens a prepared file. The data holds, for each record, its name
// and size, and then a key and its whole tags for each exchange of a pair.
type preparedHeader struct {
	Version int   `msgpack:"version"`
	Query   shape `msgpack:"query"`
	Records int   `msgpack:"records"`
	Pad     int   `msgpack:"pad,omitempty"`
	Shard   int   `msgpack:"shard,omitempty"`
	Shards  int   `msgpack:"shards,omitempty"`
}

// prepared is keys and tags that serve every query of one shape.
type prepared struct {
	shape shape
	lists []preparedList // by record, then exchange
}

type preparedList struct {
	secret [32]byte
	tags   []psica.Tag
}

func (p *prepared) offers(_, j, exchange int) *offer {
	l := p.lists[j*p.shape.perPair()+exchange]
	key, _ := psica.ReuseBobKey(l.secret) // checked when it was read
	return &offer{key: key, size: len(l.tags), tags: l.tags}
}

// WritePrepared writes keys and tags for queries under the rule: on sets, on
// sketches or on a sample of vectors. The keys are as secret as his records.
// If progress is not nil it is told how many records are done.
func (b *Bob) WritePrepared(ctx context.Context, w io.Writer, rule similarity.Rule, progress func(done, total int64)) error {
	s := shapeOf(rule, 0)
	switch err := s.validate(); {
	case b.prepared != nil:
		return errors.New("the input is already a prepared file")
	case s.Protocol == protocolHamming:
		return fault.WithHint(errors.New("an exact comparison of vectors has nothing to prepare"), "add --sample K, or serve the records as they are")
	case b.config.Pad > 0 && s.fixedLength() > 0:
		return errors.New("padding is for exact queries on sets")
	case err != nil:
		return err
	}
	records, err := b.recordsAs(ctx, s.Form)
	if err != nil {
		return err
	}
	c, out := b.config, wire.NewWriter(w)
	if err := wire.WriteMap(out, wire.Prepared, preparedHeader{version, s, len(records), c.Pad, c.Shard.Index, c.Shard.Count}); err != nil {
		return err
	}
	var work batch
	fresh, perPair := freshOffers(s, b.side(s), records), s.perPair()
	for n := range len(records) * perPair {
		j, o := n/perPair, fresh(0, n/perPair, n%perPair)
		err := work.add(ctx, job{weight: o.size, compute: func() error { return o.complete(ctx) }, deliver: func() error {
			if n%perPair == 0 {
				out.Text(b.names[j])
				out.Count(b.sizes[j])
			}
			if progress != nil {
				progress(int64(j), int64(len(records)))
			}
			secret := o.key.Secret()
			_, _ = out.Write(secret[:]) // the next write reports a failure
			return writeTags(out, o.tags, len(psica.Tag{}))
		}})
		if err != nil {
			return err
		}
	}
	if err := work.flush(ctx); err != nil {
		return err
	}
	return out.End()
}

// ReadPrepared returns a Bob who serves what WritePrepared wrote. He reuses its
// keys, so Alice can link her queries: she sees which of his items recur among
// their intersections. The file fixes the padding. If it holds a whole collection,
// he keeps the part that c.Shard names.
func ReadPrepared(r io.Reader, c Config) (*Bob, error) {
	in := wire.NewReader(r)
	h, err := wire.ReadMap[preparedHeader](in, wire.Prepared)
	if err == nil {
		err = checkStored(h.Version, h.Query, h.Records)
	}
	if p := h.Query.Protocol; err == nil && p != protocolPSICA && p != protocolSample {
		err = fmt.Errorf("the protocol %q cannot be prepared", p)
	}
	if err != nil {
		return nil, fmt.Errorf("not a usable prepared file: %w", err)
	}
	keep, stored := c.Shard, Shard{h.Shard, h.Shards}
	switch {
	case c.Pad != 0 && c.Pad != h.Pad:
		return nil, fault.WithHint(errors.New("the file was prepared with other padding"), "give --pad together with --prepare")
	case stored != Shard{} && keep != Shard{} && keep != stored:
		return nil, fmt.Errorf("the file holds shard %d/%d", h.Shard, h.Shards)
	case stored != Shard{}:
		keep, c.Shard = Shard{}, stored
	}
	c.Pad = h.Pad
	b := &Bob{config: c, form: h.Query.Form, prepared: &prepared{shape: h.Query}}
	if err := c.validate(b.form); err != nil {
		return nil, err
	}
	for j := 0; j < h.Records && err == nil; j++ {
		err = b.readPreparedRecord(in, keep.Holds(j))
	}
	if err == nil {
		err = in.End()
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("not a usable prepared file: %w", err)
	case len(b.names) == 0:
		return nil, errors.New("the shard holds no records")
	}
	return b, nil
}

func (b *Bob) readPreparedRecord(in *wire.Reader, keep bool) error {
	name, err1 := in.Text()
	size, err2 := in.Count()
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	p := b.prepared
	length := cmp.Or(p.shape.fixedLength(), padded(size, b.config.Pad))
	if length == 0 {
		return errors.New("it holds an empty set")
	}
	for range p.shape.perPair() {
		var l preparedList
		_, err := in.Read(l.secret[:])
		if err == nil {
			_, err = psica.ReuseBobKey(l.secret)
		}
		for err == nil && len(l.tags) < length {
			// The room stays in proportion to what has been read.
			more := min(length-len(l.tags), max(15*len(l.tags), 1<<12))
			l.tags, err = readTags(in, append(hugepages.Make[psica.Tag](len(l.tags)+more), l.tags...), more, len(psica.Tag{}))
		}
		if err != nil {
			return err
		}
		if keep {
			p.lists = append(p.lists, l)
		}
	}
	if keep {
		b.names, b.sizes = append(b.names, name), append(b.sizes, size)
	}
	return nil
}
