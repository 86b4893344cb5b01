package client

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/link/budget"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A growing collection names each version of each record anew.
type growing struct {
	rng     *rand.Rand
	make    func() record.Record
	records records
	had     int
}

func (g *growing) add() {
	r := g.make()
	if g.had++; len(g.records) > 0 && g.rng.IntN(6) == 0 {
		r = g.records[g.rng.IntN(len(g.records))]
	}
	r.Name = fmt.Sprint("record ", g.had)
	g.records = slices.Insert(g.records, g.rng.IntN(len(g.records)+1), r)
}

// change adds, withdraws or, by doing both, edits.
func (g *growing) change() {
	if at := g.rng.IntN(3 * len(g.records)); at < len(g.records) && len(g.records) > 1 {
		g.records = slices.Delete(g.records, at, at+1)
	}
	if g.rng.IntN(2) == 0 {
		g.add()
	}
}

func sorted(rows []similarity.Row) []similarity.Row {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].IndexB = 0
	}
	slices.SortFunc(rows, func(a, b similarity.Row) int { return cmp.Or(cmp.Compare(a.IndexA, b.IndexA), cmp.Compare(a.B, b.B)) })
	return rows
}

func TestThirtyNights(t *testing.T) {
	t.Parallel()
	sketch := func(rng *rand.Rand) record.Record {
		lo := rng.IntN(20)
		return rt.Sketches(minhash.Params{Scheme: record.Multi, K: 4, Bits: 2}, rt.Range(lo, lo+9))[0]
	}
	keyed := func(rng *rand.Rand) record.Record { return rt.KeyRecords(rng, 1, 5, 6)[0] }
	plain := func(rng *rand.Rand) record.Record { lo := rng.IntN(40); return rt.Range(lo, lo+5) }
	for name, c := range map[string]struct {
		make    func(*rand.Rand) record.Record
		query   protocol.Query
		answers protocol.Protocols
		batch   int
	}{
		"sealed search": {sketch, protocol.Query{Sealed: true}, protocol.Sealed, 3},
		"join":          {keyed, join, protocol.Join, 2},
		"join of sets":  {plain, join, protocol.Join | protocol.Items, 0},
		"fast join":     {keyed, protocol.Query{Join: true, Fast: true}, protocol.FastJoin, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			nights := 30
			if c.query.Fast && os.Getenv("CI") == "" || testing.Short() { // a fast join, however small, takes about a second
				nights = 4
			}
			rng, dir := rt.Rand(5), t.TempDir()
			hers, his := growing{rng: rng, make: func() record.Record { return c.make(rng) }}, growing{rng: rng, make: func() record.Record { return c.make(rng) }}
			for range 4 {
				hers.add()
				his.add()
			}
			config := protocol.Config{Answers: c.answers, RevealNames: true, RevealSize: !c.query.Join, History: filepath.Join(dir, "history")}
			s, numbers := newStage(t, his.records, config), map[string]int{}
			for night := range nights {
				s.serve(slices.Clone(his.records), config)
				rows, warnings := warned(t, hers.records, c.query, c.batch, filepath.Join(dir, "job"), s)
				want := rt.Joined
				if !c.query.Join {
					want = func(a, b records) []similarity.Row { return rt.Clear(t, similarity.NewRule(a[0]), a, b) }
				}
				if !slices.Equal(sorted(rows), sorted(want(hers.records, his.records))) || warnings != "" {
					t.Fatalf("night %d: %s\n%+v", night, warnings, rows)
				}
				for _, r := range rows {
					if n, seen := numbers[r.B]; seen && n != r.IndexB {
						t.Fatalf("night %d: %s was at %d, and is at %d", night, r.B, n, r.IndexB)
					}
					numbers[r.B] = r.IndexB
				}
				if allowed := hers.had + s.leastCharges(); s.charged() > allowed {
					t.Fatalf("night %d: a record of his has faced %d, where %d would do", night, s.charged(), allowed)
				}
				hers.change()
				his.change()
			}
		})
	}
}

// warned is job, for one that must succeed.
func warned(t *testing.T, hers records, q protocol.Query, batch int, resume string, s *stage) (rows []similarity.Row, warnings string) {
	t.Helper()
	c := newClient()
	c.Records, c.Query, c.Wait, c.Batch, c.Resume, c.Emit = hers, q, 0, batch, resume, rt.Collect(&rows)
	c.Warn = func(message string) { warnings += message }
	if err := c.Dial(t.Context(), []string{s.address}); err != nil {
		t.Fatal(err)
	}
	return rows, warnings
}

func TestWhatBecomesOfAHistory(t *testing.T) {
	t.Parallel()
	rng, dir := rt.Rand(6), t.TempDir()
	hers, all := rt.KeyRecords(rng, 5, 3, 3), rt.KeyRecords(rng, 9, 3, 3)
	for i := range all {
		all[i].Name = fmt.Sprint(i)
	}
	config, path := joining, filepath.Join(dir, "history")
	s := newStage(t, all[:3], config)
	night := func(what string, hers, his records, pairs int, warning string) {
		t.Helper()
		s.serve(his, config)
		before := s.compared()
		rows, warnings := warned(t, hers, join, 0, filepath.Join(dir, "job"), s)
		if !slices.Equal(sorted(rows), sorted(rt.Joined(hers, his))) || s.compared()-before != pairs ||
			!strings.Contains(warnings, warning) || warning == "" && warnings != "" {
			t.Fatalf("%s: %d pairs were compared, not %d; %s\n%+v", what, s.compared()-before, pairs, warnings, rows)
		}
	}
	night("no history", hers[:3], all[:2], 6, "")
	night("a change", hers[:3], all[:3], 9, "he keeps no history")
	config.History = path
	s.serve(all[:3], config)
	night("begun on what she had asked about", hers[:3], all[:4], 3, "")
	copied := rt.Must(os.ReadFile(path))
	night("both grow", hers[:4], all[:5], 3+5, "")
	night("one goes", hers[:4], all[1:5], 0, "")
	night("it comes back", hers[:4], all[:5], 0, "")
	night("it goes, and she grows", hers, all[1:5], 4, "")
	night("it comes back again", hers, all[:5], 5, "")
	rt.Must(0, os.WriteFile(path, copied, 0o600))
	night("rolled back, so that #5 is another", hers, append(all[:4:4], all[7]), 3+2*5, "lost or rolled back")
	rt.Must(0, os.Remove(path))
	night("lost", hers, all[2:6], 20, "lost or rolled back")
	config.History = ""
	night("given up", hers, all[2:6], 20, "no longer keeps")
	config.History = path
	night("found again", hers, all[2:6], 0, "")
}

func TestPartialGoesByTheLatestTermsThatAnyAnswerHoldsFor(t *testing.T) {
	t.Parallel()
	hers, config, file := records{rt.Keyed("a", "x")}, joining, filepath.Join(t.TempDir(), "job")
	b, c := rt.Keyed("b", "x"), rt.Keyed("c", "x")
	config.History = file + ".history"
	first := newStage(t, records{b}, config)
	partial := func(want, warning string) {
		t.Helper()
		var got, said string
		client := newClient()
		client.Records, client.Query, client.Resume, client.Partial = hers, join, file, true
		client.Warn, client.Emit = func(message string) { said += message }, func(r similarity.Row) error { got += r.B; return nil }
		if err := client.Dial(t.Context(), []string{first.address}); err != nil || got != want || !strings.Contains(said, warning) || warning == "" && said != "" {
			t.Errorf("rows %q, want %q; %s; %v", got, want, said, err)
		}
	}
	rt.Must(job(t, hers, join, 0, file, first))
	rt.Must(job(t, hers, join, 0, file, newStage(t, records{c}, config)))
	partial("c", "")
	rt.Must(0, os.Remove(config.History))
	first.serve(records{b}, config)
	first.limit(budget.Rate{N: 0, Period: budget.Ever})
	if _, err := job(t, hers, join, 0, file, first); err == nil {
		t.Error("she could afford to start again")
	}
	partial("c", "served earlier")
}

func TestANewHistoryOnAnotherCollectionStopsAJobThatIsTooLarge(t *testing.T) {
	t.Parallel()
	all, config, file := rt.KeyRecords(rt.Rand(7), 4, 2, 99), joining, filepath.Join(t.TempDir(), "job")
	s := newStage(t, all[:1], config)
	s.limit(budget.Rate{N: 5, Period: budget.Ever})
	rt.Must(job(t, all[:3], join, 0, file, s))
	config.History = file + ".history"
	s.serve(all[:2], config)
	if _, err := job(t, all, join, 0, file, s); err == nil || s.charged() != 3 {
		t.Errorf("charged %d; %v", s.charged(), err)
	}
}
