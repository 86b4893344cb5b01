package ngram

import (
	"fmt"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/base/sysmemory"
)

// A watcher passes an input on to its collector, and notes what calls for advice.
type watcher struct {
	options    Options
	grams      collector
	characters int // counted only for short grams of characters, and only up to a point
	memory     *memoryWatch
}

func (w *watcher) Write(p []byte) (int, error) {
	const enough = 1 << 18
	if w.options.Unit == Char && w.options.N <= maxPacked && w.characters < enough {
		w.characters += utf8.RuneCount(p)
	}
	w.memory.check(w.grams.peak(), w.options)
	return w.grams.Write(p)
}

func (w *watcher) finish() (tally, error) {
	found, err := w.grams.finish()
	if err != nil {
		return nil, err
	}
	switch grams := w.grams.(type) {
	case *sequences:
		found.census().assembled = grams.areAssembled()
		if grams.areReads() && w.options.MinCount == 0 {
			w.options.Warn("it holds sequencing reads, whose errors lower every score: " +
				"add " + setting.MinCount.String() + " 2 to drop them, or " + setting.MinCount.String() + " 1 to keep them")
		}
	case *text: // which may be long, and have long since stopped giving new grams
		if short, ok := grams.grams.(*shortGrams); ok && w.characters >= max(10_000, 3*short.size) {
			w.options.Advise("is long, and long documents share most of their character trigrams, " +
				"related or not: try " + setting.Words.String())
		}
	}
	return found, nil
}

// A memoryWatch warns once of a set that will take a gigabyte, or half of the memory
// that there is. The system would end the process with no word of why.
type memoryWatch struct{ warned bool }

func (m *memoryWatch) check(peak int64, o Options) {
	const small, large = 64 << 20, 1 << 30
	if m.warned || peak < small || peak < min(large, sysmemory.Usable()/2) {
		return
	}
	m.warned = true
	scaled := max(1000, 10*o.Scaled)
	o.Warn(fmt.Sprintf("the set may take over %d MB of memory: add %v %d to keep one item in %[3]d",
		peak>>20, setting.Scaled, scaled))
}
