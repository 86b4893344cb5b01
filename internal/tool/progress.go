package tool

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// quietFor is how long work may take before it shows progress.
const quietFor = time.Second

// screen keeps messages and results from being drawn over the progress bar.
var screen struct {
	sync.Mutex
	bar *progressbar.ProgressBar
}

// overBar runs write, which prints to the terminal, with the bar out of the way.
func overBar(write func()) {
	screen.Lock()
	defer screen.Unlock()
	if screen.bar != nil {
		_ = screen.bar.Clear()
	}
	write()
}

func say(text string) { overBar(func() { _, _ = os.Stderr.WriteString(text) }) }

// Progress shows how far long work has come, if stderr is a terminal.
type Progress struct {
	what  string
	start time.Time
	shown bool
}

// NewProgress starts the clock on a piece of work.
func NewProgress(what string) *Progress {
	return &Progress{what: what, start: time.Now(), shown: IsTerminal(os.Stderr)}
}

// Set says that done units out of total are behind. It is safe for concurrent use.
func (p *Progress) Set(done, total int64) {
	if !p.shown || total < 1 || time.Since(p.start) < quietFor {
		return
	}
	screen.Lock()
	defer screen.Unlock()
	const steps = 1000
	step := int(min(float64(done)/float64(total)*steps, steps-1))
	if screen.bar == nil {
		screen.bar = progressbar.NewOptions(steps,
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetDescription(name+": "+p.what),
			progressbar.OptionSetWidth(24),
			progressbar.OptionThrottle(100*time.Millisecond))
	}
	_ = screen.bar.Set(step)
}

// Close removes the bar.
func (p *Progress) Close() { overBar(func() { screen.bar = nil }) }
