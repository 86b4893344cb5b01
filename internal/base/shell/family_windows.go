package shell

import (
	"os/exec"
	"sync"

	"golang.org/x/sys/windows"
)

// A family is a shell and its descendants, which Windows keeps in a job object.
type family struct {
	lock sync.Mutex
	job  windows.Handle // 0 if there is none, and only the shell can be ended
}

func (f *family) start(command *exec.Cmd) error {
	if err := command.Start(); err != nil {
		return err
	}
	if job, err := windows.CreateJobObject(nil, nil); err == nil {
		f.job = job
		_ = command.Process.WithHandle(func(shell uintptr) {
			_ = windows.AssignProcessToJobObject(job, windows.Handle(shell))
		})
	}
	return nil
}

func (f *family) end(bool) {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.job != 0 {
		_ = windows.TerminateJobObject(f.job, 1)
	}
}

func (f *family) close() {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.job != 0 {
		_ = windows.CloseHandle(f.job)
		f.job = 0
	}
}
