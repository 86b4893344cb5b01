package spool

import (
	"syscall"
	"testing"
)

// Room that a file still holds would count against it, and stop a job that fits after its first batch.
func TestReservingAgainGivesBackWhatWasSetAside(t *testing.T) {
	f, err := New()
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	held := func(bytes float64) int64 {
		var s syscall.Stat_t
		if _, err := f.Write([]byte("answer")); err != nil {
			t.Fatal(err)
		}
		if err := f.Reserve(bytes); err != nil {
			t.Fatal(err)
		}
		if err := syscall.Fstat(int(f.file.Fd()), &s); err != nil {
			t.Fatal(err)
		}
		return s.Blocks * 512
	}
	const much = 8 << 20
	if held(much) < much {
		t.Skip("this file system sets no room aside")
	}
	if n := held(100); n >= much || f.From(0).Size() != 12 {
		t.Errorf("it still holds %d bytes", n)
	}
}
