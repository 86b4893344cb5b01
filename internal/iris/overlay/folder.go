package overlay

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
)

// An overlay's file says which input it shows, in a text chunk right after the
// PNG header. That is how one run knows what an earlier one may have left.
const (
	pngHeader = 33 // the signature and the IHDR chunk
	labelKey  = "tEXtirisextract overlay of\x00"
)

// Labelled reports whether head is the start of an overlay's file.
func Labelled(head []byte) bool {
	return len(head) > pngHeader+4 && bytes.HasPrefix(head[pngHeader+4:], []byte(labelKey))
}

func label(source string) []byte {
	body := labelKey + (&url.URL{Path: filepath.ToSlash(source)}).EscapedPath()
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-len("tEXt"))), body...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE([]byte(body)))
}

// A Folder stores overlays, readable by their owner alone. It replaces no file
// but an earlier overlay of the same input. It is safe for concurrent use.
type Folder struct {
	dir string
	// storing is held from choosing a name until the file is there.
	storing sync.Mutex
}

// NewFolder makes dir if it is missing.
func NewFolder(dir string) (*Folder, error) {
	return &Folder{dir: dir}, os.MkdirAll(dir, 0o700)
}

// Save stores the overlay of the input at a path, and returns its file.
func (f *Folder) Save(input string, img image.Image) (string, error) {
	var encoded bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&encoded, img); err != nil {
		return "", err
	}
	source, err := filepath.Abs(input)
	if err != nil {
		return "", err
	}
	mark, stem := label(source), filepath.Join(f.dir, flatten(input))

	f.storing.Lock()
	defer f.storing.Unlock()
	path := stem + ".overlay.png"
	for n := 2; taken(path, mark); n++ {
		path = fmt.Sprintf("%s.%d.overlay.png", stem, n)
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return "", err
	}
	defer file.Discard()
	for _, part := range [][]byte{encoded.Next(pngHeader), mark, encoded.Bytes()} {
		if _, err := file.Write(part); err != nil {
			return "", err
		}
	}
	return path, file.Commit()
}

// flatten makes one file name of a path, keeping its end if it is too long.
func flatten(path string) string {
	const longest = 200
	name := strings.NewReplacer("/", "_", `\`, "_", ":", "_").Replace(filepath.Clean(path))
	name = strings.ToValidUTF8(name[max(len(name)-longest, 0):], "")
	return strings.TrimLeft(name, "._")
}

// taken reports whether something is at path other than an overlay with this mark.
func taken(path string, mark []byte) bool {
	info, err := os.Lstat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err == nil
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	head := make([]byte, pngHeader+len(mark))
	_, err = io.ReadFull(file, head)
	return err != nil || !bytes.Equal(head[pngHeader:], mark)
}
