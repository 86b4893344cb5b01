package client

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/espresso-psi/espresso/internal/link/budget"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func TestTheAnswersOfABobWhoIsNotAskedAreKept(t *testing.T) {
	t.Parallel()
	hers, his := records{rt.Range(0, 5)}, records{rt.Range(0, 3), rt.Range(2, 9)}
	shard := func(n int) protocol.Config {
		return protocol.Config{Shard: protocol.Shard{Index: n, Count: 2}, Edition: protocol.Edition{Records: 2}}
	}
	for name, configs := range map[string][2]protocol.Config{"shards": {shard(1), shard(2)}, "collections": {}} {
		a, b, file := newStage(t, his[:1], configs[0]), newStage(t, his[1:], configs[1]), filepath.Join(t.TempDir(), "job")
		want := rt.Must(job(t, hers, protocol.Query{}, 0, file, a, b))
		for _, some := range [][]*stage{{b}, {a}, {b, a}} {
			rt.Must(job(t, hers, protocol.Query{}, 0, file, some...))
		}
		if got := rt.Must(job(t, hers, protocol.Query{}, 0, file, a, b)); !slices.Equal(got, want) || a.charged() != 1 || b.charged() != 1 {
			t.Errorf("%s: charged %d and %d; %+v", name, a.charged(), b.charged(), got)
		}
	}
}

// A kill leaves the last entry short. A power cut can also leave zeros after it, or in place of its end.
func TestWhatACrashLeavesCostsAtMostTheLastBatch(t *testing.T) {
	t.Parallel()
	hers := records{rt.Keyed("a", "x", "y"), rt.Keyed("b", "x", "z")}
	s, file := newStage(t, hers, joining), filepath.Join(t.TempDir(), "job")
	want := rt.Must(job(t, hers, join, 1, file, s))
	whole := rt.Must(os.ReadFile(file))
	f := rt.Must(openResume(file, hers, protocol.Query{Join: true, Rule: similarity.NewRule(hers[0])}))
	f.close()
	last := len(whole) - int(f.entries[1].whole.Size())
	try := func(data []byte, batches int) {
		t.Helper()
		rt.Must(0, os.WriteFile(file, data, 0o600))
		before := s.charged()
		if rows, err := job(t, hers, join, 1, file, s); err != nil || !slices.Equal(rows, want) || s.charged()-before != batches {
			t.Fatalf("%d of %d bytes: charged %d; %v", len(bytes.TrimRight(data, "\x00")), len(whole), s.charged()-before, err)
		}
	}
	for _, zeros := range []int{0, 1, 16, 100_000} {
		for cut, batches := range map[int]int{len(whole): 0, len(whole) - 9: 1, len(whole) - 60: 1, last + 40: 1, last + 13: 1, last: 1, last - 20: 2, 20: 2, 0: 2} {
			try(append(whole[:cut:cut], make([]byte, zeros)...), batches)
		}
	}
	// The start of an entry is written last, so without it the rest may have holes.
	holed := bytes.Clone(whole)
	clear(holed[last:][:prefixSize+50])
	try(holed, 1)
}

func TestBatchesCostNoMoreThanTheWholeJob(t *testing.T) {
	t.Parallel()
	rng := rt.Rand(7)
	for range 12 {
		positions := 1 + rng.IntN(13)
		hers, his := rt.KeyRecords(rng, 1+rng.IntN(30), positions, 9), rt.KeyRecords(rng, 3, positions, 9)
		s, batch := newStage(t, his, joining), 1+rng.IntN(len(hers))
		s.limit(budget.Rate{N: len(hers), Period: budget.Ever})
		if rows, err := job(t, hers, join, batch, "", s); err != nil || !slices.Equal(rows, rt.Joined(hers, his)) || s.charged() != len(hers) {
			t.Fatalf("%d records of %d keys, in batches of %d: charged %d; %v", len(hers), positions, batch, s.charged(), err)
		}
	}
}

func TestAJobThatCannotBeFinishedIsNotBegun(t *testing.T) {
	t.Parallel()
	hers := rt.KeyRecords(rt.Rand(8), 6, 3, 9)
	for _, c := range []struct {
		period          time.Duration
		resume, message string
		charged         int
	}{{budget.Ever, "job", "never lapses", 0}, {time.Hour, "", "Bob's limit allows only 5", 0}, {time.Hour, "job", "too many queries", 4},
		{time.Minute, "", "too many queries", 4}, // which a slower job would outlast
	} {
		s := newStage(t, hers, joining)
		s.limit(budget.Rate{N: 5, Period: c.period})
		if c.resume != "" {
			c.resume = filepath.Join(t.TempDir(), c.resume)
		}
		if _, err := job(t, hers, join, 2, c.resume, s); err == nil || !strings.Contains(err.Error(), c.message) || s.charged() != c.charged {
			t.Errorf("%+v: charged %d; %v", c, s.charged(), err)
		}
	}
}

// Under a history her new records need room with his old ones, and all of hers with his new.
func TestNeitherHalfOfANightIsPaidForAlone(t *testing.T) {
	t.Parallel()
	all := rt.KeyRecords(rt.Rand(9), 8, 3, 99)
	for _, hers := range []records{all[:6], all[2:6]} {
		config, file := joining, filepath.Join(t.TempDir(), "job")
		config.History = file + ".history"
		s := newStage(t, all[:2], config)
		s.limit(budget.Rate{N: 5, Period: budget.Ever})
		rt.Must(job(t, all[:4], join, 0, file, s))
		s.serve(all[:3], config)
		before := s.compared()
		if _, err := job(t, hers, join, 0, file, s); err == nil || s.compared() != before {
			t.Errorf("%d more pairs were compared; %v", s.compared()-before, err)
		}
	}
}
