// Package bytesize reads and writes numbers of bytes as people do.
package bytesize

import (
	"errors"
	"fmt"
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

// About returns a number of bytes in round figures and powers of 1,000, as the speed
// of a link is given.
func About(n float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB"}
	for ; n >= 999.5 && len(units) > 1; n /= 1000 {
		units = units[1:]
	}
	if n < 9.95 && units[0] != "bytes" {
		return fmt.Sprintf("%.1f %s", n, units[0])
	}
	return fmt.Sprintf("%.0f %s", n, units[0])
}
