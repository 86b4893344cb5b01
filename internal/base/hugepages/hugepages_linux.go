package hugepages

import (
	"os"

	"golang.org/x/sys/unix"
)

const hasHugePages = true

func adviseHuge(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }

// WidenPipe lets f, if it is a pipe, hold a megabyte, so that the programs at its
// ends need not take turns.
func WidenPipe(f *os.File) {
	if raw, err := f.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) })
	}
}
