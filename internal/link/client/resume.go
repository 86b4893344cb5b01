package client

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/history"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
	"github.com/espresso-psi/espresso/internal/base/spool"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A resumeFile keeps the answers of a job, unopened, from one run to the next. It is a
// message that says what is asked, and then an entry for each batch, each synced before the
// next is asked for. A run that is killed may leave the last one short, and the next run
// drops that. docs/reference/protocol.md has the bytes.
type resumeFile struct {
	path   string
	header []byte
	ids    []recordID // of her records, in this run

	mu      sync.Mutex
	file    *os.File
	lock    io.Closer // closes it
	size    int64
	entries []resumeEntry // as of the last read
	oldSize int64         // where those end
}

type resumeHeader struct {
	Version     int             `msgpack:"version"`
	Rule        similarity.Rule `msgpack:"rule"`
	BlindSketch int             `msgpack:"blind_sketch,omitempty"`
	Items       bool            `msgpack:"items,omitempty"`
	Join        bool            `msgpack:"join,omitempty"`
}

const resumeVersion = 1

// batchHeader opens an entry's message, whose data is the ids of its records.
type batchHeader struct {
	// Bob is his place among those that she was given, and Size that of the response.
	Bob int `msgpack:"bob"`
	// Route is a hash of his address or command, and Since is the request's.
	Route   []byte `msgpack:"route,omitempty"`
	Since   int    `msgpack:"since,omitempty"`
	Records int    `msgpack:"records"`
	Size    int64  `msgpack:"size"`
}

type resumeEntry struct {
	*protocol.Fetched
	bob   source
	since int
	whole *io.SectionReader
}

// A source is where answers came from.
type source struct {
	place int    // among the Bobs that she was given
	route string // or "" in the entries of release 1.2
}

func sourceOf(place int, r route) source {
	sum := sha256.Sum256([]byte(r.target))
	return source{place, string(sum[:8])}
}

// A recordID is a hash of a record without its name, and of how many just like it come before.
type recordID [16]byte

func idsOf(records []record.Record) []recordID {
	ids, seen := make([]recordID, len(records)), map[recordID]uint64{}
	for i, content := range history.Contents(records) {
		sum := sha256.Sum256(binary.BigEndian.AppendUint64(content[:], seen[content]))
		ids[i] = recordID(sum[:])
		seen[content]++
	}
	return ids
}

// openResume waits for any other run that has the file, and makes one if there is none.
func openResume(path string, records []record.Record, q protocol.Query) (f *resumeFile, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: it is not a regular file, so it would keep nothing", path)
	}
	f = &resumeFile{path: path}
	if f.header, err = message(wire.Resume, resumeHeaderOf(q), nil); err != nil {
		return nil, err
	}
	f.ids = idsOf(records)
	if _, err := os.Stat(path); err != nil && q.Partial {
		return nil, fault.FileError(path, err)
	}
	if err := f.waitForTurn(); err != nil {
		return nil, fault.FileError(path, err)
	}
	if err := f.read(); err != nil {
		f.close()
		return nil, fault.FileError(path, err)
	}
	return f, nil
}

// waitForTurn locks the file that is at the path by then: the run before may have replaced it.
func (f *resumeFile) waitForTurn() error {
	for {
		locked, err := lockedfile.OpenFile(f.path, os.O_RDWR|os.O_CREATE, 0o600)
		if err != nil {
			return err
		}
		f.file, f.lock = locked.File, locked
		held, err1 := locked.Stat()
		named, err2 := os.Stat(f.path)
		if err1 != nil || err2 != nil || os.SameFile(held, named) {
			return nil //nolint:nilerr // Reading it reports any fault.
		}
		f.close()
	}
}

func (f *resumeFile) close() { _ = f.lock.Close() } // what matters has been synced

func message[H resumeHeader | batchHeader](t wire.Type, header H, data []byte) ([]byte, error) {
	var b bytes.Buffer
	out := wire.NewWriter(&b)
	if err := wire.WriteMap(out, t, header); err != nil {
		return nil, err
	}
	_, _ = out.Write(data) // End reports a failure
	err := out.End()
	return b.Bytes(), err
}

func (f *resumeFile) read() error {
	end, err := f.written()
	if err != nil || end == 0 {
		return err
	}
	if err := f.checkHeader(); err != nil {
		return err
	}
	places := placeLists{places: map[recordID]int{}, known: map[[sha256.Size]byte][]int{}}
	for place, id := range f.ids {
		places.places[id] = place
	}
	for f.size = int64(len(f.header)); f.size < end; {
		e, err := readEntry(io.NewSectionReader(f.file, f.size, end-f.size), places)
		if errors.Is(err, errShortEntry) {
			break
		}
		if err != nil {
			return fault.WithHint(fmt.Errorf("the resume file is damaged: %w", err),
				"restore it from a copy; removing it starts the job again, at its full cost")
		}
		f.entries = append(f.entries, e)
		f.size += e.whole.Size()
	}
	f.oldSize = f.size
	return nil
}

// written returns where the file ends, but for any zeros that a power cut has left there. That is 0
// if no more than a start of its own header was written.
func (f *resumeFile) written() (int64, error) {
	info, err := f.file.Stat()
	if err != nil {
		return 0, err
	}
	end, block := info.Size(), make([]byte, 1<<16)
	for data := block[:0]; len(data) == 0 && end > 0; {
		data = block[:min(end, int64(len(block)))]
		end -= int64(len(data))
		if _, err := f.file.ReadAt(data, end); err != nil {
			return 0, err
		}
		data = bytes.TrimRight(data, "\x00")
		end += int64(len(data))
	}
	if end < int64(len(f.header)) {
		if _, err := f.file.ReadAt(block[:end], 0); err != nil || bytes.HasPrefix(f.header, block[:end]) {
			return 0, err
		}
	}
	const checksum = 4 // with which a message ends, and which may itself end in zeros
	return min(end+checksum, info.Size()), nil
}

func (f *resumeFile) checkHeader() error {
	const another = "name another file for this job"
	start := make([]byte, len(f.header))
	if _, err := f.file.ReadAt(start, 0); err == nil && bytes.Equal(start, f.header) {
		return nil
	}
	h, err := wire.ReadMap[resumeHeader](wire.NewReader(f.file), wire.Resume)
	switch {
	case err != nil:
		return fault.WithHint(errors.New("it exists and is not a resume file, or is damaged, so it will not be changed"), another)
	case h.Version != resumeVersion:
		return fmt.Errorf("it is in version %d, and this release reads only version %d", h.Version, resumeVersion)
	}
	return fault.WithHint(fmt.Errorf("it belongs to a job with other flags or other records, of a %s with the recipe %q",
		h.Rule.Form, h.Rule.Form.Recipe), "ask as you did then, or "+another)
}

// placeLists turns the ids of a batch into places. The batches of a join share one list.
type placeLists struct {
	places map[recordID]int
	known  map[[sha256.Size]byte][]int
}

func (r placeLists) of(ids []byte) []int {
	key := sha256.Sum256(ids)
	if r.known[key] == nil {
		var places []int
		for id := range slices.Chunk(ids, len(recordID{})) {
			place, present := r.places[recordID(id)]
			if !present {
				place = -1
			}
			places = append(places, place)
		}
		r.known[key] = places
	}
	return r.known[key]
}

var errShortEntry = errors.New("the entry was not written to its end")

// An entry starts with the length of its message, twice, the second time inverted. That is
// written last, once the rest is on disk.
const prefixSize = 16

func readEntry(rest *io.SectionReader, places placeLists) (e resumeEntry, err error) {
	var prefix [prefixSize]byte
	if rest.Size() < prefixSize {
		return e, errShortEntry
	}
	if _, err := io.ReadFull(rest, prefix[:]); err != nil {
		return e, err
	}
	length := binary.BigEndian.Uint64(prefix[:])
	switch {
	case prefix == [prefixSize]byte{} || rest.Size() < 2*prefixSize:
		return e, errShortEntry
	case length != ^binary.BigEndian.Uint64(prefix[8:]):
		return e, wire.ErrDamaged
	case length > uint64(rest.Size()-prefixSize):
		return e, errShortEntry
	}
	in := wire.NewReader(rest)
	h, err := wire.ReadMap[batchHeader](in, wire.Batch)
	if err != nil {
		return e, err
	}
	ids, err := safemsgpack.ReadN(in, h.Records*len(recordID{}))
	if err != nil {
		return e, err
	}
	if err := in.End(); err != nil {
		return e, err
	}
	start := prefixSize + int64(length)
	if h.Size > rest.Size()-start {
		return e, errShortEntry
	}
	if e.Fetched, err = protocol.ReadFetched(io.NewSectionReader(rest, start, h.Size)); err != nil {
		return e, err
	}
	e.Places, e.bob, e.since = places.of(ids), source{h.Bob, string(h.Route)}, h.Since
	e.whole = io.NewSectionReader(rest, 0, start+h.Size)
	return e, nil
}

// reserve makes sure of room for an answer of about the size.
func (f *resumeFile) reserve(size float64) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	err := spool.Reserve(f.file, filepath.Dir(f.path), f.size, size+float64(len(f.ids)*len(recordID{})))
	if err != nil {
		_ = f.file.Truncate(f.size) // of what little could be set aside
		return fault.WithHint(fault.FileError(f.path, err), "make room, or move the resume file to where there is more")
	}
	return nil
}

// add puts the response to a batch on disk, and returns it as it lies there.
func (f *resumeFile) add(bob source, b batch, response *io.SectionReader) (*io.SectionReader, error) {
	ids := make([]byte, 0, len(b.Places)*len(recordID{}))
	for _, place := range b.Places {
		ids = append(ids, f.ids[place][:]...)
	}
	head, err := message(wire.Batch,
		batchHeader{Bob: bob.place, Route: []byte(bob.route), Since: b.Since, Records: len(b.Places), Size: response.Size()}, ids)
	if err != nil {
		return nil, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	var start []byte
	if f.size == 0 {
		start = f.header
		defer atomicfile.SyncFolder(filepath.Dir(f.path))
	}
	prefixAt := f.size + int64(len(start))
	start = slices.Concat(start, make([]byte, prefixSize), head)
	err = f.file.Truncate(f.size) // of any entry that was left short
	if err == nil {
		body := io.MultiReader(bytes.NewReader(start), io.NewSectionReader(response, 0, response.Size()))
		_, err = io.Copy(io.NewOffsetWriter(f.file, f.size), body)
	}
	if err = cmp.Or(err, f.file.Sync()); err == nil {
		length := uint64(len(head))
		_, err = f.file.WriteAt(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, length), ^length), prefixAt)
	}
	if err := cmp.Or(err, f.file.Sync()); err != nil {
		return nil, fault.FileError(f.path, err)
	}
	f.size += int64(len(start)) + response.Size()
	return io.NewSectionReader(f.file, f.size-response.Size(), response.Size()), nil
}
