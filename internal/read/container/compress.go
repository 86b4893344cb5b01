package container

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

const gzipMagic = "\x1f\x8b"

// decompressor returns the function that opens the layer which starts with head,
// or nil. That function adds one closer to the File.
func decompressor(head []byte) func(*File) (io.Reader, error) {
	switch {
	case bytes.HasPrefix(head, []byte(gzipMagic)):
		return openGzip
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")),
		len(head) > 8 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18": // a skippable frame, as pzstd writes first
		return openZstd
	}
	return nil
}

// explain names a decompressor's complaint. The result never wraps an
// end-of-file error, which a reader above might take for a clean end.
func explain(format string, err error) error {
	switch {
	case err == nil, fault.Hint(err) != "":
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.WithHint(fmt.Errorf("the %s data is cut off", format), "copy or download the file again")
	}
	return fault.WithHint(fmt.Errorf("the %s data is damaged (%w)", format, err), "copy or download the file again")
}

// members reads gzip members one after another, as gzip itself does.
type members struct {
	in   *bufio.Reader
	z    gzip.Reader
	size int64 // of the current member's content so far
}

func openGzip(f *File) (io.Reader, error) {
	m := &members{in: f.Reader}
	f.closers = append(f.closers, func() { _ = m.z.Close() })
	return m, m.start()
}

func (m *members) start() error {
	err := m.z.Reset(m.in)
	m.z.Multistream(false)
	m.size = 0
	return explain("gzip", err)
}

func (m *members) Read(p []byte) (int, error) {
	for {
		n, err := m.z.Read(p)
		if m.size += int64(n); errors.Is(err, io.EOF) {
			err = m.next()
		} else {
			err = explain("gzip", err)
		}
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
}

// next starts the following member, or returns io.EOF at a proper end.
func (m *members) next() error {
	for {
		c, err := m.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && m.size > 0 && bytes.HasPrefix(m.z.Extra, []byte("BC\x02\x00")):
			// bgzip ends with an empty member, so that a cut between two shows.
			return explain("gzip", io.ErrUnexpectedEOF)
		case err != nil:
			return err
		case c == gzipMagic[0]:
			_ = m.in.UnreadByte()
			return m.start()
		case c != 0: // zeros are a tape's or a block device's padding
			return explain("gzip", errors.New("other data follows its end"))
		}
	}
}

type frames struct {
	z      *zstd.Decoder
	window int64
}

func openZstd(f *File) (io.Reader, error) {
	// The window is allocated as soon as a header asks for it.
	window := min(max(f.Limits.Unpacked, FreeUnpacked), 1<<31)
	z, err := zstd.NewReader(f.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
	if err != nil {
		return nil, explain("zstd", err)
	}
	f.closers = append(f.closers, z.Close)
	return frames{z, window}, nil
}

func (f frames) Read(p []byte) (int, error) {
	n, err := f.z.Read(p)
	switch {
	case err == io.EOF: //nolint:errorlint // A clean end is io.EOF bare.
		return n, err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return n, Exceeded("its zstd window is larger than", f.window, "max-unpacked")
	}
	return n, explain("zstd", err)
}
