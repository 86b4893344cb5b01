package main

import (
	"fmt"
	"os/exec"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// A path is one kind of arithmetic, and the setting that selects it.
type path struct{ name, godebug string }

// paths returns those that this processor has, the quickest first.
func paths() (all []path) {
	for _, godebug := range []string{"", "cpu.avx512f=off", "cpu.avx512f=off,cpu.avx2=off"} {
		cmd := exec.Command("psica-bob", "--version")
		cmd.Env = environment(godebug)
		_, name, _ := strings.Cut(strings.TrimSpace(measure.Start(cmd)().Stdout), "arithmetic: ")
		if len(all) == 0 || all[len(all)-1].name != name {
			all = append(all, path{name, godebug})
		}
	}
	return all
}

// hasTargets reports whether the targets of sealed queries are set for this path.
func (p path) hasTargets() bool { return strings.Contains(p.name, "ifma") }

func (p path) atMost(what string, value, target float64, unit string) {
	if p.hasTargets() {
		measure.AtMost(what, value, target, unit)
	} else {
		measure.Figure(what, value, unit)
	}
}

func (q query) sealed() query {
	q.alice = "--sealed " + q.alice
	return q
}

func (q query) yesNo(threshold string) query {
	operands := strings.Fields(q.alice)
	return query{bob: "--yes-no " + threshold + " " + q.bob, alice: "--sealed --fields match " + operands[len(operands)-1]}
}

// A trial is a query, and the arguments with which jaccard gives its rows.
type trial struct {
	name    string
	query   query
	inClear string
}

// A result is what a trial cost on loopback, and its time through the relay.
type result struct {
	cost
	relayed cost
}

// compare runs the trials in turn, so that the machine's moods fall on them alike.
func (p path) compare(rounds int, trials ...trial) []result {
	if !p.hasTargets() {
		rounds = 1
	}
	costs, results := make([][]cost, len(trials)), make([]result, len(trials))
	for range rounds {
		for i, t := range trials {
			t.query.godebug = p.godebug
			costs[i] = append(costs[i], t.query.run())
			checkRows(t.inClear)
		}
	}
	for i, t := range trials {
		t.query.godebug, t.query.relayed = p.godebug, true
		results[i] = result{median(costs[i]), t.query.run()}
		checkRows(t.inClear)
		r := results[i]
		fmt.Printf("%-10s %10.2f MB %8.2f s of CPU %8.2f s on loopback %8.2f s through the relay\n",
			t.name, r.bytes/1e6, r.cpu().Seconds(), r.wall.Seconds(), r.relayed.wall.Seconds())
	}
	return results
}

// onEveryPath returns the suite that runs part on each.
func onEveryPath(part func(path)) func() {
	return func() {
		for _, p := range paths() {
			part(p)
		}
	}
}

func (p path) sealedSketches() {
	const n, flags = 100_000, "-k 400 --bits 4"
	measure.Heading("One k = 400, 4-bit sketch against 100,000, " + p.name)
	q, inClear := estimates(n, flags)
	decided := "--yes-no 0.3 --fields match" + strings.TrimPrefix(inClear, "--fields jaccard,low,high")
	r := p.compare(3, trial{"unsealed", q, inClear}, trial{"sealed", q.sealed(), inClear},
		trial{"yes/no", q.yesNo("0.3"), decided})
	plain, sealed, yesNo := r[0], r[1], r[2]
	p.atMost("sealed: traffic", sealed.bytes/1e6, 7.5, "MB")
	p.atMost("  CPU / unsealed", ratio(sealed.cpu(), plain.cpu()), 1, "×")
	p.atMost("  time through the relay / unsealed", ratio(sealed.relayed.wall, plain.relayed.wall), 1.0/40, "×")
	p.atMost("yes/no: traffic for a record", yesNo.bytes/n, 3000, "bytes")
	p.atMost("  CPU / unsealed", ratio(yesNo.cpu(), plain.cpu()), 4, "×")
	if !p.hasTargets() {
		return
	}
	q, inClear = estimates(10*n, flags)
	million := q.sealed().run()
	checkRows(inClear)
	measure.Figure("sealed, against 1,000,000: wall time", million.wall.Seconds(), "s")
	measure.AtMost("  CPU for a record / that at 100,000", ratio(million.cpu(), 10*sealed.cpu()), 1, "×")
	measure.AtMost("  traffic for a record", million.bytes/(10*n), sealed.bytes/n, "bytes")
	measure.Figure("  Alice's memory", megabytes(million.alice), "MB")
	measure.Figure("  and against 100,000", megabytes(sealed.alice), "MB")
	measure.Figure("  Bob's memory", megabytes(million.bob), "MB")
}

func (p path) sealedIrises() {
	const n = 320
	measure.Heading("One iris at ±5 rotations against 320, " + p.name)
	q := query{bob: irises(n), alice: "--fields distance,overlap,rotation " + irises(1)}
	inClear, decided := q.alice+" "+q.bob, "--yes-no 0.32 --fields match "+irises(1)+" "+q.bob
	r := p.compare(7, trial{"unsealed", q, inClear}, trial{"sealed", q.sealed(), inClear},
		trial{"yes/no", q.yesNo("0.32"), decided})
	plain, sealed, yesNo := r[0], r[1], r[2]
	p.atMost("sealed: traffic", sealed.bytes/1e6, 1.3, "MB")
	p.atMost("  CPU / unsealed", ratio(sealed.cpu(), plain.cpu()), 1.5, "×")
	p.atMost("yes/no: traffic for a pair", yesNo.bytes/n/1000, 350, "kB")
	p.atMost("  CPU for a pair", microseconds(yesNo.cpu(), n)/1000, 15, "ms")
}

func (p path) sealedSets() {
	const n = 100_000
	measure.Heading("100,000 × 100,000 items, " + p.name)
	q := halves(n)
	inClear := q.alice + " " + q.bob
	r := p.compare(3, trial{"unsealed", q, inClear}, trial{"sealed", q.sealed(), inClear})
	plain, sealed := r[0], r[1]
	measure.AtMost("sealed: CPU / unsealed", ratio(sealed.cpu(), plain.cpu()), 2, "×")
	measure.AtMost("  traffic for a pair of items", sealed.bytes/n, 170, "bytes")
	if !p.hasTargets() {
		return
	}
	million := halves(10 * n).sealed().run()
	checkHalves(10 * n)
	measure.Figure("sealed, 1,000,000 × 1,000,000, checked exact: wall time", million.wall.Seconds(), "s")
	measure.Figure("  CPU for an item / that at 100,000", ratio(million.cpu(), 10*sealed.cpu()), "×")
	measure.AtMost("  Alice's memory", megabytes(million.alice), 1000, "MB")
	measure.AtMost("  Bob's memory", megabytes(million.bob), 1000, "MB")
}
