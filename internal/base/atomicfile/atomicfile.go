// Package atomicfile replaces a file all at once, so that a crash or a full
// disk leaves the old contents whole.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A File collects the new contents of a path, readable by their owner alone.
// Nothing at the path changes before Commit.
type File struct {
	file   *os.File
	path   string // as the user gave it
	target string // what Commit replaces; "" for a device or pipe, which is written in place
	remove func() // the temporary file, if there is a target
}

// Create starts to replace path. A symbolic link is followed, not replaced.
func Create(path string) (*File, error) {
	f := &File{path: path}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s: is a directory", path)
	case err == nil && !Replaces(path, info):
		f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return f, f.explain(err)
	}
	if f.target, err = filepath.EvalSymlinks(path); err != nil {
		f.target = path
	}
	_, f.remove, err = temporary(filepath.Dir(f.target), filePrefix, func(path string) (err error) {
		if f.file != nil { // which was swept away
			f.file.Close()
		}
		f.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
		return err
	})
	if err != nil {
		return nil, f.explain(err)
	}
	return f, nil
}

// Replaces reports whether Commit replaces what exists at path. A device, a pipe or
// a file that the shell has opened is written in place.
func Replaces(path string, info fs.FileInfo) bool {
	opened := path == "/dev/stdout" || path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/")
	return info.Mode().IsRegular() && !opened
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.explain(err)
}

// Commit puts the new contents in place.
func (f *File) Commit() error {
	defer f.Discard()
	if f.target == "" {
		return f.explain(f.file.Close())
	}
	if err := errors.Join(f.file.Sync(), f.file.Close()); err != nil {
		return f.explain(err)
	}
	return f.explain(os.Rename(f.file.Name(), f.target))
}

// Discard drops the new contents. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		f.remove()
	}
}

// Scratch makes a private folder, which lasts until done is called or the process
// is interrupted.
func Scratch() (dir string, done func(), err error) {
	return temporary(os.TempDir(), folderPrefix, func(path string) error { return os.Mkdir(path, 0o700) })
}

// explain names the user's path in place of the temporary one.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: cannot write: %w", f.path, err)
}
