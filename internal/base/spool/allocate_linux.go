package spool

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// allocate leaves the file's size as it is. It also meets a quota, which the free room does not show.
func allocate(file *os.File, offset, bytes int64) bool {
	err := unix.Fallocate(int(file.Fd()), unix.FALLOC_FL_KEEP_SIZE, offset, bytes)
	return !errors.Is(err, unix.ENOSPC) && !errors.Is(err, unix.EDQUOT)
}
