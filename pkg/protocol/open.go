package protocol

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Open gives the rows of a query on the records, as [Alice.Ask] would, from responses of one
// Bob that [Alice.Fetch] has kept. Together they must answer every record, and in a join every
// part, and one of them must agree with all the others. Under a history they may be of earlier
// versions, but the first is of the present one, and one of that version must be about all his
// records or be from [Alice.FetchTerms]. progress may be nil.
//
// Bob can make it slow, or make it fail, if she has a key that he guesses. So call it only
// once every connection has closed, and do not ask again because it failed.
func Open(
	ctx context.Context, records []record.Record, q Query, answers []*Fetched,
	progress func(done, total int64), emit func(similarity.Row) error,
) error {
	if len(records) == 0 || len(answers) == 0 {
		return errIncomplete
	}
	if q.Rule == (similarity.Rule{}) {
		q.Rule = similarity.NewRule(records[0])
	}
	if err := q.Rule.Check(records); err != nil {
		return err
	}
	for _, f := range answers {
		if err := f.check(len(records), q); err != nil {
			return err
		}
	}
	if progress == nil {
		progress = func(int64, int64) {}
	}
	k := kept{records: records, query: q, progress: progress, emit: emit}
	admitsAll := func(f *Fetched) bool {
		return (!f.Terms.History || f.Terms.whole() && f.Terms.Agrees(answers[0].Terms).Value) &&
			!slices.ContainsFunc(answers, func(g *Fetched) bool { return g != f && !f.Terms.Admits(g.Terms).Value })
	}
	present := slices.IndexFunc(answers, admitsAll)
	if present < 0 {
		return errors.New("the responses cannot be shown to come from one version of Bob's collection")
	}
	k.present = answers[present].Terms
	k.answers = slices.DeleteFunc(slices.Clone(answers), func(f *Fetched) bool { return f.records() == 0 })
	if !q.Partial && len(k.present.Gaps(records, q, k.answers)) > 0 {
		return errIncomplete
	}
	return q.family().open(ctx, k)
}

// kept is all that Open is given.
type kept struct {
	records  []record.Record
	query    Query
	present  Terms
	answers  []*Fetched // those that are about any records
	progress func(done, total int64)
	emit     emitter
}

var errIncomplete = errors.New("the responses do not answer the whole query")

// check reports why f is no answer to the query, on so many records.
func (f *Fetched) check(records int, q Query) error {
	asked := f.header.Request
	var was Query
	f.asked.protocol.restoreQuery(&was, f.asked.protocol.id)
	wanted, _ := q.family().chosen(q, asked.Query)
	if f.header.Rule != q.Rule || asked.Query.K != q.BlindSketch || was.family() != q.family() || was.Items != (wanted == Items) {
		return ErrWrongResponse
	}
	if f.Places != nil && len(f.Places) != f.records() {
		return fmt.Errorf("a response answers %d records, and has %d places", f.records(), len(f.Places))
	}
	for i := range f.records() {
		if f.place(i) >= records {
			return fmt.Errorf("a response is for record %d of %d", f.place(i)+1, records)
		}
	}
	return nil
}
