//go:build linux || darwin

package spool

import (
	"math"
	"syscall"
)

func room(folder string) float64 {
	var s syscall.Statfs_t
	if syscall.Statfs(folder, &s) != nil || s.Blocks == 0 {
		return math.Inf(1)
	}
	return float64(s.Bavail) * float64(s.Bsize)
}

// largestFile is the limit that ulimit -f sets.
func largestFile() float64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit) != nil {
		return math.Inf(1)
	}
	return float64(limit.Cur)
}
