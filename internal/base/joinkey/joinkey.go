// Package joinkey reads and writes key records: sets whose recipe ends in
// " join=L", and whose items are each a position from 1 to L, a colon and a key.
// docs/reference/records.md describes them.
package joinkey

import (
	"strconv"
	"strings"
)

// MaxPositions is the most positions that a key record can have.
const MaxPositions = 1<<16 - 1

const suffix = " join="

// Recipe returns that of key records with the given number of positions.
func Recipe(base string, positions int) string { return base + suffix + strconv.Itoa(positions) }

// Positions returns L for the recipe of key records, and 0 for any other.
func Positions(recipe string) int {
	at := strings.LastIndex(recipe, suffix)
	if at < 0 {
		return 0
	}
	n, _ := strconv.ParseUint(recipe[at+len(suffix):], 10, 64)
	if n > MaxPositions {
		return 0
	}
	return int(n)
}

// AppendItem appends the item for a key at a position, which counts from 0. All the
// positions have one width, so items that are made in their order ascend.
func AppendItem(item []byte, position, positions int, key []byte) []byte {
	for p := position + 1; positions >= 10; p, positions = p/10, positions/10 {
		if p < 10 {
			item = append(item, '0')
		}
	}
	item = strconv.AppendInt(item, int64(position+1), 10)
	return append(append(item, ':'), key...)
}

// Split returns the position of an item, counting from 0, and its key. The position
// is negative if the item has none.
func Split(item []byte) (position int, key []byte) {
	for i, c := range item {
		if c == ':' {
			return position - 1, item[i+1:]
		}
		if c < '0' || c > '9' || position > MaxPositions {
			break
		}
		position = 10*position + int(c-'0')
	}
	return -1, nil
}
