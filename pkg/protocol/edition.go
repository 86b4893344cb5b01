package protocol

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A Shard is the part of a collection that one Bob serves: every Count-th record
// from the Index-th, counting from 1. The zero value is the whole collection.
type Shard struct{ Index, Count int }

// Holds reports whether the shard has the collection's record i, counting from 0.
func (s Shard) Holds(i int) bool { return s.Count == 0 || i%s.Count == s.Index-1 }

// place returns where the shard's record j stands in the collection.
func (s Shard) place(j int) int {
	if s.Count == 0 {
		return j
	}
	return j*s.Count + s.Index - 1
}

func (s Shard) validate() error {
	if s != (Shard{}) && (s.Index < 1 || s.Index > s.Count || s.Count > 1<<20) {
		return fmt.Errorf("there is no shard %d of %d", s.Index, s.Count)
	}
	return nil
}

// An Edition identifies one version of a whole collection. Shards of different
// editions would skip some records and repeat others. The zero value is unknown.
type Edition struct {
	Records int
	// Digest is a hash of the content. It is never sent, since with it Alice could
	// test guesses at leisure.
	Digest [sha256.Size]byte
}

// A mark is the name of a secret, and then a MAC of the digest under that secret.
const (
	markNameSize = 8
	markSize     = markNameSize + 16
)

// Shard returns the part of a collection that he serves.
func (b *Bob) Shard() Shard { return b.config.Shard }

// Edition returns that of his collection.
func (b *Bob) Edition() Edition { return b.config.Edition }

// MarkEdition lets Alice see whether his edition is that of another answer, of his or
// of another Bob who has the same secret. She must not know the secret, or be able to
// guess it. He may be given several, before he answers any query.
func (b *Bob) MarkEdition(secret []byte) { b.secrets = append(b.secrets, slices.Clone(secret)) }

func hashRecords(records []record.Record) [sha256.Size]byte {
	hash := sha256.New()
	out := record.NewWriter(hash)
	for _, r := range records {
		_ = out.Write(r) // they are valid, and a hash does not fail
	}
	_ = out.Flush()
	return [sha256.Size]byte(hash.Sum(nil))
}

// marks returns one for each secret, or none if he does not know his edition.
func (b *Bob) marks() []byte {
	digest := b.config.Edition.Digest
	switch {
	case len(b.secrets) > 0 && b.config.Shard.Count == 0 && b.digest != nil:
		digest = b.digest()
	case b.config.Edition.Records == 0:
		return nil
	}
	return b.marksOf(digest)
}

func (b *Bob) marksOf(digest [sha256.Size]byte) (all []byte) {
	for _, secret := range b.secrets {
		all = append(all, mark(secret, digest)...)
	}
	return all
}

func mark(secret []byte, digest [sha256.Size]byte) []byte {
	mac := func(label string, data []byte) []byte {
		h := hmac.New(sha256.New, secret)
		h.Write(append([]byte(label), data...))
		return h.Sum(nil)
	}
	name, tag := mac("espresso-psi-v1-shard", nil), mac("espresso-psi-v1-edition", digest[:])
	return slices.Concat(name[:markNameSize], tag[:markSize-markNameSize])
}

// SameEdition reports whether two shards are cut from one edition. That is not
// known if they have no secret in common and as many records in all.
func (t Terms) SameEdition(other Terms) similarity.Maybe[bool] {
	if t.History || other.History {
		return similarity.Maybe[bool]{Value: t.History == other.History && t.past.version == other.past.version, Known: true}
	}
	if t.total != 0 && other.total != 0 && t.total != other.total {
		return similarity.Maybe[bool]{Known: true}
	}
	for a := t.marks; len(a) >= markSize; a = a[markSize:] {
		for b := other.marks; len(b) >= markSize; b = b[markSize:] {
			if a[:markNameSize] == b[:markNameSize] {
				return similarity.Maybe[bool]{Value: a[:markSize] == b[:markSize], Known: true}
			}
		}
	}
	return similarity.Maybe[bool]{}
}

// Agrees reports whether two answers are on the same records, of one edition, and show the
// same of them, so that their rows can stand for those of one query. That is not known if
// they have no secret in common.
func (t Terms) Agrees(other Terms) similarity.Maybe[bool] {
	if !t.History && t.Records != other.Records || !t.showsAs(other) {
		return similarity.Maybe[bool]{Known: true}
	}
	return t.SameEdition(other)
}

func (t Terms) showsAs(other Terms) bool {
	return t.Shard == other.Shard && t.Padded == other.Padded && t.Noise == other.Noise && t.YesNo == other.YesNo && t.shown == other.shown
}

const digestSize = 16

// digests returns one for each mark of the version, with the settings that Agrees goes by. They
// tell any other Bob nothing.
func (t Terms) digests() (all []byte) {
	settings, _ := binary.Append(nil, binary.BigEndian, struct {
		Sizes, Names, Padded     bool
		Noise, Threshold         float64
		Rotations, Shard, Shards uint32
	}{
		t.shown.sizes, t.shown.names, t.Padded, t.Noise, t.YesNo.Value,
		uint32(t.shown.rotations), uint32(t.Shard.Index), uint32(t.Shard.Count),
	})
	for mark := range slices.Chunk([]byte(t.marks+t.past.version), markSize) {
		sum := sha256.Sum256(slices.Concat(settings, mark))
		all = append(all, sum[:digestSize]...)
	}
	return all
}
