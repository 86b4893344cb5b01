package container

import (
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/tool"
)

// Limits bound what one input may cost. A zero field takes its default.
type Limits struct {
	Size     int64 // bytes in the file as it is stored
	Unpacked int64 // bytes that it unpacks to
	Depth    int   // layers of compression
	Piece    int64 // bytes in one line, row or piece of markup, which is held whole
}

const (
	defaultSize  = 64 << 30
	defaultHeld  = 2 << 30 // for a PDF or archive that cannot be read in place
	defaultDepth = 4
	defaultPiece = 64 << 20

	// No one figure both admits a run of sequencing reads and stops a bomb
	// quickly, so by default the unpacked size is judged against the packed one.
	freeUnpacked = 256 << 20
	defaultRatio = 200
)

// Flags returns the flags that LimitsFrom reads.
func Flags() []cli.Flag {
	size := func(name, byDefault, usage string) cli.Flag {
		return &cli.GenericFlag{Name: name, Value: new(bytesize.Size), DefaultText: byDefault, Usage: usage, Action: func(c *cli.Context, _ any) error {
			if sizeOf(c, name) == 0 {
				return tool.Usagef("--%s: must be more than 0", name)
			}
			return nil
		}}
	}
	return []cli.Flag{
		size("max-size", bytesize.Size(defaultSize).String(), "refuse a file larger than `SIZE`"),
		size("max-unpacked", fmt.Sprintf("%v, or %d times its packed size if that is more", bytesize.Size(freeUnpacked), defaultRatio),
			"refuse a file that unpacks to more than `SIZE`"),
		size("max-line", bytesize.Size(defaultPiece).String(), "refuse a row of a list, or a piece of markup, longer than `SIZE`"),
		&cli.IntFlag{Name: "max-depth", Value: defaultDepth, Action: tool.Between("max-depth", 1, 1000), Usage: "refuse more than `N` layers of compression"},
	}
}

// LimitsFrom returns the limits that a command line sets.
func LimitsFrom(c *cli.Context) Limits {
	return Limits{Size: sizeOf(c, "max-size"), Unpacked: sizeOf(c, "max-unpacked"), Piece: sizeOf(c, "max-line"), Depth: c.Int("max-depth")}
}

func sizeOf(c *cli.Context, flag string) int64 { return int64(*c.Generic(flag).(*bytesize.Size)) }

// Exceeded returns the error for passing a limit, with the flag that raises it.
func Exceeded(what string, limit int64, flag string) error {
	if limit > 1<<20 && limit%(1<<10) != 0 {
		limit &^= 1<<20 - 1
	}
	return fault.WithHint(fmt.Errorf("%s the limit of %v", what, bytesize.Size(limit)),
		fmt.Sprintf("if you trust the file, raise the limit: --%s %v", flag, bytesize.Size(min(limit, 1<<56)*16)))
}

// checkUnpacked judges n unpacked bytes, which came of so many packed ones.
func (l Limits) checkUnpacked(n, packed int64) error {
	limit := l.Unpacked
	if limit == 0 {
		limit = max(freeUnpacked, defaultRatio*packed)
	}
	if n > limit {
		return Exceeded("it unpacks to more than", limit, "max-unpacked")
	}
	return nil
}

// A meter counts what is read through it. Its first error is also its last, so
// that a buffer which peeks past an error cannot lose it.
type meter struct {
	r     io.Reader
	n     int64
	check func(n int64) error
	err   error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.r.Read(p)
	m.n += int64(n)
	if err := m.check(m.n); err != nil {
		n, m.err = 0, err
	}
	return n, m.err
}
