package budget

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Rate allows each asker N records in any stretch of time as long as Period.
type Rate struct {
	N      int
	Period time.Duration
}

// Ever is the Period of a limit that never lapses.
const Ever time.Duration = math.MaxInt64

// Set parses N/PERIOD, such as 100/day, 5/10m, 20/7d or 10/ever.
func (r *Rate) Set(text string) (err error) {
	const day = 24 * time.Hour
	count, period, _ := strings.Cut(text, "/")
	digits := strings.TrimRight(period, "abcdefghijklmnopqrstuvwxyz")
	unit, named := map[string]time.Duration{
		"": time.Second, "sec": time.Second, "second": time.Second, "m": time.Minute, "min": time.Minute,
		"minute": time.Minute,
		"h":      time.Hour, "hour": time.Hour, "d": day, "day": day, "w": 7 * day, "week": 7 * day,
	}[strings.TrimSuffix(period[len(digits):], "s")]
	r.Period, err = time.ParseDuration(period)
	switch {
	case period == "ever":
		r.Period, err = Ever, nil
	case err != nil && named && digits != period:
		var n uint64
		n, err = strconv.ParseUint(cmp.Or(digits, "1"), 10, 12)
		r.Period = time.Duration(n) * unit
	}
	if err == nil {
		r.N, err = strconv.Atoi(count)
	}
	if err != nil || r.N < 1 || r.Period <= 0 {
		return errors.New("expected N/PERIOD, such as 100/day, 5/10m or 10/ever")
	}
	return nil
}

func (r Rate) period() string {
	if r.Period == Ever {
		return "all"
	}
	return r.Period.String()
}

// Rates all apply at once.
type Rates []Rate

// Set adds a rate, as [Rate.Set] reads it.
func (rates *Rates) Set(text string) error {
	var r Rate
	if err := r.Set(text); err != nil {
		return err
	}
	*rates = append(*rates, r)
	return nil
}

func (rates Rates) String() string {
	var all []string
	for _, r := range rates {
		all = append(all, fmt.Sprintf("%d in %s", r.N, r.period()))
	}
	return strings.Join(all, ", ")
}

// Lasting reports whether any of them never lapses.
func (rates Rates) Lasting() bool {
	return slices.ContainsFunc(rates, func(r Rate) bool { return r.Period == Ever })
}
