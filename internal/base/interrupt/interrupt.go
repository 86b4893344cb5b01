// Package interrupt undoes what a tool has begun when a signal ends it: half-written
// files hold private data, and commands would run on with nobody to read them.
package interrupt

import (
	"container/list"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

var (
	lock    sync.Mutex // held from a signal until the process ends
	pending list.List  // of func()
	watch   = sync.OnceFunc(watchSignals)
)

// Guard calls begin, and if that succeeds, has undo called should the process be
// interrupted before release is. No signal is acted on while begin runs.
func Guard(begin func() error, undo func()) (release func(), err error) {
	watch()
	lock.Lock()
	defer lock.Unlock()
	if err := begin(); err != nil {
		return nil, err
	}
	entry := pending.PushBack(undo)
	return func() {
		lock.Lock()
		defer lock.Unlock()
		pending.Remove(entry)
	}, nil
}

// Yield does not return if the process is being ended. A caller that has seen something
// fail can so be sure that no undo caused it.
func Yield() {
	lock.Lock()
	defer lock.Unlock()
}

func watchSignals() {
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		lock.Lock()
		defer lock.Unlock()
		var undoing sync.WaitGroup
		for entry := pending.Front(); entry != nil; entry = entry.Next() {
			undoing.Go(entry.Value.(func()))
		}
		undoing.Wait()
		signal.Stop(caught)
		if self, err := os.FindProcess(os.Getpid()); err != nil || self.Signal(s) != nil {
			os.Exit(2)
		}
		time.Sleep(time.Second) // which only a program that catches the signal itself outlives
	}()
}
