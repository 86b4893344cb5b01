package history

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
)

// header opens a history file. docs/reference/protocol.md has the data.
type header struct {
	Version int         `msgpack:"version"`
	Form    record.Form `msgpack:"form"`
	Named   bool        `msgpack:"named,omitempty"`
	Origin  []byte      `msgpack:"origin"`
	Loads   int         `msgpack:"loads"`
}

const version = 1

// read takes an empty file for a history with no entries.
func read(path string) (*history, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fault.FileError(path, err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: it is not a regular file, so it would keep no history", path)
	case info.Size() == 0:
		return new(history), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.FileError(path, err)
	}
	defer file.Close()
	h, err := decode(wire.NewReader(file))
	if err != nil {
		return nil, fault.WithHint(fmt.Errorf("%s: not a usable history: %w", path, err),
			"restore it from a copy; moving it away starts the numbers again, and Alice must then ask about everything again")
	}
	return h, nil
}

func decode(in *wire.Reader) (*history, error) {
	head, err := wire.ReadMap[header](in, wire.History)
	switch {
	case err != nil:
		return nil, err
	case head.Version != version || len(head.Origin) != len(history{}.origin):
		return nil, fmt.Errorf("it is in version %d, and this release reads only version %d", head.Version, version)
	}
	h := &history{form: head.Form, named: head.Named, origin: [32]byte(head.Origin)}
	if h.loads, err = ReadLoads(in, head.Loads); err != nil {
		return nil, err
	}
	var b [25]byte
	for range h.loads[head.Loads-1].Last {
		if _, err := in.Read(b[:]); err != nil {
			return nil, err
		}
		h.entries = append(h.entries, entry{id{[16]byte(b[:]), [8]byte(b[16:])}, b[24] != 0})
	}
	return h, in.End()
}

// ReadLoads reads what WriteLoads wrote of n loads, which leaves out Live.
func ReadLoads(in *wire.Reader, n int) (loads []Load, err error) {
	for last := 0; len(loads) < max(n, 1); {
		var l Load
		if l.Last, err = in.Count(); err == nil {
			_, err = in.Read(l.ID[:])
		}
		if err == nil && (l.Last <= last || n < 1) {
			err = errors.New("its loads are out of order")
		}
		if err != nil {
			return nil, err
		}
		loads, last = append(loads, l), l.Last
	}
	return loads, nil
}

// WriteLoads leaves a failure for the next write to report.
func WriteLoads(out *wire.Writer, loads []Load) {
	for _, l := range loads {
		out.Count(l.Last)
		_, _ = out.Write(l.ID[:])
	}
}

func (h *history) encode(out *wire.Writer) error {
	if err := wire.WriteMap(out, wire.History, header{version, h.form, h.named, h.origin[:], len(h.loads)}); err != nil {
		return err
	}
	WriteLoads(out, h.loads)
	var b [25]byte
	for _, e := range h.entries {
		*(*[16]byte)(b[:]), *(*[8]byte)(b[16:]), b[24] = e.content, e.name, 0
		if e.live {
			b[24] = 1
		}
		_, _ = out.Write(b[:]) // End reports a failure
	}
	return out.End()
}

// write replaces the file all at once, under the lock. It passes over package atomicfile, which
// takes a signal for the end of the process: a listening Bob outlives SIGHUP.
func (h *history) write(path string) error {
	fresh := path + ".new"
	_ = os.Remove(fresh) // as a kill leaves it
	file, err := os.OpenFile(fresh, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return fault.Cause(err)
	}
	if old, err := os.Stat(path); err == nil {
		_ = file.Chmod(old.Mode().Perm()) // Bobs under several users may share it
	}
	if err = cmp.Or(h.encode(wire.NewWriter(file)), file.Sync(), file.Close()); err == nil {
		err = os.Rename(fresh, path)
	}
	if err != nil {
		_ = os.Remove(fresh)
		return fault.Cause(err)
	}
	atomicfile.SyncFolder(filepath.Dir(path))
	return nil
}
