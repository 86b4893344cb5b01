// Package atomicfile replaces a file all at once, so that a crash or a full
// disk leaves the old contents whole.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
)

// A File collects the new contents of a path, readable by their owner alone.
// Nothing at the path changes before Commit.
type File struct {
	file   *os.File
	path   string // as the user gave it
	target string // what Commit replaces; "" for a device or pipe, which is written in place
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
	cleanOnSignal.Do(watchSignals)
	if f.file, err = os.CreateTemp(filepath.Dir(f.target), ".espresso-*.tmp"); err != nil {
		return nil, f.explain(err)
	}
	unfinished.Store(f.file.Name(), nil)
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
		remove(f.file.Name())
	}
}

// Scratch makes a private folder, which lasts until done is called or the process
// is interrupted.
func Scratch() (dir string, done func(), err error) {
	cleanOnSignal.Do(watchSignals)
	if dir, err = os.MkdirTemp("", "espresso-"); err != nil {
		return "", nil, err
	}
	unfinished.Store(dir, nil)
	return dir, func() { remove(dir) }, nil
}

func remove(path string) {
	if _, ok := unfinished.Load(path); ok {
		_ = os.RemoveAll(path)
		unfinished.Delete(path)
	}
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

var (
	unfinished    sync.Map // keys are paths
	cleanOnSignal sync.Once
)

// watchSignals removes half-written files, which hold private data, when the
// process is interrupted, and then lets the signal end it.
func watchSignals() {
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		for path := range unfinished.Range {
			remove(path.(string))
		}
		signal.Stop(caught)
		if self, err := os.FindProcess(os.Getpid()); err != nil || self.Signal(s) != nil {
			os.Exit(2)
		}
	}()
}
