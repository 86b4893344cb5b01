package extract

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
)

// A source is a file to read, or the reason why a path gave none.
type source struct {
	path string
	err  error
}

// find lists the files that the command line names, in order.
func find(c *cli.Context) ([]source, error) {
	paths, stdinReaders := c.Args().Slice(), 0
	if list := c.String("files-from"); c.IsSet("files-from") {
		listed, err := readList(list)
		if err != nil {
			return nil, fault.FileError(recordio.Name(list), err)
		}
		if paths = append(paths, listed...); list == "-" {
			stdinReaders++
		}
	}
	if len(paths) == 0 && tool.IsTerminal(os.Stdin) {
		return nil, tool.Usagef("no input: name a file or a directory, or pipe one in")
	}
	var w walker
	w.output, _ = os.Stat(c.String("output"))
	w.stdout, _ = os.Stdout.Stat()
	for _, path := range recordio.OrStdin(paths) {
		before := len(w.sources)
		if path == "-" {
			stdinReaders++
		}
		if info, err := os.Stat(path); path == "-" || err != nil || !info.IsDir() {
			w.sources = append(w.sources, source{path: path})
		} else if w.walk(path, []fs.FileInfo{info}); len(w.sources) == before {
			w.sources = append(w.sources, source{path, errors.New("the directory holds no files")})
		}
	}
	if stdinReaders > 1 {
		return nil, tool.Usagef("stdin is named more than once")
	}
	return w.sources, nil
}

func readList(path string) ([]string, error) {
	data, err := readAll(path)
	if err != nil {
		return nil, err
	}
	if data, _, err = transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), data); err != nil {
		return nil, err
	}
	separators := "\r\n"
	if slices.Contains(data, 0) {
		separators = "\x00"
	}
	paths := strings.FieldsFunc(string(data), func(r rune) bool { return strings.ContainsRune(separators, r) })
	if len(paths) == 0 {
		return nil, errors.New("the list names no files")
	}
	return paths, nil
}

type walker struct {
	sources []source
	// The tool's own output is no input, though it may lie in the directory.
	output, stdout fs.FileInfo
}

// walk follows symbolic links, but not into a directory that it is already in.
func (w *walker) walk(dir string, parents []fs.FileInfo) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		w.sources = append(w.sources, source{dir, err})
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		info, err := os.Stat(path)
		same := func(other fs.FileInfo) bool { return other != nil && os.SameFile(info, other) }
		switch {
		case err != nil:
			w.sources = append(w.sources, source{path, err})
		case info.IsDir() && !slices.ContainsFunc(parents, same):
			w.walk(path, append(parents, info))
		case info.Mode().IsRegular() && !same(w.output) && !same(w.stdout):
			w.sources = append(w.sources, source{path: path})
		}
	}
}
