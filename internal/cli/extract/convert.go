package extract

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
		Usage: "run `CMD` on each file of a format that is not read, and read what it prints; {} is the file",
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
		run.stop()
		return fault.WithHint(errors.New("--convert printed nothing"+run.said.quoted()),
			"the command must print the converted file on stdout")
	case err != nil:
		return fmt.Errorf("after --convert: %w", err)
	}
	return nil
}
