package tool

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"
)

// Apart reports a usage error if two of the flags name one file, which writing the one would
// destroy for the other. The flag output stands for stdout where it is not given.
func Apart(c *cli.Context, flags ...string) error {
	for i, one := range flags {
		for _, other := range flags[:i] {
			if a, b := fileOf(c, one), fileOf(c, other); a.same(b) {
				return Usagef("%s and %s are the same file, %s: give each its own", dashed(other), dashed(one), cmp.Or(b.given, a.given))
			}
		}
	}
	return nil
}

// A namedFile may not exist yet.
type namedFile struct {
	given, path string
	info        os.FileInfo
}

func fileOf(c *cli.Context, flag string) (f namedFile) {
	if f.given = c.String(flag); f.given == "" || f.given == "-" {
		if flag == "output" {
			f.info, _ = os.Stdout.Stat()
		}
		return f
	}
	f.info, _ = os.Stat(f.given)
	folder, _ := filepath.Abs(filepath.Dir(f.given))
	if target, err := filepath.EvalSymlinks(folder); err == nil {
		folder = target
	}
	f.path = filepath.Join(folder, filepath.Base(f.given))
	return f
}

func (f namedFile) same(other namedFile) bool {
	if f.info != nil && other.info != nil {
		return f.info.Mode().IsRegular() && os.SameFile(f.info, other.info)
	}
	return f.path != "" && f.path == other.path
}
