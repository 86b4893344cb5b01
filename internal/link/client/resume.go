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
	"runtime"
	"slices"
	"sync"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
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
	Bob     int   `msgpack:"bob"`
	Records int   `msgpack:"records"`
	Size    int64 `msgpack:"size"`
}

type resumeEntry struct {
	*protocol.Fetched
	bob   int
	whole *io.SectionReader
}

// A recordID is a hash of a record without its name, and of how many just like it come before.
type recordID [16]byte

func idsOf(records []record.Record) ([]recordID, error) {
	ids, seen := make([]recordID, len(records)), map[recordID]uint64{}
	hash := sha256.New()
	out := record.NewWriter(hash)
	for i, r := range records {
		r.Name = ""
		hash.Reset()
		if err := cmp.Or(out.Write(r), out.Flush()); err != nil {
			return nil, err
		}
		content := recordID(hash.Sum(nil))
		sum := sha256.Sum256(binary.BigEndian.AppendUint64(content[:], seen[content]))
		ids[i] = recordID(sum[:])
		seen[content]++
	}
	return ids, nil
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
	if f.ids, err = idsOf(records); err != nil {
		return nil, err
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
	info, err := f.file.Stat()
	if err != nil || info.Size() == 0 {
		return err
	}
	if err := f.checkHeader(); err != nil {
		return err
	}
	places := placeLists{places: map[recordID]int{}, known: map[[sha256.Size]byte][]int{}}
	for place, id := range f.ids {
		places.places[id] = place
	}
	for f.size = int64(len(f.header)); f.size < info.Size(); {
		e, err := readEntry(io.NewSectionReader(f.file, f.size, info.Size()-f.size), places)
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

// An entry starts with the length of its message, twice, the second time inverted.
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
	start := prefixSize + int64(length)
	if h.Size > rest.Size()-start {
		return e, errShortEntry
	}
	if e.Fetched, err = protocol.ReadFetched(io.NewSectionReader(rest, start, h.Size)); err != nil {
		return e, err
	}
	e.Places, e.bob, e.whole = places.of(ids), h.Bob, io.NewSectionReader(rest, 0, start+h.Size)
	return e, nil
}

// add puts the response to a batch on disk, and returns it as it lies there.
func (f *resumeFile) add(bob int, places []int, response *io.SectionReader) (*io.SectionReader, error) {
	ids := make([]byte, 0, len(places)*len(recordID{}))
	for _, place := range places {
		ids = append(ids, f.ids[place][:]...)
	}
	head, err := message(wire.Batch, batchHeader{Bob: bob, Records: len(places), Size: response.Size()}, ids)
	if err != nil {
		return nil, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	var start []byte
	if f.size == 0 {
		start = slices.Clone(f.header)
	}
	start = binary.BigEndian.AppendUint64(start, uint64(len(head)))
	start = append(binary.BigEndian.AppendUint64(start, ^uint64(len(head))), head...)
	err = f.file.Truncate(f.size) // of any entry that was left short
	if err == nil {
		_, err = io.Copy(io.NewOffsetWriter(f.file, f.size), io.MultiReader(bytes.NewReader(start), response))
	}
	if err := cmp.Or(err, f.file.Sync()); err != nil {
		return nil, fault.FileError(f.path, err)
	}
	f.size += int64(len(start)) + response.Size()
	return io.NewSectionReader(f.file, f.size-response.Size(), response.Size()), nil
}

// lastVersion returns the terms of the last answer that an earlier run had from the Bob
// in this place, or nil.
func (f *resumeFile) lastVersion(bob int) *protocol.Terms {
	for _, e := range slices.Backward(f.entries) {
		if e.bob == bob {
			return &e.Terms
		}
	}
	return nil
}

// earlier returns the answers of earlier runs that are of the version, and about a record
// that she still has.
func (f *resumeFile) earlier(version protocol.Terms) (answers []*protocol.Fetched) {
	for _, e := range f.entries {
		if e.Terms.Agrees(version).Value && slices.Max(e.Places) >= 0 {
			answers = append(answers, e.Fetched)
		}
	}
	return answers
}

// release makes the last change to the file, gives up its lock, and reads it again. That must
// come before any answer is opened, or the next run could show Bob how the opening went.
func (f *resumeFile) release(versions []protocol.Terms) (err error) {
	if err := f.dropOutdated(versions); err != nil {
		return err
	}
	f.close()
	if f.file, err = os.Open(f.path); err != nil {
		return fault.FileError(f.path, err)
	}
	f.lock, f.entries = f.file, nil
	if err := f.read(); err != nil {
		return fault.FileError(f.path, err)
	}
	return nil
}

// dropOutdated rewrites the file without the answers that those of the present versions,
// one for each Bob, have replaced.
func (f *resumeFile) dropOutdated(versions []protocol.Terms) error {
	stay := []io.Reader{bytes.NewReader(f.header)}
	for _, e := range f.entries {
		if e.bob >= len(versions) || slices.ContainsFunc(versions, func(t protocol.Terms) bool { return e.Terms.Agrees(t).Value }) {
			stay = append(stay, e.whole)
		}
	}
	if len(stay) > len(f.entries) {
		return nil
	}
	out, err := atomicfile.Create(f.path)
	if err != nil {
		return err
	}
	defer out.Discard()
	if _, err := io.Copy(out, io.MultiReader(append(stay, io.NewSectionReader(f.file, f.oldSize, f.size-f.oldSize))...)); err != nil {
		return err
	}
	if runtime.GOOS == "windows" { // which replaces no file that is open
		f.close()
	}
	return out.Commit()
}
