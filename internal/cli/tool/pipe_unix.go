//go:build !windows

package tool

import (
	"errors"
	"syscall"
)

// isBrokenPipe matters only where SIGPIPE is ignored; else the signal ends the tool.
func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
