package transport

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/shell"
)

// exitGrace is how long a command has to end once its pipes are closed.
const exitGrace = 2 * time.Second

// UnderExec is set in the environment of a command that Exec runs.
const UnderExec = "ESPRESSO_UNDER_EXEC"

// A Command is a connection to a shell command's stdin and stdout. Its stderr is
// the tool's own, so that ssh can be heard.
type Command struct {
	stdin   io.WriteCloser
	stdout  io.ReadCloser
	job     *shell.Job
	waiting atomic.Int32 // calls of Read and Write that have not returned
	close   func() error
}

// Exec starts a command line in the system's shell.
func Exec(line string) (*Command, error) {
	cmd := shell.Command(line)
	cmd.Stderr, cmd.Env = os.Stderr, append(cmd.Environ(), UnderExec+"=1")
	stdin, err1 := cmd.StdinPipe()
	stdout, err2 := cmd.StdoutPipe()
	c := &Command{stdin: stdin, stdout: stdout}
	err := errors.Join(err1, err2)
	if err == nil {
		c.job, err = shell.Start(cmd)
	}
	if err != nil {
		return nil, fault.Remote(fmt.Errorf("cannot start the command: %w", err))
	}
	c.close = sync.OnceValue(c.end)
	return c, nil
}

func (c *Command) Read(p []byte) (int, error) {
	c.waiting.Add(1)
	defer c.waiting.Add(-1)
	return c.stdout.Read(p)
}

func (c *Command) Write(p []byte) (int, error) {
	c.waiting.Add(1)
	defer c.waiting.Add(-1)
	return c.stdin.Write(p)
}

// Close ends the command, and returns its failure if it ended by itself with one.
func (c *Command) Close() error { return c.close() }

// end spares what the command leaves behind only if it has answered and ended in time.
// That may be the proxy of a connection that ssh keeps for the next query.
func (c *Command) end() error {
	defer c.job.Release()
	givenUp := c.waiting.Load() > 0
	_, _ = c.stdin.Close(), c.stdout.Close()
	var failure error
	exited := make(chan struct{})
	go func() {
		defer close(exited)
		failure = c.job.Wait()
	}()
	select {
	case <-exited:
		if givenUp {
			c.job.End()
		}
		return failure
	case <-time.After(exitGrace):
		c.job.End()
		<-exited
		return nil
	}
}
