package cell

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// A timeOfDay is the time that follows a date.
type timeOfDay struct {
	known   bool
	seconds int // since midnight
	zone    zone
}

type zone uint8

const (
	noZone zone = iota
	utc
	local
)

var clockAndZone = regexp.MustCompile(`(?i)(?:^|[t\s,:_-])(\d\d?):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)?\s*([ap]\.?m\.?)?\s*` +
	`(z\b|utc|gmt)?\s*([+-]\d\d?(?::?\d\d)?)?\s*(?:\[.*\]|\(.*\)|\w+/\w+)?`)

// cutClock returns a date without any time that has colons.
func cutClock(value []byte) ([]byte, timeOfDay) {
	if bytes.IndexByte(value, ':') < 0 {
		return value, timeOfDay{}
	}
	for _, midnight := range []string{" 00:00:00", "T00:00:00", "T00:00:00Z", "T00:00:00.000Z", " 00:00:00.000"} {
		if day, cut := bytes.CutSuffix(value, []byte(midnight)); cut {
			return day, timeOfDay{known: true}
		}
	}
	at := clockAndZone.FindSubmatchIndex(value)
	if at == nil {
		return value, timeOfDay{}
	}
	group := func(i int) []byte { return value[max(at[2*i], 0):max(at[2*i+1], 0)] }
	t := timeOfDay{known: true}
	for i := 1; i <= 3; i++ {
		n, _ := strconv.Atoi(string(group(i))) // no seconds are 0
		t.seconds = 60*t.seconds + n
	}
	switch offset := group(6); {
	case len(group(4)) > 0, len(bytes.Trim(offset, "+-:0")) > 0:
		t.zone = local
	case len(group(5)) > 0 || len(offset) > 0:
		t.zone = utc
	}
	return slices.Concat(value[:at[0]], []byte{' '}, value[at[1]:]), t
}

const hour = 60 * 60

// beforeMidnight reports whether a time in UTC is that of midnight somewhere to the east.
// Noon is not taken so, since it is often put for a time that is not known.
func (t timeOfDay) beforeMidnight() bool { return t.zone != local && t.seconds > 12*hour }

// isZoneOffset reports whether a time is a whole number of hours from midnight, or as far as
// India, Nepal, Iran, Afghanistan, Burma or the middle of Australia are.
func (t timeOfDay) isZoneOffset() bool {
	return t.seconds%hour == 0 || t.seconds%60 == 0 && slices.Contains([]int{210, 270, 330, 345, 390, 570, 630}, 24*60-t.seconds/60)
}

func (d date) next() date {
	t := time.Date(d.year, time.Month(d.month), d.day+1, 0, 0, 0, 0, time.UTC)
	return date{t.Year(), int(t.Month()), t.Day()}
}
