package record

import (
	"bytes"
	"strings"
)

// joint stands between the columns of a key in the items of itemset/1.
const joint = 0x1f

// KeyColumns returns the number of columns in the key of the list or table that
// r was made from, or 0 if that is not known. Keys of different numbers share no
// item, so such records should not be scored against each other.
//
// Where r.Columns is 0, the items of a set from itemset tell the number, if they
// all agree. That takes one pass over them.
func (r Record) KeyColumns() int {
	if r.Columns != 0 || r.Set == nil || r.Set.Len() == 0 || !strings.HasPrefix(r.Recipe, "itemset/1 ") {
		return r.Columns
	}
	if bytes.IndexByte(r.Set.data, joint) < 0 {
		return 1
	}
	joints := bytes.Count(r.Set.At(0), []byte{joint})
	for item := range r.Set.All() {
		if bytes.Count(item, []byte{joint}) != joints {
			return 0
		}
	}
	return joints + 1
}
