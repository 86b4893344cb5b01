package extract

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/container"
)

func convertFlag() cli.Flag {
	return &cli.StringFlag{
		Name:  "convert",
		Usage: "run `CMD` on each file of a format that this tool does not read, and read what it prints; {} is the file",
		Action: func(_ *cli.Context, command string) error {
			if strings.TrimSpace(command) == "" {
				return tool.Usagef("--convert: the command is empty")
			}
			return nil
		},
	}
}

// A converter is the shell command of --convert.
type converter struct {
	script string // in which the file is $1
	// nested is set if the command has {} within a longer quotation, as in sh -c 'cat {}'.
	// Another shell may then read the path as text.
	nested bool
}

// newConverter puts $1 for each {}, quoted to be one word whatever quotes it stands in.
func newConverter(command string) *converter {
	if command == "" {
		return nil
	}
	var c converter
	var script strings.Builder
	var quote byte // the one that is open, or 0
	for i := 0; i < len(command); i++ {
		switch char := command[i]; {
		case strings.HasPrefix(command[i:], "{}"):
			script.WriteString(map[byte]string{0: `"${1}"`, '"': `${1}`, '\'': `'"${1}"'`}[quote])
			alone := quote == 0 || command[i-1] == quote && strings.HasPrefix(command[i+2:], string(quote))
			c.nested = c.nested || !alone
			i++
			continue
		case char == '\\' && quote != '\'' && i+1 < len(command):
			script.WriteByte(char)
			i++
		case char == quote:
			quote = 0
		case quote == 0 && (char == '"' || char == '\''):
			quote = char
		}
		script.WriteByte(command[i])
	}
	// Within $(...) or backquotes, quotation starts afresh, and is not followed above.
	c.nested = c.nested || strings.Contains(command, "$(") || strings.Contains(command, "`")
	c.script = script.String()
	return &c
}

// readOrConvert reads a source as it is, or else through the converter.
func (r reader) readOrConvert(s source, o *outcome) error {
	if s.member == nil && !isRegular(s.path) { // it can be read only once
		once, err := s.openPath(o)
		if err != nil {
			return err
		}
		if s.path, err = r.keep(once, s.name, o); err != nil {
			return err
		}
	}
	if err := r.readAsIs(s, Input{Convertible: true}, o); !fault.IsUnsupported(err) {
		return err
	}
	path, err := r.pathFor(s, o)
	if err != nil {
		return err
	}
	return r.convert(s, path, o)
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && atomicfile.Replaces(path, info) && path != "/dev/stdin"
}

// pathFor returns a path at which the converter finds the content of s. It is
// absolute, so that no name passes for an option or an address.
func (r reader) pathFor(s source, o *outcome) (string, error) {
	content, err := r.open(s, o)
	if err != nil {
		return "", err
	}
	path := s.path
	if !filepath.IsAbs(path) {
		dir, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = dir + string(filepath.Separator) + path // not cleaned, for a link before ".."
	}
	if file, ok := content.(unpacked); ok && file.Unpacked() || r.converter.nested && safetext.Quote(path) != path {
		return r.keep(content, s.name, o)
	}
	return path, nil
}

// keep copies content to a private file, which lasts until o is released. Of its
// name it has only the extension, which some converters go by.
func (r reader) keep(content io.Reader, name string, o *outcome) (string, error) {
	// The causes are not wrapped, lest they be taken for faults of the input's own path.
	failed := func(err error) (string, error) {
		return "", fault.WithHint(errors.New("no copy can be made for --convert: "+err.Error()),
			"set TMPDIR to a folder with room")
	}
	dir, done, err := atomicfile.Scratch()
	if err != nil {
		return failed(err)
	}
	o.hold(done)
	file, err := os.OpenFile(filepath.Join(dir, "input"+extension(name)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return failed(err)
	}
	_, err = io.Copy(file, r.limits.Sized(content))
	err = errors.Join(err, file.Close())
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == file.Name() {
		return failed(err)
	}
	return file.Name(), err
}

// extension returns ".doc" for "a.doc.gz", and "" if it is not a few letters or digits.
func extension(name string) string {
	ext := filepath.Ext(name)
	for slices.Contains([]string{".gz", ".bz2", ".xz", ".zst"}, strings.ToLower(ext)) {
		name = strings.TrimSuffix(name, ext)
		ext = filepath.Ext(name)
	}
	if len(ext) > 16 || strings.Trim(strings.ToLower(ext), ".abcdefghijklmnopqrstuvwxyz0123456789") != "" {
		return ""
	}
	return ext
}

// convert reads what the converter prints for the file at path.
func (r reader) convert(s source, path string, o *outcome) error {
	run, err := r.converter.start(path)
	if err != nil {
		return errors.New("--convert did not start: " + err.Error())
	}
	defer run.stop()
	content, err := container.OpenConverted(run, run.inputSize, r.limits)
	if err == nil {
		o.hold(content.Close)
		s.converted = true
		err = r.readFile(s, Input{File: unpacked{content, identity{s.name, run.pipe}}}, o)
	}
	if err == nil { // the converter may yet fail
		_, err = io.Copy(io.Discard, content)
	}
	switch {
	case run.failure != nil:
		return run.failure
	case errors.Is(err, container.ErrEmpty):
		return fault.WithHint(errors.New("--convert printed nothing"+run.said.quoted()),
			"the command must print the converted file on stdout")
	case err != nil:
		return fmt.Errorf("after --convert: %w", err)
	}
	return nil
}

// A conversion is the output of a running converter. It ends in io.EOF only if the
// converter has succeeded.
type conversion struct {
	command   *exec.Cmd
	output    io.ReadCloser
	pipe      fs.FileInfo
	inputSize int64
	said      tail
	ended     bool
	failure   error
}

func (c *converter) start(path string) (*conversion, error) {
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
	run := &conversion{command: exec.Command("sh", "-c", c.script, "sh", path), output: output, inputSize: info.Size()}
	run.command.Stdin, run.command.Stdout, run.command.Stderr = input, printed, &run.said
	run.command.WaitDelay = time.Second // for a child that outlives the shell with its stderr
	if run.pipe, err = output.Stat(); err == nil {
		err = run.command.Start()
	}
	if err != nil {
		return nil, errors.Join(err, output.Close())
	}
	return run, nil
}

func (c *conversion) Read(p []byte) (int, error) {
	n, err := c.output.Read(p)
	if errors.Is(err, io.EOF) && !c.ended {
		c.ended = true
		if err := c.command.Wait(); err != nil && !errors.Is(err, exec.ErrWaitDelay) {
			c.failure = errors.New("--convert failed (" + err.Error() + ")" + c.said.quoted())
		}
	}
	return n, cmp.Or(c.failure, err)
}

// stop ends the converter, if it has not ended. Its children end when they next write.
func (c *conversion) stop() {
	_ = c.output.Close()
	if !c.ended {
		_ = c.command.Process.Kill()
		_ = c.command.Wait()
	}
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
