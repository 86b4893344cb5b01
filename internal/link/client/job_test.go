package client

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/link/budget"
	"github.com/espresso-psi/espresso/internal/link/server"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type records = []record.Record

// A stage is a Bob with a budget on loopback, behind a link that a test can cut.
type stage struct {
	address string
	budget  *budget.Budget

	mu      sync.Mutex
	bob     *protocol.Bob
	allowed int // the bytes, both ways, until the link is cut
	moved   int
	after   func()
	log     server.Log
	visit   sync.Mutex // held until Alice has closed
}

var rate = budget.Rate{N: 1 << 20, Period: budget.Ever}

func newStage(t *testing.T, his records, c protocol.Config) *stage {
	l := rt.Must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = l.Close() })
	s := &stage{address: l.Addr().String(), budget: budget.New(budget.Rates{rate}, ""), allowed: math.MaxInt}
	s.log = server.Log(filepath.Join(t.TempDir(), "log"))
	s.serve(his, c)
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			s.visit.Lock()
			s.mu.Lock()
			bob, after := s.bob, s.after
			s.mu.Unlock()
			link := &stageLink{stage: s, Conn: conn}
			_ = server.Filter{Books: server.Books{Budget: s.budget, Log: s.log}}.Answer(t.Context(), bob, link, link)
			if after != nil {
				after()
			}
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.Close()
			s.visit.Unlock()
		}
	}()
	return s
}

func (s *stage) serve(his records, c protocol.Config) {
	bob := rt.Must(protocol.NewBob(his, c))
	bob.MarkEdition([]byte("secret"))
	s.set(func() { s.bob = bob })
}

func (s *stage) set(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func (s *stage) limit(r budget.Rate) {
	s.visit.Lock()
	defer s.visit.Unlock()
	s.budget = budget.New(budget.Rates{r}, "")
}

// charged returns the most records that any one of his has faced.
func (s *stage) charged() int {
	s.visit.Lock()
	defer s.visit.Unlock()
	account := rt.Must(s.budget.Account(""))
	s.set(func() { account.Loads = s.bob.Loads() })
	return account.Used(rate)
}

type logLine struct {
	Records, Served   int
	Charged           *int
	Protocol, Outcome string
}

// sum adds up something of each query that he has charged for.
func (s *stage) sum(of func(logLine) int) (total int) {
	s.visit.Lock()
	defer s.visit.Unlock()
	text, _ := os.ReadFile(string(s.log))
	for line := range bytes.Lines(text) {
		var l logLine
		rt.Must(0, json.Unmarshal(line, &l))
		if l.Outcome == "ok" && (l.Charged == nil || *l.Charged > 0) {
			total += of(l)
		}
	}
	return total
}

func (s *stage) compared() int { return s.sum(func(l logLine) int { return l.Records * l.Served }) }

// leastCharges returns what small fast joins have been charged beyond their records.
func (s *stage) leastCharges() int {
	return s.sum(func(l logLine) int {
		if l.Protocol != "fast-join" || l.Charged == nil {
			return 0
		}
		return *l.Charged - l.Records + 1
	})
}

type stageLink struct {
	*stage
	net.Conn
}

// pass returns how many of n bytes get through.
func (l *stageLink) pass(n int) (passed int, err error) {
	l.set(func() {
		passed = min(n, l.allowed)
		l.allowed, l.moved = l.allowed-passed, l.moved+passed
	})
	if passed < n {
		return passed, net.ErrClosed
	}
	return n, nil
}

func (l *stageLink) Read(p []byte) (int, error) {
	n, err := l.Conn.Read(p)
	n, cut := l.pass(n)
	if cut != nil {
		_ = l.Close()
	}
	return n, errors.Join(err, cut)
}

func (l *stageLink) Write(p []byte) (int, error) {
	n, cut := l.pass(len(p))
	n, err := l.Conn.Write(p[:n])
	if cut != nil {
		_ = l.Close()
	}
	return n, errors.Join(err, cut)
}

func job(t *testing.T, hers records, q protocol.Query, batch int, resume string, stages ...*stage) (rows []similarity.Row, err error) {
	c := newClient()
	c.Records, c.Query, c.Wait = hers, q, 0
	c.Batch, c.Resume, c.Emit = batch, resume, rt.Collect(&rows)
	c.Warn = func(message string) { t.Log(message) }
	var addresses []string
	for _, s := range stages {
		addresses = append(addresses, s.address)
	}
	err = c.Dial(t.Context(), addresses)
	return rows, err
}

var (
	joining = protocol.Config{Answers: protocol.Join, RevealNames: true}
	join    = protocol.Query{Join: true}
)

func TestAJobThatIsCutAndResumedGivesTheUncutRowsAndCostsABatchACut(t *testing.T) {
	rng := rt.Rand(1)
	var sets records
	for i := range 24 {
		sets = append(sets, rt.Range(3*i, 3*i+9))
	}
	sketches := rt.Sketches(minhash.Params{Scheme: record.Multi, K: 4, Bits: 2}, sets...)
	for name, c := range map[string]struct {
		hers, his records
		query     protocol.Query
		config    protocol.Config
	}{
		"join":          {rt.KeyRecords(rng, 24, 12, 30), rt.KeyRecords(rng, 20, 12, 30), join, joining},
		"sealed search": {sketches, sketches[:9], protocol.Query{}, protocol.Config{Answers: protocol.Sealed}},
	} {
		const batch, cuts = 2, 20
		uncut, s := newStage(t, c.his, c.config), newStage(t, c.his, c.config)
		want := rt.Must(job(t, c.hers, c.query, batch, "", uncut))
		if whole := rt.Must(job(t, c.hers, c.query, 0, "", newStage(t, c.his, c.config))); len(want) == 0 || !slices.Equal(want, whole) {
			t.Fatalf("%s: batches give other rows than one query", name)
		}
		if uncut.charged() != len(c.hers) {
			t.Errorf("%s: charged %d uncut", name, uncut.charged())
		}
		file, failed := filepath.Join(t.TempDir(), "job"), 0
		for range cuts {
			s.set(func() { s.allowed = rng.IntN(uncut.moved / 10) })
			rows, err := job(t, c.hers, c.query, batch, file, s)
			if err != nil && (!fault.IsRemote(err) || len(rows) > 0) || err == nil && !slices.Equal(rows, want) {
				t.Fatalf("%s: %d rows, %v", name, len(rows), err)
			}
			if err != nil {
				failed++
			}
		}
		s.set(func() { s.allowed = math.MaxInt })
		if got := rt.Must(job(t, c.hers, c.query, batch, file, s)); !slices.Equal(got, want) {
			t.Errorf("%s: the resumed job gives other rows", name)
		}
		if failed < cuts*3/4 || s.charged() > len(c.hers)+failed*batch {
			t.Errorf("%s: charged %d for %d records and %d cuts", name, s.charged(), len(c.hers), failed)
		}
	}
}

func TestResumeAsksOnlyAboutWhatIsNewUnlessHisCollectionHasChanged(t *testing.T) {
	rng := rt.Rand(2)
	for _, q := range []protocol.Query{join, {}} {
		all, his, config := rt.KeyRecords(rng, 12, 4, 6), rt.KeyRecords(rng, 5, 4, 6), joining
		want := rt.Joined
		if !q.Join {
			config = protocol.Config{RevealNames: true}
			want = func(a, b records) []similarity.Row { return rt.Clear(t, similarity.NewRule(a[0]), a, b) }
		}
		s, file := newStage(t, his, config), filepath.Join(t.TempDir(), "job")
		night := func(hers records, charge int) {
			t.Helper()
			before := s.charged()
			if rows := rt.Must(job(t, hers, q, 4, file, s)); !slices.Equal(rows, want(hers, his)) || s.charged()-before != charge {
				t.Fatalf("join %v: charged %d, want %d; rows %+v", q.Join, s.charged()-before, charge, rows)
			}
		}
		night(all[:8], 8)
		night(all[:8], 0)
		renamed := all[2]
		renamed.Name = "renamed"
		hers := records{all[7], all[9], renamed, all[0], all[0], all[5]}
		night(hers, 2) // a new record, and a second copy of an old one
		size := rt.Must(os.Stat(file)).Size()
		his = his[1:]
		s.serve(his, config)
		night(hers, len(hers))
		if rt.Must(os.Stat(file)).Size() >= size {
			t.Error("the answers of the old version are still kept")
		}
		night(hers, 0)
	}
}

func TestACollectionThatChangesBetweenBatchesEndsTheRunUncharged(t *testing.T) {
	hers := rt.KeyRecords(rt.Rand(3), 4, 4, 3)
	s := newStage(t, hers, joining)
	s.set(func() { s.after = func() { s.serve(hers[1:], joining) } })
	if rows, err := job(t, hers, join, 1, "", s); err == nil || !strings.Contains(err.Error(), "changed between") || len(rows) > 0 || s.charged() != 1 {
		t.Errorf("%d rows, charged %d: %v", len(rows), s.charged(), err)
	}
}

func TestAJoinIsDealtAndOpenedOnlyWhenEveryBobHasAnswered(t *testing.T) {
	hers := rt.KeyRecords(rt.Rand(4), 6, 6, 3)
	stages := []*stage{newStage(t, hers, joining), newStage(t, hers, joining), newStage(t, hers, joining)}
	c := newClient()
	var rows []similarity.Row
	c.Records, c.Query = hers, join
	c.Emit = func(r similarity.Row) error {
		rows = append(rows, r)
		for _, s := range stages {
			if s.charged() != 2 { // which waits until she has closed
				t.Errorf("a Bob has charged %d", s.charged())
			}
		}
		return nil
	}
	rt.Must(0, c.Dial(t.Context(), []string{stages[0].address, stages[1].address, stages[2].address}))
	if !slices.Equal(rows, rt.Joined(hers, hers)) {
		t.Errorf("%+v", rows)
	}
}

// spoilLast flips the last bit of the data in a resume file's last response, and mends the checksums.
func spoilLast(file string) {
	data := rt.Must(os.ReadFile(file))
	at := bytes.LastIndex(data, []byte(wire.Magic))
	in := wire.NewReader(bytes.NewReader(data[at:]))
	header := rt.Must(wire.ReadMap[msgpack.RawMessage](in, wire.Fetched))
	var body []byte
	for b := make([]byte, 1); ; body = append(body, b[0]) {
		if _, err := in.Read(b); err != nil {
			break
		}
	}
	body[len(body)-1] ^= 1
	spoiled := bytes.NewBuffer(data[:at:at])
	out := wire.NewWriter(spoiled)
	rt.Must(0, wire.WriteMap(out, wire.Fetched, header))
	rt.Must(out.Write(body))
	rt.Must(0, out.End())
	rt.Must(0, os.WriteFile(file, spoiled.Bytes(), 0o600))
}

// Bob serves one version, then another, and then the first again. What she asks of him must
// be the same whether or not she could open the second.
func TestWhatSheAsksNextDoesNotDependOnWhatSheCouldOpen(t *testing.T) {
	hers, other := records{rt.Keyed("a", "x")}, records{rt.Keyed("b", "x")}
	var charges []int
	for _, fails := range []bool{false, true} {
		s, file := newStage(t, hers, joining), filepath.Join(t.TempDir(), "job")
		rt.Must(job(t, hers, join, 0, file, s))
		s.serve(other, joining)
		c := newClient()
		c.Records, c.Query, c.Resume, c.Warn = hers, join, file, func(string) {}
		if fails {
			c.Emit = func(similarity.Row) error { return errors.New("the opening fails") }
		}
		if err := c.Dial(t.Context(), []string{s.address}); (err != nil) != fails {
			t.Fatal(err)
		}
		s.serve(hers, joining)
		rt.Must(job(t, hers, join, 0, file, s))
		spoilLast(file)
		if _, err := job(t, hers, join, 0, file, s); err == nil || !strings.Contains(err.Error(), "opens no card") {
			t.Errorf("a spoiled answer gave %v", err)
		}
		charges = append(charges, s.charged())
	}
	if charges[0] != 3 || charges[1] != 3 {
		t.Errorf("charged %v", charges)
	}
}

func TestAResumeFileThatIsShortLosesOneBatchAndOneThatIsDamagedGivesNoWrongRow(t *testing.T) {
	hers := records{rt.Keyed("a", "x", "y"), rt.Keyed("b", "x", "z")}
	s, file := newStage(t, hers, joining), filepath.Join(t.TempDir(), "job")
	want := rt.Must(job(t, hers, join, 1, file, s))
	whole, refused := rt.Must(os.ReadFile(file)), 0
	for at := len(whole) - 1; at > 0; at -= 23 {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 4
		for _, data := range [][]byte{whole[:at], flipped} {
			rt.Must(0, os.WriteFile(file, data, 0o600))
			before := s.charged()
			rows, err := job(t, hers, join, 1, file, s)
			short := len(data) < len(whole) && at > len(whole)*2/3
			if err == nil && !slices.Equal(rows, want) || err != nil && len(rows) > 0 || short && (err != nil || s.charged()-before != 1) {
				t.Fatalf("at byte %d of %d: %v, %+v", at, len(data), err, rows)
			}
			if err != nil {
				refused++
			}
		}
	}
	if refused < len(whole)/23 {
		t.Errorf("only %d were refused", refused)
	}
}
