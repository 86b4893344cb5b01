package atomicfile

import (
	"crypto/rand"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/interrupt"
)

// The name of a temporary file or folder has a random part, a mark of the machine, and a
// checksum of both, so that no name that a person chose passes for one.
const (
	filePrefix, folderPrefix, suffix = ".espresso-", "espresso-", ".tmp"
	randomSize, sumSize              = 10, 8

	// foreignAge is how long another machine's file must lie untouched. Not every
	// network shows the locks of one machine to the next.
	foreignAge = 7 * 24 * time.Hour
)

var machine = sync.OnceValue(func() string {
	name, _ := os.Hostname()
	return checksum(name)
})

func checksum(text string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text))) }

func temporaryName(prefix, machine string) string {
	stem := strings.ToLower(rand.Text()[:randomSize]) + machine
	return prefix + stem + checksum(stem) + suffix
}

// maker returns the mark of the machine that made a temporary name, or "" for another name.
func maker(name, prefix string) string {
	if len(name) != len(prefix)+randomSize+2*sumSize+len(suffix) {
		return ""
	}
	stem := name[len(prefix):][:randomSize+sumSize]
	if name != prefix+stem+checksum(stem)+suffix {
		return ""
	}
	return stem[randomSize:]
}

// temporary has create make a file or folder in dir. That lasts until remove is called
// or the process is interrupted; if it is killed, until another run comes to dir.
func temporary(dir, prefix string, create func(path string) error) (path string, remove func(), err error) {
	if _, done := swept.LoadOrStore([2]string{dir, prefix}, nil); !done {
		sweep(dir, prefix)
	}
	var unlock func()
	release, err := interrupt.Guard(func() error {
		for unlock == nil { // another run may sweep it away before it is held
			path = filepath.Join(dir, temporaryName(prefix, machine()))
			if err := create(path); err != nil {
				return err
			}
			unlock = hold(path)
		}
		return nil
	}, func() { _ = os.RemoveAll(path) })
	if err != nil {
		return "", nil, err
	}
	return path, sync.OnceFunc(func() {
		_ = os.RemoveAll(path)
		unlock()
		release()
	}), nil
}

var swept sync.Map // keys are a folder and a prefix

// sweep removes what killed runs have left in dir.
func sweep(dir, prefix string) {
	folder, err := os.Open(dir)
	if err != nil {
		return
	}
	defer folder.Close()
	kind := fs.FileMode(0)
	if prefix == folderPrefix {
		kind = fs.ModeDir
	}
	for err == nil {
		var names []string
		names, err = folder.Readdirnames(1024)
		for _, name := range names {
			by := maker(name, prefix)
			if by == "" {
				continue
			}
			path := filepath.Join(dir, name)
			info, err := os.Lstat(path)
			if err == nil && info.Mode().Type() == kind && (by == machine() || time.Since(info.ModTime()) > foreignAge) {
				removeUnheld(path, info)
			}
		}
	}
}
