package tool

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"
)

const (
	// quietFor is how long work may take before it shows progress.
	quietFor = time.Second
	redrawIn = 100 * time.Millisecond
	barWidth = 20
)

// screen keeps messages and results from being drawn over the progress bar.
var screen struct {
	sync.Mutex
	drawn int // the width of the bar that is showing, or 0
}

// overBar runs write, which prints to the terminal, with the bar out of the way.
func overBar(write func()) {
	screen.Lock()
	defer screen.Unlock()
	if screen.drawn > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", screen.drawn, "")
		screen.drawn = 0
	}
	write()
}

func say(text string) { overBar(func() { _, _ = os.Stderr.WriteString(text) }) }

// Progress shows how far long work has come, if stderr is a terminal. It draws
// its own line because the usual library links an HTTP stack, which would slow
// the start of every tool.
type Progress struct {
	what  string
	start time.Time
	next  time.Duration // since start, when it may next be drawn
	shown bool

	// The first report of the current phase, from which its pace is judged.
	total, firstDone int64
	firstAt          time.Duration
}

// NewProgress starts the clock on a piece of work.
func NewProgress(what string) *Progress {
	return &Progress{what: what, start: time.Now(), next: quietFor, shown: IsTerminal(os.Stderr)}
}

// Set says that done units out of total are behind; a new total starts a new phase.
// It is safe for concurrent use.
func (p *Progress) Set(done, total int64) {
	if !p.shown || done < 1 || done >= total {
		return
	}
	screen.Lock()
	defer screen.Unlock()
	elapsed := time.Since(p.start)
	if total != p.total {
		p.total, p.firstDone, p.firstAt = total, done, elapsed
	}
	if elapsed < p.next || done <= p.firstDone {
		return
	}
	p.next = elapsed + redrawIn
	share := float64(done) / float64(total)
	left := time.Duration(min((elapsed-p.firstAt).Seconds()*float64(total-done)/float64(done-p.firstDone),
		1e9)+1) * time.Second
	line := fmt.Sprintf("%s: %s [%-*s] %2d%%, %v left", name, p.what, barWidth, strings.Repeat("#", int(share*barWidth)),
		int(share*100), left)
	screen.drawn = max(screen.drawn, len(line))
	fmt.Fprintf(os.Stderr, "\r%-*s", screen.drawn, line)
}

// Close removes the bar.
func (p *Progress) Close() { overBar(func() {}) }
