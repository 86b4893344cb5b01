package protocol

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/espresso-psi/espresso/pkg/similarity"
)

// open gives each pair's rows from the first response that has them.
func (pairwise) open(ctx context.Context, k kept) error {
	sources := make([][]*rowSource, len(k.records))
	for _, f := range k.answers {
		s := &rowSource{Fetched: f, order: map[int]int{}, early: map[int][]similarity.Row{}}
		defer s.close()
		for i := range f.records() {
			if place := f.place(i); place >= 0 && (k.present.History || sources[place] == nil) {
				sources[place], s.order[place] = append(sources[place], s), i
			}
		}
	}
	for place, those := range sources {
		if err := k.emitRecord(ctx, place, those); err != nil {
			return err
		}
		k.progress(int64(place+1), int64(len(k.records)))
	}
	return nil
}

// emitRecord gives the rows of her record at a place, in the order of his.
func (k kept) emitRecord(ctx context.Context, place int, sources []*rowSource) error {
	var rows []similarity.Row
	for n, s := range sources {
		err := s.rowsOf(ctx, place, func(row similarity.Row) error {
			row.A, row.IndexA = k.records[place].Name, place
			covers := func(earlier *rowSource) bool { return earlier.Terms.covers(row.IndexB) }
			switch {
			case !k.present.covers(row.IndexB) || slices.ContainsFunc(sources[:n], covers):
			case len(sources) == 1:
				return k.emit(row)
			default:
				rows = append(rows, row)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	slices.SortStableFunc(rows, func(a, b similarity.Row) int { return cmp.Compare(a.IndexB, b.IndexB) })
	for _, row := range rows {
		if err := k.emit(row); err != nil {
			return err
		}
	}
	return nil
}

// A rowSource reads one response, only as far as it is asked to. Its records may be asked
// for in another order than they were sent in.
type rowSource struct {
	*Fetched
	next  func() (similarity.Row, error, bool)
	stop  func()
	at    int                      // which of its own records the last row read was of
	early map[int][]similarity.Row // rows that came before their record's turn, by place
	order map[int]int              // its own number for each place that it has yet to be asked for
}

func (s *rowSource) close() {
	if s.stop != nil {
		s.stop()
	}
}

func (s *rowSource) rowsOf(ctx context.Context, place int, emit func(similarity.Row) error) error {
	if s.next == nil {
		s.next, s.stop = iter.Pull2(s.rows(ctx))
	}
	for _, row := range s.early[place] {
		if err := emit(row); err != nil {
			return err
		}
	}
	delete(s.early, place)
	own := s.order[place]
	delete(s.order, place)
	// After its last record it is read to its end, which may hold an error.
	for s.at <= own || len(s.order) == 0 {
		row, err, more := s.next()
		if !more || err != nil {
			return err
		}
		s.at = row.IndexA
		to := s.place(row.IndexA)
		_, wanted := s.order[to]
		switch {
		case to == place:
			if err := emit(row); err != nil {
				return err
			}
		case wanted:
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
	if r.layout, err = accepted(a.hello, a.lists, r.terms); err == nil {
		err = r.readPairs(ctx, f.Terms.numbers)
	}
	return responseError(ctx, err)
}
