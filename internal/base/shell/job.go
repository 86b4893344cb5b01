package shell

import (
	"os/exec"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/interrupt"
)

// A Job is a running command, with all that it starts. It is ended if the tool is
// interrupted before Release.
//
// It stays in the tool's process group. In one of its own it could be ended by one call,
// but would be stopped when it asked for a password, and would not hear Ctrl-C or Ctrl-Z.
type Job struct {
	// Release leaves whatever is left of it to run on, as a server that it has started may.
	Release func()

	command *exec.Cmd
	family  family
	waited  atomic.Bool // the shell is gone, and its number may be another's
}

// Start starts a command.
func Start(command *exec.Cmd) (*Job, error) {
	j := &Job{command: command}
	release, err := interrupt.Guard(func() error { return j.family.start(command) }, j.End)
	if err != nil {
		return nil, err
	}
	j.Release = func() {
		release()
		j.family.close()
	}
	return j, nil
}

// Wait waits for the shell, as exec.Cmd does.
func (j *Job) Wait() error {
	err := j.command.Wait()
	j.waited.Store(true)
	interrupt.Yield()
	return err
}

// End ends the command and all that it has started, and returns when they are gone.
func (j *Job) End() {
	j.family.end(!j.waited.Load())
	_ = j.command.Process.Kill() // where the system lists no processes
}
