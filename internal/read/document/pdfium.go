//go:build !nopdf

package document

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/klippa-app/go-pdfium"
	pdferrors "github.com/klippa-app/go-pdfium/errors"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"
	"github.com/klippa-app/go-pdfium/webassembly"
	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/read/container"
)

// engines holds PDFium, compiled from WebAssembly when the first PDF is met, by
// the memory that each document may take.
var engines struct {
	sync.Mutex
	byMemory map[int64]pdfium.Pool
}

func engine(memory int64) (pool pdfium.Pool, err error) {
	engines.Lock()
	defer engines.Unlock()
	if pool = engines.byMemory[memory]; pool != nil {
		return pool, nil
	}
	const pageSize = 64 << 10
	config := wazero.NewRuntimeConfig().WithMemoryLimitPages(uint32(memory / pageSize)).WithDebugInfoEnabled(false).
		WithCoreFeatures(api.CoreFeaturesV2 | experimental.CoreFeaturesExceptionHandling)
	// Compiling takes seconds, so the result is kept. A cache that cannot be written
	// or read costs only that time.
	if home, err := os.UserCacheDir(); err == nil {
		dir := filepath.Join(home, "espresso", "pdf")
		if cache, err := wazero.NewCompilationCacheWithDir(dir); err == nil {
			if pool, err = start(config.WithCompilationCache(cache)); err != nil {
				_ = os.RemoveAll(dir)
			}
		}
	}
	if pool == nil {
		if pool, err = start(config); err != nil {
			return nil, fmt.Errorf("the PDF engine did not start: %w", err)
		}
	}
	if engines.byMemory == nil {
		engines.byMemory = map[int64]pdfium.Pool{}
	}
	engines.byMemory[memory] = pool
	return pool, nil
}

func start(config wazero.RuntimeConfig) (pdfium.Pool, error) {
	ctx := experimental.WithCompilationWorkers(context.Background(), parallel.Workers())
	ctx = experimental.WithMemoryAllocator(ctx, experimental.MemoryAllocatorFunc(func(_, limit uint64) experimental.LinearMemory {
		return &heap{limit: limit}
	}))
	return webassembly.Init(webassembly.Config{
		Context:       ctx,
		MaxTotal:      -1,
		RuntimeConfig: config,
		FSConfig:      wazero.NewFSConfig(), // no files; the default is all of them
		Stdout:        io.Discard,
		Stderr:        io.Discard,
	})
}

// A heap is a sandbox's memory. It grows in a few large steps; by the runtime's
// many small ones, a bomb would take a minute to reach its limit.
type heap struct {
	memory []byte
	limit  uint64
}

func (h *heap) Reallocate(size uint64) []byte {
	if size > uint64(cap(h.memory)) {
		h.memory = append(hugepages.Make[byte](int(min(max(size, 4*uint64(cap(h.memory))), h.limit))), h.memory...)
	}
	h.memory = h.memory[:size]
	return h.memory
}

func (h *heap) Free() { h.memory = nil }

// readPages visits each page. Every document has a sandbox of its own, so none
// can affect how another is read.
func readPages(file *io.SectionReader, memory int64, visit func(pdfPage) error) error {
	pool, err := engine(memory)
	if err != nil {
		return err
	}
	sandbox, err := pool.GetInstanceWithContext(context.Background())
	if err != nil {
		return fmt.Errorf("the PDF engine did not start: %w", err)
	}
	defer sandbox.Close() //nolint:errcheck // It only frees memory.
	doc, err := sandbox.OpenDocument(&requests.OpenDocument{FileReader: file, FileReaderSize: file.Size()})
	switch {
	case errors.Is(err, pdferrors.ErrPassword):
		return fault.WithHint(errors.New("the PDF is locked with a password"), fault.Hint(container.ErrLocked))
	case errors.Is(err, pdferrors.ErrSecurity):
		return errors.New("the PDF is locked with a certificate or by rights management")
	case err != nil:
		return errors.New("the PDF is damaged, and cannot be opened")
	}
	count, err := sandbox.FPDF_GetPageCount(&requests.FPDF_GetPageCount{Document: doc.Document})
	if err != nil {
		return errors.New("the PDF is damaged: its pages cannot be counted")
	}
	for i := range count.PageCount {
		page, err := readPage(sandbox, doc.Document, i)
		if err != nil {
			return container.Exceeded(fmt.Sprintf("page %d of the PDF is damaged, or unpacks to more than", i+1), memory, "max-unpacked")
		}
		if err := visit(page); err != nil {
			return err
		}
	}
	return nil
}

func readPage(sandbox pdfium.Pdfium, doc references.FPDF_DOCUMENT, index int) (pdfPage, error) {
	page := requests.Page{ByIndex: &requests.PageByIndex{Document: doc, Index: index}}
	bounds, err := sandbox.FPDF_GetPageBoundingBox(&requests.FPDF_GetPageBoundingBox{Page: page})
	if err != nil {
		return pdfPage{}, err
	}
	loaded, err := sandbox.FPDFText_LoadPage(&requests.FPDFText_LoadPage{Page: page})
	if err != nil {
		return pdfPage{}, err
	}
	// Text beyond the edge of the page, as cropping leaves it, is not part of the document.
	box := bounds.Rect
	text, err := sandbox.FPDFText_GetBoundedText(&requests.FPDFText_GetBoundedText{
		TextPage: loaded.TextPage, Left: float64(box.Left), Top: float64(box.Top), Right: float64(box.Right), Bottom: float64(box.Bottom),
	})
	if err != nil {
		return pdfPage{}, err
	}
	_, err = sandbox.FPDFText_ClosePage(&requests.FPDFText_ClosePage{TextPage: loaded.TextPage})
	area := float64((box.Right - box.Left) * (box.Top - box.Bottom))
	return pdfPage{text.Text, len(text.Text) < stampSize && 2*pictureArea(sandbox, page) > area}, err
}

// pictureArea returns how much of a page its images cover.
func pictureArea(sandbox pdfium.Pdfium, page requests.Page) (covered float64) {
	objects, err := sandbox.FPDFPage_CountObjects(&requests.FPDFPage_CountObjects{Page: page})
	if err != nil {
		return 0
	}
	const image, form, mostObjects = 3, 5, 1000 // a form is how a stamping tool wraps the page under it
	for i := range min(objects.Count, mostObjects) {
		object, err := sandbox.FPDFPage_GetObject(&requests.FPDFPage_GetObject{Page: page, Index: i})
		if err != nil {
			return 0
		}
		kind, kindErr := sandbox.FPDFPageObj_GetType(&requests.FPDFPageObj_GetType{PageObject: object.PageObject})
		box, err := sandbox.FPDFPageObj_GetBounds(&requests.FPDFPageObj_GetBounds{PageObject: object.PageObject})
		if err == nil && kindErr == nil && (kind.Type == image || kind.Type == form) {
			covered += float64((box.Right - box.Left) * (box.Top - box.Bottom))
		}
	}
	return covered
}
