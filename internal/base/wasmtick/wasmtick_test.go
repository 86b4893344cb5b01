package wasmtick

import (
	"context"
	"errors"
	"testing"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"
)

// counter exports f(n), which counts n down to 0 and returns 3. A constant in it looks
// like the start of a loop.
var counter = join([]section{
	{typeSection, 1, []byte{functionType, 1, i32, 1, i32}},
	{functionSection, 1, []byte{0}},
	{globalSection, 0, nil},
	{exportSection, 1, []byte{1, 'f', functionKind, 0}},
	{codeSection, 1, sized(nil, []byte{
		0, opLoop, noResult, 0x20, 0, opI32Const, 1, opI32Sub, 0x22, 0, 0x0d, 0, opEnd, opI32Const, opLoop, opEnd,
	})},
})

func TestAListenerHearsAndStopsALoop(t *testing.T) {
	ticking, err := Add(counter)
	if err != nil {
		t.Fatal(err)
	}
	ticks, stop := 0, errors.New("stop")
	hear := func(context.Context, api.Module, api.FunctionDefinition, []uint64, experimental.StackIterator) {
		ticks++
		if ticks > 10 {
			panic(stop)
		}
	}
	ctx := experimental.WithFunctionListenerFactory(t.Context(), experimental.FunctionListenerFactoryFunc(
		func(f api.FunctionDefinition) experimental.FunctionListener {
			if f.ExportNames()[0] != Function {
				return nil
			}
			return experimental.FunctionListenerFunc(hear)
		}))
	module, err := wazero.NewRuntime(ctx).Instantiate(ctx, ticking)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := module.ExportedFunction("f").Call(ctx, 4*turns); err != nil || got[0] != 3 || ticks != 4 {
		t.Errorf("got %v after %d ticks, %v", got, ticks, err)
	}
	if _, err := module.ExportedFunction("f").Call(ctx, 1<<30); !errors.Is(err, stop) {
		t.Errorf("the loop was not stopped: %v", err)
	}
}

// FuzzAdd checks that what Add returns is a module that it can read in turn.
func FuzzAdd(f *testing.F) {
	f.Add(counter)
	f.Fuzz(func(t *testing.T, module []byte) {
		if ticking, err := Add(module); err == nil {
			if _, err := Add(ticking); err != nil {
				t.Error(err)
			}
		}
	})
}
