//go:build !nopdf

package pdfengine

import (
	"context"
	"errors"
	"time"
	_ "unsafe" // for go:linkname

	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/espresso-psi/espresso/internal/base/wasmtick"
)

// pdfiumBinary is the module that go-pdfium embeds. It takes a changed one, but gives
// no other way to the original.
//
//go:linkname pdfiumBinary github.com/klippa-app/go-pdfium/internal/pdfium_wasm.Module
var pdfiumBinary []byte

var errLate = errors.New("the time is up")

// A clock stops any sandbox of an engine that has run for longer than its limit.
type clock struct {
	limit time.Duration
	epoch time.Time // before any sandbox started
}

// NewFunctionListener has the clock hear the function that wasmtick adds.
func (c clock) NewFunctionListener(f api.FunctionDefinition) experimental.FunctionListener {
	if names := f.ExportNames(); len(names) == 1 && names[0] == wasmtick.Function {
		return experimental.FunctionListenerFunc(c.tick)
	}
	return nil
}

// tick is first called as a sandbox starts, and keeps that time in it.
func (c clock) tick(_ context.Context, sandbox api.Module, _ api.FunctionDefinition, _ []uint64,
	_ experimental.StackIterator,
) {
	now, started := time.Since(c.epoch)+1, sandbox.ExportedGlobal(wasmtick.Note).(api.MutableGlobal)
	if started.Get() == 0 {
		started.Set(uint64(now))
	}
	if c.limit >= 0 && now-time.Duration(started.Get()) > c.limit {
		panic(errLate) // which the runtime makes the error of the call into the sandbox
	}
}
