package main

import (
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/bench/internal/roles"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/testkit/register"
	"github.com/espresso-psi/espresso/pkg/record"
)

// The fast join's targets are for these sizes, and for a processor without AVX-512.
const (
	targetDocuments, targetPeople = 10_000, 1_000_000
	noAVX512                      = "cpu.avx512f=off"
)

// limited prints a figure with its target, if it is for the size that has one.
type limited bool

func (l limited) atMost(what string, value, target float64, unit string) {
	if l {
		measure.AtMost(what, value, target, unit)
	} else {
		measure.Figure(what, value, unit)
	}
}

func askFast(t trial) trial {
	t.query.Bob, t.query.Alice = "--fast "+t.query.Bob, "--fast "+t.query.Alice
	return t
}

// relayed runs the trial through the relay, checks its rows, and prints its cost.
func (t trial) relayed(name, godebug, build string) roles.Cost {
	t.query.GoDebug, t.query.Build, t.query.Relayed = godebug, build, true
	c := t.query.Run()
	checkRows(t.inClear)
	fmt.Printf("%-24s %7.1f MB %7.2f s of CPU (Alice %.2f) %7.2f s; memory %.0f MB for Alice, %.0f for Bob\n",
		name, c.Bytes/1e6, c.CPU().Seconds(), c.Alice.CPU.Seconds(), c.Wall.Seconds(), megabytes(c.Alice), megabytes(c.Bob))
	return c
}

func fastJoin(n int) {
	measure.Heading(fmt.Sprintf("%d documents against as many, through the relay, without AVX-512", n))
	t, l := joinOf(n, n), limited(n == targetDocuments)
	slow, t := t.relayed("join", noAVX512, ""), askFast(t)
	var runs []roles.Cost
	for range 3 {
		runs = append(runs, t.relayed("fast", noAVX512, ""))
	}
	fast := roles.Median(runs)
	// The standard library keeps its SHA-256 instructions in the first of these, as it does on ARM.
	ours := t.relayed("fast, without AVX2", noAVX512+",cpu.avx2=off", "")
	plain := t.relayed("fast, built with purego", "", build("purego", "-tags=purego", "./cmd/psica-alice", "./cmd/psica-bob"))

	l.atMost("CPU / the join's", ratio(fast.CPU(), slow.CPU()), 1.0/7, "×")
	l.atMost("traffic", fast.Bytes/1e6, 105, "MB")
	l.atMost("wall time", fast.Wall.Seconds(), 13, "s")
	l.atMost("CPU for a key, both parties", microseconds(fast.CPU(), n*bandsEach), 3.5, "µs")
	measure.Figure("without AVX2: CPU / that with it", ratio(ours.CPU(), fast.CPU()), "×")
	l.atMost("purego: CPU / that with the assembly", ratio(plain.CPU(), fast.CPU()), 1.5, "×")
	l.atMost("  / the join's with the assembly", ratio(plain.CPU(), slow.CPU()), 1.5/7, "×")
}

func fastPeople(n int) {
	measure.Heading(fmt.Sprintf("%d people against as many, and 100 against them, through the relay, without AVX-512", n))
	writeRegister(n)
	measure.Shell("matchkey --suggest --column " + register.Columns + " his.csv -o keys.txt && head -n 101 hers.csv > few.csv")
	extract := func(side string) func() measure.Run {
		return measure.Start(exec.Command("matchkey", "--keys", "keys.txt", "--id", "truth", side+".csv", "-o", side+".mp"))
	}
	start := time.Now()
	waitForAlice, waitForBob := extract("hers"), extract("his")
	alice, bob := waitForAlice(), waitForBob()
	extraction, keys, l := time.Since(start), n*positionsOf("his.mp"), limited(n == targetPeople)
	measure.Figure("keys for a person", float64(keys/n), "")
	measure.Figure("extraction, both sides at once", extraction.Seconds(), "s")

	link := func(hers string) trial {
		args := "--join --one-to-one " + hers
		return askFast(trial{query: roles.Query{Bob: "--join --reveal-names his.mp", Alice: args}, inClear: args + " his.mp"})
	}
	c := link("hers.mp").relayed("all", noAVX512, "")
	l.atMost("wall time, with extraction", (extraction + c.Wall).Minutes(), 4, "min")
	measure.Figure("CPU for a key, both parties", microseconds(c.CPU(), keys), "µs")
	l.atMost("memory, in extraction or after: Alice", max(megabytes(alice), megabytes(c.Alice)), 3000, "MB")
	l.atMost("  Bob", max(megabytes(bob), megabytes(c.Bob)), 3000, "MB")

	extract("few")()
	c = link("few.mp").relayed("100", noAVX512, "")
	l.atMost("CPU for a key of his: both parties, from his start", microseconds(c.CPU(), keys), 2, "µs")
}

func writeRegister(n int) {
	var lists [2]*os.File
	for i, name := range []string{"hers.csv", "his.csv"} {
		f, err := os.Create(name)
		measure.Check(err)
		defer f.Close()
		lists[i] = f
	}
	measure.Check(register.Write(lists[0], lists[1], n, 1))
}

func positionsOf(path string) int {
	f, err := os.Open(path)
	measure.Check(err)
	defer f.Close()
	first, err := record.NewReader(f).Read()
	measure.Check(err)
	return joinkey.Positions(first.Recipe)
}
