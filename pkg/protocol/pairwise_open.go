package protocol

import (
	"context"
	"iter"

	"github.com/espresso-psi/espresso/pkg/similarity"
)

// open gives each record's rows from the first response that has them.
func (pairwise) open(ctx context.Context, k kept) error {
	records := k.records
	sources := make([]*rowSource, len(records))
	for _, f := range k.answers {
		s := &rowSource{Fetched: f, sources: sources, early: map[int][]similarity.Row{}}
		defer s.close()
		for i := range f.header.Request.Records {
			if place := f.place(i); place >= 0 && sources[place] == nil {
				sources[place] = s
				s.left++
			}
		}
	}
	for _, s := range sources {
		if s == nil {
			return errIncomplete
		}
	}
	for place, s := range sources {
		err := s.rowsOf(ctx, place, func(row similarity.Row) error {
			row.A, row.IndexA = records[place].Name, place
			return k.emit(row)
		})
		if err != nil {
			return err
		}
		k.progress(int64(place+1), int64(len(records)))
	}
	return nil
}

// A rowSource reads one response, only as far as it is asked to. Its records may be asked
// for in another order than they were sent in.
type rowSource struct {
	*Fetched
	sources []*rowSource // of every record
	left    int          // the records that it has yet to be asked for

	next  func() (similarity.Row, error, bool)
	stop  func()
	at    int                      // which of its own records the last row read was of
	early map[int][]similarity.Row // rows that came before their record's turn, by place
	order map[int]int              // its own number for each place
}

func (s *rowSource) close() {
	if s.stop != nil {
		s.stop()
	}
}

func (s *rowSource) rowsOf(ctx context.Context, place int, emit func(similarity.Row) error) error {
	if s.next == nil {
		s.next, s.stop = iter.Pull2(s.rows(ctx))
		s.order = map[int]int{}
		for i := range s.header.Request.Records {
			s.order[s.place(i)] = i
		}
	}
	for _, row := range s.early[place] {
		if err := emit(row); err != nil {
			return err
		}
	}
	delete(s.early, place)
	s.left--
	// After its last record it is read to its end, which may hold an error.
	for s.at <= s.order[place] || s.left == 0 {
		row, err, more := s.next()
		if !more || err != nil {
			return err
		}
		s.at = row.IndexA
		to := s.place(row.IndexA)
		switch {
		case to == place:
			if err := emit(row); err != nil {
				return err
			}
		case to > place && s.sources[to] == s:
			s.early[to] = append(s.early[to], row)
		}
	}
	return nil
}

// rows yields those of a response by pairs, and then any error.
func (f *Fetched) rows(ctx context.Context) iter.Seq2[similarity.Row, error] {
	return func(yield func(similarity.Row, error) bool) {
		stopped := false
		err := f.replay(ctx, func(row similarity.Row) error {
			if stopped = stopped || !yield(row, nil); stopped {
				return context.Canceled
			}
			return nil
		})
		if err != nil && !stopped {
			yield(similarity.Row{}, err)
		}
	}
}

func (f *Fetched) replay(ctx context.Context, emit func(similarity.Row) error) error {
	in, err := f.start()
	if err != nil {
		return err
	}
	a, err := restoreAlice(in, f.header.Request, Query{Rule: f.header.Rule})
	if err != nil {
		return err
	}
	r := &receiving{alice: a, in: in, emit: emit, terms: f.header.Terms}
	return responseError(ctx, r.read(ctx))
}
