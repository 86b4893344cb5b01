package atomicfile

import (
	"os"
	"path/filepath"
)

// SyncFolder makes a new file's name last, on the systems that allow and need that.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Resolved follows any symbolic link to a file that exists.
func Resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}
