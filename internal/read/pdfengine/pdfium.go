//go:build !nopdf

package pdfengine

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/klippa-app/go-pdfium"
	"github.com/klippa-app/go-pdfium/webassembly"
	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/wasmtick"
)

// engines holds PDFium, compiled from WebAssembly when the first PDF is met, by
// the limits on each document.
var engines struct {
	sync.Mutex
	byLimits map[Limits]pdfium.Pool
}

func engine(limits Limits) (pool pdfium.Pool, err error) {
	engines.Lock()
	defer engines.Unlock()
	if pool = engines.byLimits[limits]; pool != nil {
		return pool, nil
	}
	const pageSize = 64 << 10
	config := wazero.NewRuntimeConfig().WithMemoryLimitPages(uint32(limits.Memory / pageSize)).
		WithDebugInfoEnabled(false).WithCoreFeatures(api.CoreFeaturesV2 | experimental.CoreFeaturesExceptionHandling)
	// Compiling takes seconds, so the result is kept. A cache that cannot be written
	// or read costs only that time.
	if home, err := os.UserCacheDir(); err == nil {
		dir := filepath.Join(home, "espresso", "pdf")
		if cache, err := wazero.NewCompilationCacheWithDir(dir); err == nil {
			if pool, err = start(config.WithCompilationCache(cache), limits.Time); err != nil {
				_ = os.RemoveAll(dir)
			}
		}
	}
	if pool == nil {
		if pool, err = start(config, limits.Time); err != nil {
			return nil, fmt.Errorf("the PDF engine did not start: %w", err)
		}
	}
	if engines.byLimits == nil {
		engines.byLimits = map[Limits]pdfium.Pool{}
	}
	engines.byLimits[limits] = pool
	return pool, nil
}

func start(config wazero.RuntimeConfig, limit time.Duration) (pdfium.Pool, error) {
	binary, err := wasmtick.Add(pdfiumBinary)
	if err != nil {
		return nil, err
	}
	allocate := func(_, limit uint64) experimental.LinearMemory { return &heap{limit: limit} }
	ctx := experimental.WithCompilationWorkers(context.Background(), parallel.Workers())
	ctx = experimental.WithMemoryAllocator(ctx, experimental.MemoryAllocatorFunc(allocate))
	ctx = experimental.WithFunctionListenerFactory(ctx, clock{limit, time.Now()})
	return webassembly.Init(webassembly.Config{
		Context:       ctx,
		WASM:          binary,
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
