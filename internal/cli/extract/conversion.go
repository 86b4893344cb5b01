package extract

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/espresso-psi/espresso/internal/base/shell"
)

// lingering is how long a stream is waited for after the converter has exited. A server
// that it has started, as LibreOffice's wrappers do, would hold it open for ever.
const lingering = 2 * time.Second

// A conversion is the output of a running converter. It ends in io.EOF only if the
// converter has succeeded.
type conversion struct {
	job       *shell.Job
	output    *os.File
	pipe      fs.FileInfo
	inputSize int64
	said      tail
	exited    chan struct{} // closed once status and said are final
	status    error
	failure   error // status, once the output has been read to its end
}

func startConversion(converter shell.Template, path string) (*conversion, error) {
	input, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	info, err := input.Stat()
	if err != nil {
		return nil, err
	}
	output, printed, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer printed.Close()
	run := &conversion{output: output, inputSize: info.Size()}
	command := converter.Command(path)
	command.Stdin, command.Stdout, command.Stderr = input, printed, &run.said
	command.WaitDelay = lingering
	if run.pipe, err = output.Stat(); err == nil {
		run.job, err = shell.Start(command)
	}
	if err != nil {
		return nil, errors.Join(err, output.Close())
	}
	run.exited = make(chan struct{})
	go func() {
		run.status = run.job.Wait()
		close(run.exited)
		_ = output.SetReadDeadline(time.Now().Add(lingering))
	}()
	return run, nil
}

func (c *conversion) Read(p []byte) (int, error) {
	n, err := c.output.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) { // which it may be with output still unread
		_ = c.output.SetReadDeadline(time.Now().Add(lingering))
		if n, err = c.output.Read(p); errors.Is(err, os.ErrDeadlineExceeded) {
			err = io.EOF
		}
	}
	if errors.Is(err, io.EOF) {
		<-c.exited
		if c.status != nil && !errors.Is(c.status, exec.ErrWaitDelay) {
			c.failure = errors.New("--convert failed (" + c.status.Error() + ")" + c.said.quoted())
		}
	}
	return n, cmp.Or(c.failure, err)
}

// stop ends the converter and its children, unless it has ended by itself.
func (c *conversion) stop() {
	_ = c.output.Close()
	select {
	case <-c.exited:
	default:
		c.job.End()
		<-c.exited
	}
	c.job.Release()
}

const tailSize = 300

// A tail is the end of what a converter says on stderr.
type tail struct{ text []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.text = append(t.text, p...)
	t.text = t.text[max(len(t.text)-tailSize, 0):]
	return len(p), nil
}

// quoted returns the whole lines of it as one, after a colon, or "" if there are none.
func (t *tail) quoted() string {
	text := strings.TrimSpace(string(t.text))
	if _, whole, found := strings.Cut(text, "\n"); found && len(t.text) == tailSize {
		text = whole
	}
	if text == "" {
		return ""
	}
	return ": " + strings.Join(strings.Fields(text), " ")
}
