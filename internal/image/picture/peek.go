package picture

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
)

// A namedFile tells Decode whether it is a pipe, and what to call it in a hint.
type namedFile interface {
	Name() string
	Stat() (fs.FileInfo, error)
}

// Peek returns the head of r for Sniff, and a reader that stands for r from its start.
func Peek(r io.Reader) (head []byte, whole io.Reader, err error) {
	buffered := bufio.NewReader(r)
	if head, err = buffered.Peek(HeadLength); err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	if file, ok := r.(namedFile); ok {
		return head, struct {
			io.Reader
			namedFile
		}{buffered, file}, nil
	}
	return head, buffered, nil
}
