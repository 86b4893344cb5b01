package client

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// A state file holds the keys of one request. When its name is used again before
// the response has been read, it moves to STATE.earlier-XXXXXXXX, where Finish looks too.
const earlierInfix = ".earlier-"

func earlierName(path string) string { return path + earlierInfix + strings.ToLower(rand.Text()[:8]) }

// saveState puts Alice's state at path. It returns where any earlier one has gone.
func saveState(alice *protocol.Alice, path string) (earlier string, err error) {
	if info, err := os.Stat(path); err == nil && !atomicfile.Replaces(path, info) {
		return "", writeState(alice, path)
	}
	if err := checkReplaceable(path); err != nil {
		return "", err
	}
	// It is written under such a name too, and takes path only while that is free.
	// So of two requests made at once, neither is lost.
	given, path := path, atomicfile.Resolved(path) // earlier states lie beside the file itself
	fresh := earlierName(path)
	if err := writeState(alice, fresh); err != nil {
		return "", errors.New(strings.ReplaceAll(err.Error(), fresh, given))
	}
	for {
		earlier, err = moveAside(path, earlier)
		if err != nil {
			_ = os.Remove(fresh)
			return "", fault.FileError(given, err)
		}
		switch err := os.Link(fresh, path); {
		case err == nil:
			_ = os.Remove(fresh) // another request may have moved path aside already
			return earlier, nil
		case !errors.Is(err, fs.ErrExist): // a file system with no hard links
			return earlier, os.Rename(fresh, path)
		}
	}
}

// moveAside frees path. It returns where the state that was there has gone, or else last.
func moveAside(path, last string) (string, error) {
	aside := earlierName(path)
	if err := os.Rename(path, aside); errors.Is(err, fs.ErrNotExist) {
		return last, nil
	} else if err != nil {
		return last, err
	}
	if info, err := os.Lstat(aside); err == nil && (info.Size() == 0 || !info.Mode().IsRegular()) {
		return last, os.Remove(aside) // as mktemp leaves it, or a link to nothing
	}
	return aside, nil
}

func writeState(alice *protocol.Alice, path string) error {
	file, err := atomicfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := alice.WriteState(file); err != nil {
		return err
	}
	return file.Commit()
}

// checkReplaceable guards against "--request doc.mp", with the state's name left out.
func checkReplaceable(path string) error {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // There is nothing to lose, and creating the file reports any fault.
	}
	// Another request may have moved it aside meanwhile.
	if _, err := stateID(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fault.WithHint(fmt.Errorf("%s: it exists and is not a state file, so it will not be replaced", path),
			"name a new file for the keys: psica-alice --request STATE FILE")
	}
	return nil
}

// readID returns the id of the request that a state or a response belongs to.
func readID(r io.Reader, t wire.Type) (string, error) {
	header, err := wire.ReadMap[struct {
		ID []byte `msgpack:"id"`
	}](wire.NewReader(r), t)
	return string(header.ID), err
}

func stateID(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	return readID(file, wire.State)
}

// findState returns the state for the request with the id: path itself, unless one
// that was moved aside from there has it.
func findState(path, id string) string {
	holds := func(path string) bool {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return false
		}
		own, err := stateID(path)
		return err == nil && own == id
	}
	if holds(path) {
		return path
	}
	folder, name := filepath.Split(atomicfile.Resolved(path))
	entries, _ := os.ReadDir(filepath.Join(folder, "."))
	for _, e := range entries {
		if other := folder + e.Name(); strings.HasPrefix(e.Name(), name+earlierInfix) && holds(other) {
			return other
		}
	}
	return path
}

func loadState(path string) (*protocol.Alice, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return protocol.ReadState(file)
}
