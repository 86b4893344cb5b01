package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// A query is the arguments of the two roles. Alice's rows go to the file "rows".
type query struct {
	bob, alice string
	godebug    string // selects the arithmetic
	relayed    bool
}

func environment(godebug string) []string { return append(os.Environ(), "GODEBUG="+godebug) }

// A cost is what one query took, from Bob's start to the end of both.
type cost struct {
	bob, alice measure.Run
	wall       time.Duration
	bytes      float64
}

func (c cost) cpu() time.Duration { return c.bob.CPU + c.alice.CPU }

// listen starts Bob, and returns when he is ready.
func (q query) listen(args string) (address string, process *os.Process, wait func() measure.Run) {
	stderr, w, err := os.Pipe()
	measure.Check(err)
	cmd := exec.Command("psica-bob", strings.Fields("--listen 127.0.0.1:0 "+args)...)
	cmd.Stderr, cmd.Env = w, environment(q.godebug)
	wait = measure.Start(cmd)
	measure.Check(w.Close())
	lines := bufio.NewReader(stderr)
	line, _ := lines.ReadString('\n')
	address, ready := strings.CutPrefix(strings.TrimSpace(line), "listening on ")
	if !ready {
		log.Fatalf("psica-bob %s: %s", args, line)
	}
	go func() {
		_, _ = io.Copy(os.Stderr, lines)
		_ = stderr.Close()
	}()
	return address, cmd.Process, wait
}

func (q query) run() (c cost) {
	start := time.Now()
	address, _, waitForBob := q.listen("--once " + q.bob)
	if q.relayed {
		address = relay(address)
	}
	rows, err := os.Create("rows")
	measure.Check(err)
	defer rows.Close()
	alice := exec.Command("psica-alice", strings.Fields("--stats --no-header "+address+" "+q.alice)...)
	alice.Stdout, alice.Env = rows, environment(q.godebug)
	c.alice = measure.Start(alice)()
	c.bob = waitForBob()
	c.wall = time.Since(start)
	var stats struct {
		Sent     float64 `json:"bytes_sent"`
		Received float64 `json:"bytes_received"`
	}
	line, _, _ := strings.Cut(c.alice.Stderr, "\n")
	measure.Check(json.Unmarshal([]byte(line), &stats))
	c.bytes = stats.Sent + stats.Received
	return c
}

// median returns the run, of n, with the median CPU time.
func (q query) median(n int) cost {
	costs := make([]cost, n)
	for i := range costs {
		costs[i] = q.run()
	}
	return median(costs)
}

func median(costs []cost) cost {
	slices.SortFunc(costs, func(a, b cost) int { return cmp.Compare(a.cpu(), b.cpu()) })
	return costs[len(costs)/2]
}

// checkRows ends the benchmark unless Alice's rows are those of jaccard, given these arguments.
func checkRows(args string) { measure.Shell("jaccard --no-header " + args + " | cmp - rows >&2") }

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

func microseconds(d time.Duration, per int) float64 { return d.Seconds() * 1e6 / float64(per) }

func megabytes(r measure.Run) float64 { return float64(r.Memory) / 1e6 }
