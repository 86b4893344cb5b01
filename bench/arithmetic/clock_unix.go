//go:build unix

package main

import (
	"syscall"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// busy reads a clock that stands still while this process waits for a core.
func busy() time.Duration {
	var usage syscall.Rusage
	measure.Check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
