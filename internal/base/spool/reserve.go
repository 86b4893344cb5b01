package spool

import (
	"fmt"
	"os"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
)

// Reserve reports whether a file is known to lack room to grow from an offset by so many bytes.
// Where the system allows, it also sets that room aside, until the file is cut or removed.
// It first cuts the file at the offset, or room that it has set aside before would count as taken.
func Reserve(file *os.File, folder string, offset int64, bytes float64) error {
	_ = file.Truncate(offset) // a write reports any fault
	if bytes > room(folder) || float64(offset)+bytes > largestFile() || !allocate(file, offset, int64(bytes)) {
		return fmt.Errorf("there is no room for about %s", bytesize.About(bytes))
	}
	return nil
}

// Reserve is the function of that name, for what is to be written next.
func (f *File) Reserve(bytes float64) error {
	return explain(Reserve(f.file, os.TempDir(), f.size, bytes))
}
