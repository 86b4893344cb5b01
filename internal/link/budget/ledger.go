package budget

import (
	"bufio"
	"cmp"
	"encoding/hex"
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

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
)

// A ledger is a text file, which only grows. Its first line gives the version and
// the number of charges, and each charge is a line of four fields, with tabs between:
// the time, the number of records, the asker in quotes, and the CRC-32 of the first
// three fields of every charge so far. So a line that is changed, moved or lost shows.
//
// In version 2 a line may have four more fields before its checksum, which then covers them:
// how many of its number make a record, the load in hex, the number
// that the query was since, and her name in quotes. A ledger stays in version 1 until it needs them.
//
// A charge is written and synced before the count is raised, and before any answer
// leaves. A Bob who is killed in between leaves one line more than the count, which
// stands. An empty file is a new ledger.
const ledgerHeader = "espresso ledger %d, charges: %012d\n"

// An openedLedger holds the file's lock, which other processes wait for.
type openedLedger struct {
	file *lockedfile.File
	path string
	info os.FileInfo
	ledger
}

// A ledger is what has been read of the file.
type ledger struct {
	charges        map[string][]charge // by asker
	names          map[string]string
	version, lines int
	size           int64
	sum            uint32
}

// openLedger takes over an earlier reading, if there is one, and reads only what has been added since.
func openLedger(path string, earlier *openedLedger) (*openedLedger, error) {
	l := &openedLedger{path: path, ledger: ledger{charges: map[string][]charge{}, names: map[string]string{}, version: 1}}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, l.explain(errors.New("it is not a regular file, so it would keep nothing"))
	}
	var err error
	if l.file, err = lockedfile.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600); err != nil {
		return nil, l.explain(err)
	}
	if l.info, err = l.file.Stat(); err == nil && earlier != nil && os.SameFile(l.info, earlier.info) && l.info.Size() >= earlier.size {
		l.ledger = earlier.ledger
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
	return fmt.Errorf("%s: cannot use the ledger: %w", l.path, fault.Cause(err))
}

func (l *openedLedger) read() error {
	in := bufio.NewReaderSize(l.file, 1<<16)
	header, err := in.ReadSlice('\n')
	if len(header) == 0 && errors.Is(err, io.EOF) {
		return nil
	}
	var version, count int
	_, _ = fmt.Sscanf(string(header), "espresso ledger %d, charges: %d", &version, &count)
	if string(header) != fmt.Sprintf(ledgerHeader, version, count) || count < 0 || version < 1 || version > 2 {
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
	if len(fields) != 4 && len(fields) != 8 || line != l.enter(body) {
		return false
	}
	l.lines, l.size = l.lines+1, l.size+int64(len(line))
	c := charge{perRecord: 1}
	var asker string
	var errs [7]error
	c.at, errs[0] = time.Parse(time.RFC3339Nano, fields[0])
	c.guesses, errs[1] = strconv.ParseInt(fields[1], 10, 64)
	asker, errs[2] = strconv.Unquote(fields[2])
	asker = same(asker)
	if len(fields) == 8 {
		var load []byte
		c.perRecord, errs[3] = strconv.Atoi(fields[3])
		load, errs[4] = hex.DecodeString(fields[4])
		c.since, errs[5] = strconv.Atoi(fields[5])
		l.names[asker], errs[6] = strconv.Unquote(fields[6])
		copy(c.load[:], load)
		l.version = 2
	}
	l.charges[asker] = append(l.charges[asker], c)
	return cmp.Or(errs[:]...) == nil && c.guesses > 0 && c.perRecord > 0
}

// enter adds the fields of a line to the checksum, and returns the whole line.
func (l *openedLedger) enter(body string) string {
	l.sum = crc32.Update(l.sum, crc32.IEEETable, []byte(body))
	return fmt.Sprintf("%s%08x\n", body, l.sum)
}

func (l *openedLedger) add(asker, name string, c charge) error {
	text := fmt.Sprintf("%s\t%d\t%q\t", c.at.UTC().Format(time.RFC3339Nano), c.guesses, asker)
	if c.perRecord > 1 || c.load != [16]byte{} || name != l.names[asker] {
		text, l.version = text+fmt.Sprintf("%d\t%x\t%d\t%q\t", c.perRecord, c.load, c.since, name), 2
	}
	text = l.enter(text)
	if l.size == 0 {
		text = fmt.Sprintf(ledgerHeader, l.version, 0) + text
	}
	if _, err := l.file.WriteAt([]byte(text), l.size); err != nil {
		_ = l.file.Truncate(l.size) // so that a full disk does not damage it too
		return l.explain(err)
	}
	err := l.file.Sync()
	if err == nil {
		_, err = l.file.WriteAt(fmt.Appendf(nil, ledgerHeader, l.version, l.lines+1), 0)
	}
	if err != nil {
		return l.explain(err)
	}
	if l.size == 0 {
		atomicfile.SyncFolder(filepath.Dir(l.path))
	}
	return nil
}
