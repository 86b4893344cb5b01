package atomicfile

import "os"

// SyncFolder makes a new file's name last, on the systems that allow and need that.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
