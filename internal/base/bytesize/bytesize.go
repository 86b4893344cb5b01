// Package bytesize reads and writes numbers of bytes as people do.
package bytesize

import (
	"errors"
	"strconv"
	"strings"
)

// A Size is a number of bytes. Users write it
// as 4096, 64K, 500M, 2G or 1T, in powers of 1,024, with an optional B or iB.
type Size int64

const sizeUnits = "KMGT"

// Set parses a size.
func (s *Size) Set(text string) error {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	unit := 1.0
	for i, letter := range sizeUnits {
		if rest, ok := strings.CutSuffix(number, string(letter)); ok {
			number, unit = rest, float64(int64(1)<<(10*(i+1)))
			break
		}
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(n >= 0 && n*unit < 1<<62) {
		return errors.New("expected a size such as 500M or 8G")
	}
	*s = Size(n * unit)
	return nil
}

func (s Size) String() string {
	unit := ""
	for i := 0; i < len(sizeUnits) && s != 0 && s%1024 == 0; i++ {
		s, unit = s/1024, sizeUnits[i:i+1]
	}
	return strconv.FormatInt(int64(s), 10) + unit
}
