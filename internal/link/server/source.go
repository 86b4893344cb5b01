package server

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
)

// ReuseWarning says what a prepared file gives away.
const ReuseWarning = "a prepared file reuses its keys, so Alice can link her queries and learn which of her items are shared; see man psica-bob"

// A Source is where Bob's collection comes from: files of records, or one prepared file.
type Source struct {
	Paths  []string
	Config protocol.Config
}

// Load reads the source, and returns a Bob who serves it.
func (s Source) Load(ctx context.Context) (bob *protocol.Bob, err error) {
	records, err := s.read(ctx, func(r io.Reader) (err error) {
		if len(s.Paths) > 1 {
			return errors.New("a prepared file must be served alone")
		}
		if bob, err = protocol.ReadPrepared(r, s.Config); err == nil {
			tool.Advise(ReuseWarning)
		}
		return err
	})
	if err != nil || bob != nil {
		return bob, err
	}
	return protocol.NewBob(records, s.Config)
}

// Records returns the records of the source's shard, all in one form.
func (s Source) Records(ctx context.Context) ([]record.Record, error) {
	return s.read(ctx, func(io.Reader) error { return errors.New("expected records, and it is already a prepared file") })
}

// read hands a prepared file, if it meets one, to prepared.
func (s Source) read(ctx context.Context, prepared func(io.Reader) error) (records []record.Record, err error) {
	var pile recordio.Pile
	seen := 0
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
		for r, err := range recordio.Decode(path, in) {
			if err != nil {
				return err
			}
			if s.Config.Shard.Holds(seen) {
				pile.Add(r)
			}
			seen++
		}
		return nil
	}
	for _, path := range s.Paths {
		if err := readFile(path); err != nil {
			return nil, err
		}
	}
	switch records = pile.Records(); {
	case seen == 0:
		return nil, nil
	case len(records) == 0:
		return nil, fmt.Errorf("--shard %d/%d: the collection has only %d records", s.Config.Shard.Index, s.Config.Shard.Count, seen)
	}
	return records, recordio.Unify(ctx, records)
}
