package main

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
)

const reuseWarning = "a prepared file reuses its keys, so Alice can link her queries and learn which of her items " +
	"are shared; see man psica-bob"

// loosestMasked is the threshold above which few valid positions are enough for a yes.
const loosestMasked = 0.35

// A source is where Bob's collection comes from: files of records, or one prepared file.
type source struct {
	paths  []string
	config protocol.Config
	// digest says whether the edition is worth the time to hash the files.
	digest bool
}

// load reads the source, and returns a Bob who serves it.
func (s source) load(c *cli.Context) (bob *protocol.Bob, err error) {
	records, config, err := s.read(c.Context, func(r io.Reader) (err error) {
		if len(s.paths) > 1 {
			return errors.New("a prepared file must be served alone")
		}
		if bob, err = protocol.ReadPrepared(r, s.config); err == nil {
			tool.Advise(reuseWarning)
		}
		return err
	})
	if err == nil && bob == nil {
		bob, err = newBob(c, records, config)
	}
	if err != nil {
		return nil, err
	}
	key, err := shardKey(c)
	if key != nil {
		bob.MarkEdition(key)
	}
	return bob, err
}

// newBob warns of what is unwise in serving the records so.
func newBob(c *cli.Context, records []record.Record, config protocol.Config) (*protocol.Bob, error) {
	first := records[0]
	if err := recordio.CheckJoin(first, c.Bool("join")); err != nil {
		return nil, err
	}
	bob, err := protocol.NewBob(records, config)
	if err != nil {
		return nil, err
	}
	if t := config.YesNo; t != nil && *t > loosestMasked && first.Form().Masked {
		tool.Warn(fmt.Sprintf("at --yes-no %v a guess with a narrow mask can pass far more often; for irises use 0.32 or less", *t))
	}
	if warning := recipe.UnfitBands(first.Recipe); warning != "" {
		tool.Warn(warning)
	}
	warnOfLongName(c, records)
	recordio.WarnOfCrowdedKeys(bob.Crowded(), "of your records")
	return bob, nil
}

// records returns those of the source's shard, all in one form, and the
// configuration with their edition.
func (s source) records(ctx context.Context) ([]record.Record, protocol.Config, error) {
	return s.read(ctx, func(io.Reader) error { return errors.New("expected records, and it is already a prepared file") })
}

// read hands a prepared file, if it meets one, to prepared.
func (s source) read(ctx context.Context, prepared func(io.Reader) error) ([]record.Record, protocol.Config, error) {
	var pile recordio.Pile
	config, hash, seen := s.config, sha256.New(), 0
	readFile := func(path string) error {
		file, err := recordio.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		in := bufio.NewReader(file)
		if recordio.IsPrepared(in) {
			if err := prepared(in); err != nil {
				return fault.FileError(recordio.Name(path), err)
			}
			return nil
		}
		if s.digest {
			in = bufio.NewReaderSize(io.TeeReader(in, hash), 1<<16)
		}
		for r, err := range recordio.Decode(path, in) {
			if err != nil {
				return err
			}
			if config.Shard.Holds(seen) {
				pile.Add(r)
			}
			seen++
		}
		return nil
	}
	for _, path := range s.paths {
		if err := readFile(path); err != nil {
			return nil, config, err
		}
	}
	if s.digest {
		config.Edition = protocol.Edition{Records: seen, Digest: [sha256.Size]byte(hash.Sum(nil))}
	}
	records := pile.Records()
	switch {
	case seen == 0:
		return nil, config, nil
	case len(records) == 0:
		return nil, config, fmt.Errorf("--shard %d/%d: the collection has only %d records", config.Shard.Index,
			config.Shard.Count, seen)
	}
	return records, config, recordio.Unify(ctx, records)
}
