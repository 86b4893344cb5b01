// Package gram holds the rules that make items of folded text, for the package that
// gathers them into sets and the one that finds them again in a document.
package gram

import (
	"encoding/binary"
	"fmt"
	"math"
	"sync/atomic"
	"unicode"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/read/fold"
)

// A Recipe chooses items: runs of N units, of which one in Scaled is kept.
type Recipe struct {
	Unit      string // char, word or dna
	N, Scaled int
}

func (r Recipe) String() string {
	text := fmt.Sprintf("trigram/1 %s n=%d", r.Unit, r.N)
	if r.Scaled > 1 {
		text += fmt.Sprintf(" scaled=%d", r.Scaled)
	}
	return text
}

// A word goes on past a SoftHyphen that ends a line, and past any of AfterHyphen that follow.
const (
	SoftHyphen  = "\u00ad"
	AfterHyphen = " \t\r\n\v"
)

// A Role is what a code point of folded text is to a gram.
type Role uint32

// The roles.
const (
	Dropped  Role = iota + 1
	InWord        // a letter, mark or digit
	OwnWord       // one of a script that is written without spaces
	noneSuch Role = 0
)

// roles is filled as code points are met.
var roles [1 << 16]atomic.Uint32

// RoleOf returns the role of a code point of folded text.
func RoleOf(r rune) Role {
	if int(r) >= len(roles) {
		return findRole(r)
	}
	known := Role(roles[r].Load())
	if known == noneSuch {
		known = findRole(r)
		roles[r].Store(uint32(known))
	}
	return known
}

func findRole(r rune) Role {
	switch {
	// NFKC breaks up a long run of marks with an invisible one.
	case !unicode.In(r, unicode.L, unicode.M, unicode.N) || fold.Invisible(r):
		return Dropped
	case r == 'ー', r == '〆', unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana,
		unicode.Bopomofo, unicode.Yi, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tai_Le,
		unicode.New_Tai_Lue, unicode.Tai_Tham, unicode.Tai_Viet, unicode.Javanese, unicode.Balinese):
		return OwnWord
	}
	return InWord
}

// Ceiling returns the greatest Hash of an item that is kept, if one in so many is.
func Ceiling(scaled int) uint64 { return math.MaxUint64 / uint64(max(scaled, 1)) }

// Hash is part of every scaled recipe, and docs/reference/documents.md defines it. It shares no
// seed with a sketch, so a sketch of a sample is as good as any other.
func Hash(item []byte) (h uint64) {
	for ; len(item) > 8; item = item[8:] {
		h = HashPiece(h ^ binary.BigEndian.Uint64(item))
	}
	var last uint64
	for _, b := range item {
		last = last<<8 | uint64(b)
	}
	return HashPiece(h ^ last)
}

// HashPiece is Hash for an item of at most eight bytes.
func HashPiece(piece uint64) uint64 {
	s := splitmix.Stream(piece)
	return s.Next()
}
