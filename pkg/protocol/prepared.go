package protocol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// preparedHeader opens a prepared file. The data holds, for each record, its name
// and size, and then a key and its whole tags for each exchange of a pair.
type preparedHeader struct {
	Version int        `msgpack:"version"`
	Query   parameters `msgpack:"query"`
	Records int        `msgpack:"records"`
	Pad     int        `msgpack:"pad,omitempty"`
	Shard   int        `msgpack:"shard,omitempty"`
	Shards  int        `msgpack:"shards,omitempty"`
	Columns int        `msgpack:"columns,omitempty"`
	// Total and Digest are the edition of the whole collection, where it is known.
	Total  int    `msgpack:"total,omitempty"`
	Digest []byte `msgpack:"digest,omitempty"`
}

// preparable is the protocols in which Bob's lists do not depend on Alice.
type preparable interface{ listing(s parameters) listing }

// listingOf returns the lists of a query, or why it cannot be prepared.
func listingOf(s parameters) (listing, error) {
	p, err := s.lookUp()
	if err != nil {
		return nil, err
	}
	if lists, ok := p.steps.(preparable); ok {
		return lists.listing(s), nil
	}
	return nil, fmt.Errorf("the protocol %q cannot be prepared", p.name)
}

// prepared is keys and tags that serve every query with the same parameters.
type prepared struct {
	parameters parameters
	perPair    int
	lists      []preparedList // by record, then exchange
}

// refusal is for a query with any other parameters.
func (p *prepared) refusal(mend string) error {
	const serves = "Bob serves a prepared file, which answers only"
	s := p.parameters
	if s.Sample == 0 {
		return refusef(Mismatch, mend, "%s a plain query on a %s", serves, s.Form)
	}
	settings := fmt.Sprintf("%v %d %v %d %v %d", setting.Sample, s.Sample, setting.Seed, s.Seed, setting.Rotations, s.Rotations)
	return refusef(Mismatch, mend+" "+settings, "%s a %s with %s", serves, s.Form, settings)
}

// checkPreparable reports why a Bob with this configuration can use no prepared file.
func (c Config) checkPreparable() error {
	if _, err := c.complete(); err != nil {
		return err
	}
	if c.History != "" {
		return errPreparedHistory
	}
	if c.Answers&(PSICA|Sample) != PSICA|Sample || c.Answers&Items != 0 {
		return fault.WithHint(errors.New("a prepared file serves only unsealed counts: it cannot seal, add noise, decide or reveal items"),
			"serve the records themselves")
	}
	return nil
}

type preparedList struct {
	secret [32]byte
	tags   []psica.Tag
}

func (p *prepared) offers(_, j, exchange int) *offer {
	l := p.lists[j*p.perPair+exchange]
	key, _ := psica.ReuseBobKey(l.secret) // checked when it was read
	return &offer{key: key, size: len(l.tags), tags: l.tags}
}

// WritePrepared writes keys and tags for queries under the rule: on sets, on
// sketches or on a sample of vectors. The keys are as secret as his records.
// If progress is not nil it is told how many records are done.
func (b *Bob) WritePrepared(ctx context.Context, w io.Writer, rule similarity.Rule, progress func(done, total int64)) error {
	s := parametersOf(rule, 0)
	lists, err := listingOf(s)
	switch {
	case b.prepared != nil:
		return errors.New("the input is already a prepared file")
	case s.whole(record.KindVector):
		return fault.WithHint(errors.New("an exact comparison of vectors has nothing to prepare"),
			setting.AddSample.String()+", or serve the records as they are")
	case b.config.Pad > 0 && s.fixedLength() > 0:
		return errors.New("padding is for exact queries on sets")
	}
	if err := cmp.Or(err, b.config.checkPreparable()); err != nil {
		return err
	}
	records, err := b.recordsAs(ctx, s.Form)
	if err != nil {
		return err
	}
	c, out := b.config, wire.NewWriter(w)
	header := preparedHeader{
		Version: version, Query: s, Records: len(records), Pad: c.Pad, Shard: c.Shard.Index, Shards: c.Shard.Count,
		Columns: b.columns,
	}
	if c.Edition.Records > 0 {
		header.Total, header.Digest = c.Edition.Records, c.Edition.Digest[:]
	}
	if err := wire.WriteMap(out, wire.Prepared, header); err != nil {
		return err
	}
	var work batch
	fresh, perPair := freshOffers(lists, b.side(s), records), lists.perPair()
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
			writeSecret(out, o.key.Secret())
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
// their intersections. The file fixes the padding and the edition. If it holds a whole collection,
// he keeps the part that c.Shard names.
func ReadPrepared(r io.Reader, c Config) (*Bob, error) {
	in := wire.NewReader(r)
	h, err := wire.ReadMap[preparedHeader](in, wire.Prepared)
	var lists listing
	if err == nil {
		err = checkStored(h.Version, version, h.Records)
	}
	if err == nil {
		lists, err = listingOf(h.Query)
	}
	if err != nil {
		return nil, fmt.Errorf("not a usable prepared file: %w", err)
	}
	keep, stored := c.Shard, Shard{h.Shard, h.Shards}
	switch {
	case c.Pad != 0 && c.Pad != h.Pad:
		return nil, fault.WithHint(errors.New("the file was prepared with other padding"),
			"set "+setting.Pad.String()+" when the file is prepared")
	case stored != Shard{} && keep != Shard{} && keep != stored:
		return nil, fmt.Errorf("the file holds shard %d/%d", h.Shard, h.Shards)
	case stored != Shard{}:
		keep, c.Shard = Shard{}, stored
	}
	c.Pad, c.Edition = h.Pad, Edition{}
	if len(h.Digest) == len(c.Edition.Digest) {
		c.Edition = Edition{h.Total, [len(c.Edition.Digest)]byte(h.Digest)}
	}
	b := &Bob{config: c, form: h.Query.Form, columns: h.Columns,
		prepared: &prepared{parameters: h.Query, perPair: lists.perPair()}}
	if err := c.checkPreparable(); err != nil {
		return nil, err
	}
	if err := b.chooseAnswer(); err != nil {
		return nil, err
	}
	err = b.readPreparedRecords(in, h.Records, keep)
	switch {
	case err != nil:
		return nil, fmt.Errorf("not a usable prepared file: %w", err)
	case len(b.names) == 0:
		return nil, errors.New("the shard holds no records")
	}
	return b, nil
}

func (b *Bob) readPreparedRecords(in *wire.Reader, n int, keep Shard) error {
	for j := range n {
		if err := b.readPreparedRecord(in, keep.Holds(j)); err != nil {
			return err
		}
	}
	return in.End()
}

func (b *Bob) readPreparedRecord(in *wire.Reader, keep bool) error {
	name, err1 := in.Text()
	size, err2 := in.Count()
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	p := b.prepared
	length := cmp.Or(p.parameters.fixedLength(), padded(size, b.config.Pad))
	if length == 0 {
		return errors.New("it holds an empty set")
	}
	for range p.perPair {
		var l preparedList
		if _, err := in.Read(l.secret[:]); err != nil {
			return err
		}
		if _, err := psica.ReuseBobKey(l.secret); err != nil {
			return err
		}
		for len(l.tags) < length {
			// The room stays in proportion to what has been read.
			more := min(length-len(l.tags), max(15*len(l.tags), 1<<12))
			room := append(hugepages.Make[psica.Tag](len(l.tags)+more), l.tags...)
			tags, err := readTags(in, room, more, len(psica.Tag{}))
			if err != nil {
				return err
			}
			l.tags = tags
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
