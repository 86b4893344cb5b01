package pdfengine

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
)

// workerVariable makes a process a worker. Its value is the folder of the compiled engine.
const workerVariable = "ESPRESSO_PDF_WORKER"

var processes struct {
	ctx     context.Context // nil unless UseProcesses has been called
	cache   func() string
	running sync.RWMutex // each holds it for reading
}

// UseProcesses has PDFs read by copies of this program, and returns the function that ends
// them. It must come first in main, since in such a copy it does not return. A library
// cannot do this for its caller, whose start-up may not bear repeating.
func UseProcesses() (end func()) {
	if cache, isWorker := os.LookupEnv(workerVariable); isWorker {
		debug.SetGCPercent(400) // loading the engine makes much garbage
		given := debug.SetMemoryLimit(-1)
		serve(context.Background(), newLink(os.Stdin, os.Stdout), cache, false, func(o Options) {
			const engine = 128 << 20
			debug.SetMemoryLimit(min(2*o.Memory+engine, given))
		})
		os.Exit(0)
	}
	ctx, cancel := context.WithCancel(context.Background())
	processes.ctx = ctx
	removeScratch := func() {}
	processes.cache = sync.OnceValue(func() string {
		if dir := cacheFolder(); dir != "" {
			return dir
		}
		dir, remove, err := atomicfile.Scratch() // lest every worker compile the engine
		if err == nil {
			removeScratch = remove
		}
		return dir
	})
	return func() {
		cancel()
		processes.running.Lock() // for good
		removeScratch()
	}
}

// cacheFolder returns where the compiled engine is kept between runs, or "".
func cacheFolder() string {
	home, err := os.UserCacheDir()
	dir := filepath.Join(home, "espresso", "pdf")
	if err != nil || os.MkdirAll(dir, 0o700) != nil {
		return ""
	}
	return dir
}

// startProcess returns nil if there can be no worker process, as under an emulator.
func startProcess() *worker {
	program, err := os.Executable()
	if processes.ctx == nil || err != nil {
		return nil
	}
	processes.running.RLock()
	ctx, end := context.WithCancel(processes.ctx)
	cmd := exec.CommandContext(ctx, program)
	cmd.Env = append(os.Environ(), workerVariable+"="+processes.cache())
	cmd.SysProcAttr = endsWithParent()
	requests, requestsErr := cmd.StdinPipe()
	replies, repliesErr := cmd.StdoutPipe()
	started := requestsErr == nil && repliesErr == nil && cmd.Start() == nil
	go func() {
		defer processes.running.RUnlock()
		_ = cmd.Wait() // which returns at once if it never started
	}()
	if started {
		// Once the program has ended its workers, one that failed is not replaced.
		if w := greet(newLink(replies, requests), end); w.err == nil || ctx.Err() != nil {
			return w
		}
	}
	end()
	return nil
}
