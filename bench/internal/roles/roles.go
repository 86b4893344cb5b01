// Package roles runs Alice and Bob as real processes, over loopback or a slow link.
package roles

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

// A Query is the arguments of the two roles. Alice's rows go to the file "rows".
type Query struct {
	Bob, Alice string
	GoDebug    string // selects the arithmetic
	Build      string // the folder of the two tools, with its slash, if they are not those on PATH
	Relayed    bool   // through a link of 100 Mbit/s, with 30 ms each way
}

// Environment returns that of a process with the given arithmetic.
func Environment(godebug string) []string { return append(os.Environ(), "GODEBUG="+godebug) }

// A Cost is what one query took, from Bob's start to the end of both.
type Cost struct {
	Bob, Alice measure.Run
	Wall       time.Duration
	Bytes      float64
}

// CPU is that of both.
func (c Cost) CPU() time.Duration { return c.Bob.CPU + c.Alice.CPU }

// Listen starts Bob, and returns when he is ready.
func (q Query) Listen(args string) (address string, process *os.Process, wait func() measure.Run) {
	stderr, w, err := os.Pipe()
	measure.Check(err)
	cmd := exec.Command(q.Build+"psica-bob", strings.Fields("--listen 127.0.0.1:0 "+args)...)
	cmd.Stderr, cmd.Env = w, Environment(q.GoDebug)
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

// Run asks the query once.
func (q Query) Run() (c Cost) {
	start := time.Now()
	address, _, waitForBob := q.Listen("--once " + q.Bob)
	c = q.Ask(address)
	c.Bob = waitForBob()
	c.Wall = time.Since(start)
	return c
}

// Ask runs Alice alone, and returns her part of the cost.
func (q Query) Ask(address string) (c Cost) {
	if q.Relayed {
		l := relay(address)
		defer l.Close()
		address = l.Addr().String()
	}
	rows, err := os.Create("rows")
	measure.Check(err)
	defer rows.Close()
	alice := exec.Command(q.Build+"psica-alice", strings.Fields("--stats --no-header "+address+" "+q.Alice)...)
	alice.Stdout, alice.Env = rows, Environment(q.GoDebug)
	c.Alice = measure.Start(alice)()
	var stats struct {
		Sent     float64 `json:"bytes_sent"`
		Received float64 `json:"bytes_received"`
	}
	line, _, _ := strings.Cut(c.Alice.Stderr, "\n")
	measure.Check(json.Unmarshal([]byte(line), &stats))
	c.Bytes = stats.Sent + stats.Received
	return c
}

// Median returns the run, of n, with the median CPU time.
func (q Query) Median(n int) Cost {
	costs := make([]Cost, n)
	for i := range costs {
		costs[i] = q.Run()
	}
	return Median(costs)
}

// Median returns the cost with the median CPU time.
func Median(costs []Cost) Cost {
	slices.SortFunc(costs, func(a, b Cost) int { return cmp.Compare(a.CPU(), b.CPU()) })
	return costs[len(costs)/2]
}
