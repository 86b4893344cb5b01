package atomicfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

// replace returns the new file's description, and who loses access.
func replace(t *testing.T, path string) (fs.FileInfo, error) {
	t.Helper()
	f, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	lost := f.KeepAccess()
	if err := f.Commit(); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info, lost
}

func TestKeepAccess(t *testing.T) {
	me, mine := os.Getuid(), os.Getgid()
	type row struct {
		user, group     int
		dir, mode, want fs.FileMode
		planted         bool
	}
	rows := []row{{me, mine, 0o700, 0o660, 0o640, false}, {me, mine, 0o700, 0o644, 0o600, false}}
	if me == 0 { // who alone can give a file away
		rows = append(rows, row{71, 72, 0o700, 0o600, 0o600, false}, row{me, 72, 0o700, 0o644, 0o640, false},
			row{71, 72, 0o777 | fs.ModeSticky, 0o640, 0o600, true})
	}
	for _, r := range rows {
		path := filepath.Join(t.TempDir(), "out")
		err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Chown(path, r.user, r.group),
			os.Chmod(path, r.mode), os.Chmod(filepath.Dir(path), r.dir))
		if err != nil {
			t.Fatal(err)
		}
		if r.planted {
			r.user, r.group = me, mine
		}
		info, lost := replace(t, path)
		user, group := owners(info)
		if user != r.user || group != r.group || info.Mode() != r.want || (lost != nil) != r.planted {
			t.Errorf("%+v: got %d:%d %v, %v", r, user, group, info.Mode(), lost)
		}
	}
}

func TestAccessListIsKept(t *testing.T) {
	const attribute = "system.posix_acl_access"
	const noID = "\xff\xff\xff\xff"
	// The owner reads and writes, user 71 reads, the group and the rest do nothing.
	list := []byte("\x02\x00\x00\x00" + "\x01\x00\x06\x00" + noID + "\x02\x00\x04\x00\x47\x00\x00\x00" +
		"\x04\x00\x00\x00" + noID + "\x10\x00\x04\x00" + noID + "\x20\x00\x00\x00" + noID)
	path := filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if unix.Setxattr(path, attribute, list, 0) != nil {
		t.Skip("this file system has no access lists")
	}
	_, lost := replace(t, path)
	got := make([]byte, len(list))
	if _, err := unix.Getxattr(path, attribute, got); err != nil || lost != nil || !bytes.Equal(got, list) {
		t.Errorf("got %q, %v, %v", got, err, lost)
	}
}
