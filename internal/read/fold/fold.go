// Package fold brings text to the form in which it is compared: invisible
// characters dropped, then NFKC, then Unicode case folding.
package fold

import (
	"bytes"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Invisible reports whether r is a default-ignorable code point: a soft hyphen,
// a zero-width character, a direction mark, a variation selector and the like.
func Invisible(r rune) bool {
	if r < 0xad || unicode.Is(unicode.Prepended_Concatenation_Mark, r) || 0xfff9 <= r && r <= 0xfffb ||
		0x13430 <= r && r <= 0x13440 {
		return false
	}
	return unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// A trait is what Append knows of a code point.
type trait uint32

const (
	known  trait = 1 << 31
	starts trait = 1 << 30 // nothing before it affects it, or is affected by it
	simple trait = 1 << 29 // on its own it folds to the one code point in the low bits
	folded trait = 1<<21 - 1
)

// traits is filled as code points are met, so a run pays only for its own script.
var traits [1 << 16]atomic.Uint32

func traitOf(r rune) trait {
	if int(r) >= len(traits) {
		return findTrait(r)
	}
	t := trait(traits[r].Load())
	if t == 0 {
		t = findTrait(r)
		traits[r].Store(uint32(t))
	}
	return t
}

func findTrait(r rune) trait {
	text := utf8.AppendRune(nil, r)
	// A compatibility form, such as a half-width voicing mark, may decompose to
	// something that combines backwards though it does not itself.
	if Invisible(r) || !norm.NFKC.Properties(text).BoundaryBefore() ||
		!norm.NFKC.Properties(norm.NFKD.Bytes(text)).BoundaryBefore() {
		return known
	}
	out := appendSlowly(nil, text)
	if to, size := utf8.DecodeRune(out); size == len(out) {
		return known | starts | simple | trait(to)
	}
	return known | starts
}

// appendSlowly is the definition that Append follows.
func appendSlowly(dst, text []byte) []byte {
	if bytes.ContainsFunc(text, Invisible) {
		text = bytes.Map(func(r rune) rune {
			if Invisible(r) {
				return -1
			}
			return r
		}, text)
	}
	return append(dst, cases.Fold().Bytes(norm.NFKC.Bytes(text))...)
}

// A Folder folds text. The zero value is ready; it is not for concurrent use.
type Folder struct {
	// clusters remembers letters with their marks, which are most of the text in
	// some scripts and slow to normalise.
	clusters map[string]string
}

const maxClusters, maxClusterBytes = 1 << 14, 32

// Append appends the folded form of text, which is valid UTF-8, to dst.
func (f *Folder) Append(dst, text []byte) []byte {
	for len(text) > 0 {
		n := ASCIIPrefix(text)
		if n > 0 && n < len(text) {
			n-- // a mark may follow
		}
		dst = appendLower(dst, text[:n])
		dst, text = f.appendClusters(dst, text[n:])
	}
	return dst
}

// appendClusters folds text up to its next run of ASCII, and returns the rest.
func (f *Folder) appendClusters(dst, text []byte) (out, rest []byte) {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		t, end := traitOf(r), size
		for end < len(text) {
			next, n := utf8.DecodeRune(text[end:])
			if traitOf(next)&starts != 0 {
				break
			}
			end += n
		}
		if end == size && t&simple != 0 {
			dst = utf8.AppendRune(dst, rune(t&folded))
		} else {
			dst = f.appendCluster(dst, text[:end])
		}
		if text = text[end:]; len(text) > 1 && text[0]|text[1] < utf8.RuneSelf {
			break
		}
	}
	return dst, text
}

func (f *Folder) appendCluster(dst, cluster []byte) []byte {
	if out, ok := f.clusters[string(cluster)]; ok {
		return append(dst, out...)
	}
	start := len(dst)
	dst = appendSlowly(dst, cluster)
	if f.clusters == nil {
		f.clusters = map[string]string{}
	}
	if len(f.clusters) < maxClusters && len(cluster) <= maxClusterBytes {
		f.clusters[string(cluster)] = string(dst[start:])
	}
	return dst
}

// StablePrefix returns the length of the longest start of text whose folded form
// cannot be changed by whatever follows text.
func StablePrefix(text []byte) int {
	for end := len(text); end > 0; {
		r, size := utf8.DecodeLastRune(text[:end])
		end -= size
		if (r != utf8.RuneError || size > 1) && traitOf(r)&starts != 0 {
			return end
		}
	}
	return 0
}
