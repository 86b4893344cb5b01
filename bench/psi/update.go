package main

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/bench/internal/roles"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

// update links two registers by a fast join, and again after a month in which, on each side,
// one row in 200 is new, one in 200 is edited, and one in 400 is withdrawn.
func update() {
	const n, added = 100_000, 500
	measure.Heading(fmt.Sprintf("%d people against as many, and again after a change of 1%% on each side, through the relay", n))
	writeRegister(n + added)
	var rows [2][][]byte
	for i, side := range []string{"hers", "his"} {
		text, err := os.ReadFile(side + ".csv")
		measure.Check(err)
		rows[i] = slices.Collect(bytes.Lines(text))
	}
	write := func(month func(rows [][]byte) [][]byte) {
		for i, side := range []string{"hers", "his"} {
			measure.Check(os.WriteFile(side+".csv", bytes.Join(month(rows[i]), nil), 0o600))
		}
	}
	write(func(rows [][]byte) [][]byte { return rows[:1+n] })
	measure.Shell("matchkey --suggest --column " + register.Columns + " his.csv -o keys.txt")
	first, firstCharge := month("first run")

	surname := slices.Index(strings.Split(strings.TrimSpace(string(rows[0][0])), ","), "surname")
	write(func(rows [][]byte) (later [][]byte) {
		for i, row := range rows {
			switch cells := bytes.Split(row, []byte(",")); {
			case i%400 == 1 && i <= n:
			case i%200 == 2 && i <= n:
				cells[surname] = append([]byte("Mac"), cells[surname]...)
				later = append(later, bytes.Join(cells, []byte(",")))
			default:
				later = append(later, row)
			}
		}
		return later
	})
	second, secondCharge := month("update")

	measure.AtMost("the update's CPU / the first run's", ratio(second.CPU(), first.CPU()), 1.1, "×")
	measure.AtMost("  its traffic", second.Bytes/first.Bytes, 1.1, "×")
	measure.AtMost("  its wall time", ratio(second.Wall, first.Wall), 1.1, "×")
	measure.AtMost("charged to his old records in the update", float64(secondCharge-firstCharge), n/100, "records")
	highest := number(measure.Shell("jaccard --describe --history history his.mp | cut -f 6 | tr -d '#' | sort -n | tail -n 1").Stdout)
	measure.AtMost("unchanged rows that --guard makes look edited", 100*float64(highest-n-n/100)/n, 0.5, "%")
}

// month runs the job as it stands, and returns its cost and the most that any record of his has faced.
func month(name string) (c roles.Cost, charged int) {
	const books = "--history history --max-queries 200000/ever --ledger ledger"
	const asking = "--join --no-header --fields a,b,keys hers.mp"
	measure.Shell("matchkey --keys keys.txt --guard 0.001 --id truth his.csv -o his.mp && matchkey --keys keys.txt --id truth hers.csv -o hers.mp")
	start := time.Now()
	address, bob, waitForBob := roles.Query{}.Listen("--join --fast --reveal-names " + books + " his.mp")
	c = roles.Query{Alice: "--fast --resume job " + asking, Relayed: true}.Ask(address)
	measure.Check(bob.Signal(syscall.SIGTERM))
	c.Bob, c.Wall = waitForBob(), time.Since(start)
	measure.Shell("sort rows > sorted && jaccard " + asking + " his.mp | sort | cmp - sorted")
	fmt.Printf("%-24s %7.1f MB %7.2f s of CPU (Alice %.2f) %7.2f s\n", name, c.Bytes/1e6, c.CPU().Seconds(), c.Alice.CPU.Seconds(), c.Wall.Seconds())
	return c, number(measure.Shell("psica-bob --balance --no-header " + books + " | cut -f 3").Stdout)
}

func number(text string) int {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	measure.Check(err)
	return n
}
