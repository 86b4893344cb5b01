package budget

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// A ledger is a text file, which only grows. Its first line gives the version and
// the number of charges, and each charge is a line of four fields, with tabs between:
// the time, the number of records, the asker in quotes, and the CRC-32 of the first
// three fields of every charge so far. So a line that is changed, moved or lost shows.
//
// A charge is written and synced before the count is raised, and before any answer
// leaves. A Bob who is killed in between leaves one line more than the count, which
// stands. An empty file is a new ledger.
const (
	ledgerStart  = "espresso ledger 1, charges: "
	ledgerHeader = ledgerStart + "%012d\n"
)

// An openedLedger holds the file's lock, which other processes wait for.
type openedLedger struct {
	file    *lockedfile.File
	path    string
	info    os.FileInfo
	charges map[string][]charge // by asker
	lines   int
	size    int64
	sum     uint32
}

// openLedger takes over an earlier reading, if there is one, and reads only what has been added since.
func openLedger(path string, earlier *openedLedger) (*openedLedger, error) {
	l := &openedLedger{path: path, charges: map[string][]charge{}}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, l.explain(errors.New("it is not a regular file, so it would keep nothing"))
	}
	var err error
	if l.file, err = lockedfile.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600); err != nil {
		return nil, l.explain(err)
	}
	if l.info, err = l.file.Stat(); err == nil && earlier != nil && os.SameFile(l.info, earlier.info) && l.info.Size() >= earlier.size {
		l.charges, l.lines, l.size, l.sum = earlier.charges, earlier.lines, earlier.size, earlier.sum
	}
	if err := l.read(); err != nil {
		l.close()
		return nil, fault.WithHint(l.explain(err),
			"restore it from a copy; moving it away starts a new ledger, and gives every asker a full budget")
	}
	return l, nil
}

func (l *openedLedger) close() { _ = l.file.Close() } // what matters has been synced

func (l *openedLedger) explain(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: cannot use the ledger: %w", l.path, err)
}

func (l *openedLedger) read() error {
	in := bufio.NewReaderSize(l.file, 1<<16)
	header, err := in.ReadSlice('\n')
	if len(header) == 0 && errors.Is(err, io.EOF) {
		return nil
	}
	count, _ := strconv.Atoi(strings.TrimSpace(strings.TrimPrefix(string(header), ledgerStart)))
	if string(header) != fmt.Sprintf(ledgerHeader, count) || count < 0 {
		return errors.New("it is damaged, or is not a ledger of this release")
	}
	l.size = max(l.size, int64(len(header)))
	in.Reset(io.NewSectionReader(l.file, l.size, math.MaxInt64-l.size))
	for {
		line, err := in.ReadString('\n')
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return err
		case line == "" && l.lines < count:
			return fmt.Errorf("it is damaged: it ends after %d of its %d charges", l.lines, count)
		case line == "":
			return nil
		case !l.readCharge(line):
			return fmt.Errorf("it is damaged at line %d", l.lines+2)
		}
	}
}

func (l *openedLedger) readCharge(line string) bool {
	body := line[:strings.LastIndexByte(line, '\t')+1]
	fields := strings.Split(body, "\t")
	if len(fields) != 4 || line != l.enter(body) {
		return false
	}
	l.lines, l.size = l.lines+1, l.size+int64(len(line))
	at, err1 := time.Parse(time.RFC3339Nano, fields[0])
	records, err2 := strconv.Atoi(fields[1])
	asker, err3 := strconv.Unquote(fields[2])
	asker = same(asker)
	l.charges[asker] = append(l.charges[asker], charge{at, records})
	return cmp.Or(err1, err2, err3) == nil && records > 0
}

// enter adds the first three fields of a line to the checksum, and returns the whole line.
func (l *openedLedger) enter(body string) string {
	l.sum = crc32.Update(l.sum, crc32.IEEETable, []byte(body))
	return fmt.Sprintf("%s%08x\n", body, l.sum)
}

func (l *openedLedger) add(asker string, c charge) error {
	text := l.enter(fmt.Sprintf("%s\t%d\t%q\t", c.at.UTC().Format(time.RFC3339Nano), c.records, asker))
	if l.size == 0 {
		text = fmt.Sprintf(ledgerHeader, 0) + text
	}
	if _, err := l.file.WriteAt([]byte(text), l.size); err != nil {
		_ = l.file.Truncate(l.size) // so that a full disk does not damage it too
		return l.explain(err)
	}
	err := l.file.Sync()
	if err == nil {
		_, err = l.file.WriteAt(fmt.Appendf(nil, ledgerHeader, l.lines+1), 0)
	}
	if err != nil {
		return l.explain(err)
	}
	if l.size == 0 {
		syncFolder(filepath.Dir(l.path))
	}
	return nil
}

// syncFolder makes a new file's name last, on the systems that allow and need that.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
