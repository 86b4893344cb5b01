package client

import (
	"bytes"
	"cmp"
	"fmt"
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
	bob  source
	bobs int // who each fill a shelf
	warn func(message string)

	mu sync.Mutex
	// filed are the answers of this run that the file has, and loose the others.
	filed, loose []*protocol.Fetched
	shelves      []*shelf
}

// answers returns those of this run, and those of earlier ones that the version admits. The
// first is of that version.
func (s *answerStore) answers(version *protocol.Terms) []*protocol.Fetched {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := slices.Concat(s.filed, s.loose)
	if s.file == nil || version == nil {
		return all
	}
	all = append(all, s.file.earlier(*version)...)
	if n := slices.IndexFunc(all, func(f *protocol.Fetched) bool { return f.Terms.Agrees(*version).Value }); n > 0 {
		all[0], all[n] = all[n], all[0]
	}
	return all
}

// earlier returns the answers of earlier runs that the version admits, and that are about her records.
func (s *answerStore) earlier(version protocol.Terms) []*protocol.Fetched {
	if s.file == nil {
		return nil
	}
	return slices.DeleteFunc(s.file.earlier(version), func(f *protocol.Fetched) bool { return !aboutHers(f) })
}

// last returns the latest terms that an earlier run had of all his records, or nil.
func (s *answerStore) last() *protocol.Terms {
	return s.lastWhere(func(protocol.Terms) bool { return true })
}

// lastPaid returns the latest that admit any answer, or nil.
func (s *answerStore) lastPaid() *protocol.Terms {
	return s.lastWhere(func(t protocol.Terms) bool { return len(s.earlier(t)) > 0 })
}

// hasHistory reports whether he has ever shown her one.
func (s *answerStore) hasHistory() bool {
	return s.lastWhere(func(t protocol.Terms) bool { return t.History }) != nil
}

func (s *answerStore) lastWhere(suits func(protocol.Terms) bool) *protocol.Terms {
	if s.file == nil {
		return nil
	}
	return s.file.last(s.bob, suits)
}

// keepTerms takes a response that has only his terms. It goes in the file if it has numbers that
// differ from the last, so that a run that cannot reach him leaves out what he has withdrawn.
func (s *answerStore) keepTerms(kept []byte, last *protocol.Terms) (*protocol.Fetched, error) {
	data := io.NewSectionReader(bytes.NewReader(kept), 0, int64(len(kept)))
	f, err := protocol.ReadFetched(data)
	if err != nil || !f.Terms.History {
		return f, err
	}
	s.loose = append(s.loose, f)
	if !f.Terms.Agrees(*last).Value {
		_, err = s.file.add(s.bob, batch{}, data)
	}
	return f, err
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

// reserve makes sure of room for an answer of a size and, if they are to stay in the spool, for
// all that are left of its kind.
func (h *shelf) reserve(size float64, left int) error {
	if h.store.file == nil {
		return h.spool.Reserve(size * max(float64(left)/float64(h.store.bobs), 1))
	}
	return cmp.Or(h.spool.Reserve(size), h.store.file.reserve(size*float64(min(h.store.bobs, left))))
}

// keep stores what fetch writes, as the answer to a batch.
func (h *shelf) keep(b batch, fetch func(spool io.Writer) error) (_ *protocol.Fetched, err error) {
	if h.spool == nil {
		if h.spool, err = spool.New(); err != nil {
			return nil, err
		}
	}
	s, start := h.store, h.spool.Size()
	if err := fetch(h.spool); err != nil {
		return nil, err
	}
	data, list := h.spool.From(start), &s.loose
	if s.file != nil {
		if filed, err := s.file.add(s.bob, b, data); err != nil {
			s.warn(fmt.Sprintf("an answer that has been paid for will serve this run alone: %v", err))
		} else {
			data, list = filed, &s.filed
			if start == 0 {
				h.close()
			}
		}
	}
	f, err := protocol.ReadFetched(data)
	if err != nil {
		return nil, err
	}
	f.Places = b.Places
	s.mu.Lock()
	defer s.mu.Unlock()
	*list = append(*list, f)
	return f, nil
}
