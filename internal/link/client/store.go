package client

import (
	"io"
	"slices"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/spool"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// An answerStore keeps the answers that Alice has paid for, of one collection: in the resume
// file if there is one, and otherwise in temporary files. It is safe for concurrent use.
type answerStore struct {
	file *resumeFile // or nil
	bob  int         // the collection's place among those that she was given

	mu      sync.Mutex
	fresh   []*protocol.Fetched // those of this run
	shelves []*shelf
}

// answers returns those of this run, and those of earlier ones that are of the version.
func (s *answerStore) answers(version *protocol.Terms) []*protocol.Fetched {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil || version == nil {
		return s.fresh
	}
	return append(slices.Clone(s.fresh), s.file.earlier(*version)...)
}

// lastVersion returns the terms of the last answer of an earlier run, or nil.
func (s *answerStore) lastVersion() *protocol.Terms {
	if s.file == nil {
		return nil
	}
	return s.file.lastVersion(s.bob)
}

func (s *answerStore) close() {
	for _, shelf := range s.shelves {
		shelf.close()
	}
}

// A shelf takes answers one at a time. With no resume file, they stay in its one spool.
type shelf struct {
	store *answerStore
	spool *spool.File
}

func (s *answerStore) newShelf() *shelf {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.shelves = append(s.shelves, &shelf{store: s})
	return s.shelves[len(s.shelves)-1]
}

func (h *shelf) close() {
	if h.spool != nil {
		h.spool.Close()
		h.spool = nil
	}
}

// keep stores what fetch writes, as the answer about her records at the places.
func (h *shelf) keep(places []int, fetch func(spool io.Writer) error) (err error) {
	if h.spool == nil {
		if h.spool, err = spool.New(); err != nil {
			return err
		}
	}
	s, start := h.store, h.spool.Size()
	if err := fetch(h.spool); err != nil {
		return err
	}
	data := h.spool.From(start)
	if s.file != nil {
		defer h.close()
		if data, err = s.file.add(s.bob, places, data); err != nil {
			return err
		}
	}
	f, err := protocol.ReadFetched(data)
	if err != nil {
		return err
	}
	f.Places = places
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fresh = append(s.fresh, f)
	return nil
}
