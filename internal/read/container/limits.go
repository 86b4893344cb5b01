package container

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/base/fault"
)

// Limits bound what one input may cost. A zero field takes its default.
type Limits struct {
	Size     int64 // bytes in the file as it is stored
	Unpacked int64 // bytes that it unpacks to
	Depth    int   // layers of compression and archives
	Piece    int64 // bytes in one line, row or piece of markup, which is held whole
}

// The defaults of Limits.
const (
	DefaultSize  = 64 << 30
	defaultHeld  = 2 << 30 // for a PDF or archive that cannot be read in place
	DefaultDepth = 4
	DefaultPiece = 64 << 20

	// No one figure both admits a run of sequencing reads and stops a bomb
	// quickly, so by default the unpacked size is judged against the packed one.
	FreeUnpacked = 256 << 20
	DefaultRatio = 200
)

// Exceeded returns the error for passing a limit, with the flag that raises it.
func Exceeded(what string, limit int64, flag string) error {
	if limit > 1<<20 && limit%(1<<10) != 0 {
		limit &^= 1<<20 - 1
	}
	return Raise(fmt.Errorf("%s the limit of %v", what, bytesize.Size(limit)), flag, bytesize.Size(min(limit, 1<<56)*16).String())
}

type pastLimit struct{ error }

func (e pastLimit) Unwrap() error { return e.error }

// Raise marks err as that of a limit, which a flag would raise with this value.
func Raise(err error, flag, value string) error {
	return fault.WithHint(pastLimit{err}, "if you trust the file, raise the limit: --"+flag+" "+value)
}

// IsPastLimit reports whether err is that of a limit.
func IsPastLimit(err error) bool { return errors.As(err, new(pastLimit)) }

// Sized returns a reader of r that fails past the limit on size.
func (l Limits) Sized(r io.Reader) io.Reader { return &meter{r: r, check: l.checkSize} }

func (l Limits) checkSize(n int64) error {
	if limit := cmp.Or(l.Size, DefaultSize); n > limit {
		return Exceeded("it is larger than", limit, "max-size")
	}
	return nil
}

// unpackedFrom returns how many bytes may come of so many packed ones.
func (l Limits) unpackedFrom(packed int64) int64 {
	return cmp.Or(l.Unpacked, max(FreeUnpacked, DefaultRatio*packed))
}

// A budget is what all the members of an archive may unpack to, at any depth. With
// a limit each, a thousand small bombs would pass.
type budget struct {
	limit int64
	spent atomic.Int64
}

func (b *budget) spend(n int64) error {
	if b.spent.Add(n) > b.limit {
		return Exceeded("its archive unpacks to more than", b.limit, "max-unpacked")
	}
	return nil
}

// checkUnpacked judges n unpacked bytes, which came of so many packed ones.
func (f *File) checkUnpacked(n, packed int64) error {
	if limit := f.Limits.unpackedFrom(packed); n > limit {
		return Exceeded("it unpacks to more than", limit, "max-unpacked")
	}
	if f.archive == nil || n <= f.unpacked {
		return nil
	}
	more := n - f.unpacked
	f.unpacked = n
	return f.archive.spend(more)
}

// checkDepth judges the opening of one more layer.
func (f *File) checkDepth() error {
	if f.depth < f.Limits.Depth {
		return nil
	}
	return Raise(fmt.Errorf("it has more layers of compression than the limit of %d", f.Limits.Depth),
		"max-depth", strconv.Itoa(2*f.Limits.Depth))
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
