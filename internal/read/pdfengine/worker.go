package pdfengine

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// A worker first sends a reply, to say that it has started. Then it is sent requests. For
// each it asks for the blocks of the file that it needs, and last sends the document. Its pages
// and attachments go ahead, one by one, since a message is held twice over on either side.
type (
	request struct {
		Size    int64
		Options Options
	}
	reply struct {
		Asks        bool
		Block       int64
		Page        *Page
		Attachment  *Attachment
		Document    Document
		Error, Hint string
		Damaged     bool
	}
)

const blockSize = 64 << 10

// A link is either end of the streams to and from a worker.
type link struct {
	*gob.Encoder
	*gob.Decoder
}

func newLink(r io.Reader, w io.Writer) link { return link{gob.NewEncoder(w), gob.NewDecoder(r)} }

// A worker reads one document at a time.
type worker struct {
	link
	end func() // may be called at any time, and again
	err error  // why it is of no more use
}

func startWorker(interruptible bool) *worker {
	if w := startProcess(); w != nil {
		return w
	}
	ctx, cancel := context.WithCancel(context.Background())
	requestsOut, requestsIn := io.Pipe()
	repliesOut, repliesIn := io.Pipe()
	context.AfterFunc(ctx, func() { _, _ = requestsOut.Close(), repliesIn.Close() })
	go func() {
		defer cancel()
		serve(ctx, newLink(requestsOut, repliesIn), cacheFolder(), interruptible, func(Options) {})
	}()
	return greet(newLink(repliesOut, requestsIn), cancel)
}

// greet waits until a worker has started, or failed to.
func greet(l link, end func()) *worker {
	var first reply
	w := &worker{link: l, end: end, err: l.Decode(&first)}
	if w.err == nil {
		w.err = first.err()
	}
	return w
}

func (w *worker) read(file *io.SectionReader, o Options) (Document, error) {
	w.err = w.Encode(request{file.Size(), o})
	block := make([]byte, blockSize)
	var ahead Document
	for w.err == nil {
		var r reply
		if w.err = w.Decode(&r); w.err != nil {
			break
		}
		switch {
		case r.Page != nil:
			ahead.Pages = append(ahead.Pages, *r.Page)
			continue
		case r.Attachment != nil:
			ahead.Attachments = append(ahead.Attachments, *r.Attachment)
			continue
		case !r.Asks:
			r.Document.Pages, r.Document.Attachments = ahead.Pages, ahead.Attachments
			return r.Document, r.err()
		}
		n, err := file.ReadAt(block, r.Block*blockSize)
		if err != nil && !errors.Is(err, io.EOF) {
			w.err = err
			return Document{}, err
		}
		w.err = w.Encode(block[:n])
	}
	return Document{}, errors.New("the PDF engine was stopped while it read the file: memory may have run out")
}

func (r reply) err() error {
	if r.Error == "" {
		return nil
	}
	if r.Damaged {
		return fault.WithHint(fault.Damagedf("%s", r.Error), r.Hint)
	}
	return fault.WithHint(errors.New(r.Error), r.Hint)
}

func failure(err error) reply {
	return reply{Error: err.Error(), Hint: fault.Hint(err), Damaged: fault.IsDamaged(err)}
}

// serve is a worker's side, until its link fails. It calls prepare before each document.
func serve(ctx context.Context, l link, cache string, interruptible bool, prepare func(Options)) {
	e, err := startEngine(ctx, cache, interruptible)
	if err != nil {
		_ = l.Encode(failure(err))
		return
	}
	defer e.close()
	var last reply
	for l.send(last) == nil {
		var r request
		if l.Decode(&r) != nil {
			return
		}
		prepare(r.Options)
		last = answer(e, io.NewSectionReader(&remoteFile{link: l}, 0, r.Size), r.Options)
	}
}

func (l link) send(r reply) error {
	for _, page := range r.Document.Pages {
		if err := l.Encode(reply{Page: &page}); err != nil {
			return err
		}
	}
	for _, file := range r.Document.Attachments {
		if err := l.Encode(reply{Attachment: &file}); err != nil {
			return err
		}
	}
	r.Document.Pages, r.Document.Attachments = nil, nil
	return l.Encode(r)
}

func answer(e *engine, file *io.SectionReader, o Options) (r reply) {
	defer func() {
		if p := recover(); p != nil {
			r = failure(fault.Damagedf("cannot be decoded, and may be damaged: %v", p))
		}
	}()
	document, err := e.read(file, o)
	if err != nil {
		return failure(err)
	}
	return reply{Document: document}
}

// A remoteFile is the file as a worker sees it. PDFium reads little at a time, here and there.
type remoteFile struct {
	link
	cached [256]struct {
		index int64
		data  []byte
	}
}

func (f *remoteFile) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		index := at / blockSize
		block := &f.cached[index%int64(len(f.cached))]
		if block.data == nil || block.index != index {
			block.index, block.data = index, nil
			if err := cmp.Or(f.Encode(reply{Asks: true, Block: index}), f.Decode(&block.data)); err != nil {
				return n, err
			}
		}
		if int(at%blockSize) >= len(block.data) {
			return n, io.EOF
		}
		n += copy(p[n:], block.data[at%blockSize:])
	}
	return n, nil
}
