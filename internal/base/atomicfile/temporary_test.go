//go:build unix

package atomicfile

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestSweepTakesOnlyWhatKilledRunsLeft(t *testing.T) {
	dir := t.TempDir()
	running, err := Create(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	defer running.Discard()
	old, wrongSum := temporaryName(filePrefix, checksum("elsewhere")), []byte(temporaryName(filePrefix, machine()))
	wrongSum[len(filePrefix)] = '_'
	stays := map[string]bool{
		temporaryName(filePrefix, machine()): false, old: false,
		temporaryName(filePrefix, checksum("elsewhere")): true, temporaryName(filePrefix, machine()) + ".saved": true,
		string(wrongSum): true, ".espresso-123456789.tmp": true, ".espresso-notes.tmp": true,
	}
	for name := range stays {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	link := temporaryName(filePrefix, machine())
	if err := os.Symlink(".espresso-notes.tmp", filepath.Join(dir, link)); err != nil {
		t.Fatal(err)
	}
	if err := os.Chtimes(filepath.Join(dir, old), time.Time{}, time.Now().Add(-2*foreignAge)); err != nil {
		t.Fatal(err)
	}
	stays[link], stays[filepath.Base(running.file.Name())] = true, true
	sweep(dir, filePrefix)
	for name, want := range stays {
		if _, err := os.Lstat(filepath.Join(dir, name)); (err == nil) != want {
			t.Errorf("%s: should stay is %v, got %v", name, want, err)
		}
	}
	if err := running.Commit(); err != nil {
		t.Error(err)
	}
}
