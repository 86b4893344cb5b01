//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// hold locks a new file or folder until unlock is called or the process ends, in whatever
// way. It returns nil if a sweep came first. Where nothing can be locked, nothing is swept.
func hold(path string) (unlock func()) {
	file, err := lock(path, os.O_RDONLY, unix.LOCK_SH)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.EWOULDBLOCK) {
		return nil
	}
	if err != nil {
		return func() {}
	}
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		file.Close()
		return nil
	}
	return func() { file.Close() }
}

// removeUnheld removes a file or folder of this user's, unless a process holds it.
func removeUnheld(path string, info fs.FileInfo) {
	if user, _ := owners(info); user != os.Geteuid() {
		return
	}
	access := os.O_RDWR // which NFS asks for such a lock
	if info.IsDir() {
		access = os.O_RDONLY
	}
	if file, err := lock(path, access, unix.LOCK_EX); err == nil {
		_ = os.RemoveAll(path)
		file.Close()
	}
}

func lock(path string, access, how int) (*os.File, error) {
	file, err := os.OpenFile(path, access|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(file.Fd()), how|unix.LOCK_NB); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
