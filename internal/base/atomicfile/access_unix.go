//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

const groupReads, allRead, allEnter = 0o040, 0o004, 0o001

// KeepAccess gives the new contents the owner and the group of the file that they
// will replace, and the right to read that was granted to that group or by an
// access list. The right of everyone to read is what a shell's > leaves by accident,
// and is never kept. The error says who loses access; Commit may follow all the same.
func (f *File) KeepAccess() error {
	old, err := os.Stat(f.target)
	if f.target == "" || err != nil {
		return nil //nolint:nilerr // There is nothing to replace.
	}
	fresh, freshErr := f.file.Stat()
	dir, dirErr := os.Stat(filepath.Dir(f.target))
	if err := errors.Join(freshErr, dirErr); err != nil {
		return err
	}
	user, group := owners(old)
	ownUser, ownGroup := owners(fresh)
	dirUser, _ := owners(dir)
	// In a folder such as /tmp, anyone could have put a file in the way to be given the data.
	if dir.Mode()&fs.ModeSticky != 0 && dir.Mode()&0o002 != 0 && user != ownUser && user != dirUser {
		return fmt.Errorf("%s passes from user %d to you, since it lies in a folder that anyone can write",
			f.path, user)
	}
	groupKept := group == ownGroup || f.file.Chown(-1, group) == nil
	public := old.Mode()&allRead != 0
	listed := groupKept && copyAccessList(f.target, f.file)
	shared := groupKept && old.Mode()&groupReads != 0 && (!public || listed || group != ownGroup)
	// A file system that has no modes refuses these calls, and nothing is lost.
	if shared {
		_ = f.file.Chmod(0o600 | groupReads)
	} else if listed {
		_ = f.file.Chmod(0o600)
	}
	switch userKept := user == ownUser || f.file.Chown(user, -1) == nil; {
	case !userKept && !shared:
		return fmt.Errorf("%s passes from user %d to you, since only root can keep its owner; %s",
			f.path, user, sharing)
	case !groupKept && old.Mode()&groupReads != 0:
		return fmt.Errorf("%s is closed to its group %d, since you are not in that group", f.path, group)
	case public && !shared && user == ownUser && old.Size() > 0 && reachable(f.target):
		return fmt.Errorf("%s was open to every user, and is closed to them; %s", f.path, sharing)
	}
	return nil
}

const sharing = "if another user must read it, give it that user's group and mode 0640, which are kept"

func owners(info fs.FileInfo) (user, group int) {
	stat := info.Sys().(*syscall.Stat_t)
	return int(stat.Uid), int(stat.Gid)
}

// reachable reports whether every user may enter the folders above path.
func reachable(path string) bool {
	path, err := filepath.Abs(path)
	for err == nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
		var info fs.FileInfo
		if info, err = os.Stat(path); err == nil && info.Mode()&allEnter == 0 {
			return false
		}
	}
	return err == nil
}
