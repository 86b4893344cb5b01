//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
	"time"
)

// hold has nothing to do: Windows removes no file that is open.
func hold(string) (unlock func()) { return func() {} }

// removeUnheld spares a recent file, which may be closed and about to be renamed, and
// any folder, since nothing shows that one is in use.
func removeUnheld(path string, info fs.FileInfo) {
	if !info.IsDir() && time.Since(info.ModTime()) > time.Hour {
		_ = os.Remove(path)
	}
}
