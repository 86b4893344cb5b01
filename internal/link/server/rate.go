package server

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

// A Rate allows each client N records in any stretch of time as long as Period.
// The zero value allows any number. It is the value of a cli.GenericFlag.
type Rate struct {
	N      int
	Period time.Duration
}

// Set parses N/PERIOD, such as 100/day, 5/10m or 20/7d.
func (r *Rate) Set(text string) (err error) {
	const day = 24 * time.Hour
	count, period, _ := strings.Cut(text, "/")
	digits := strings.TrimRight(period, "abcdefghijklmnopqrstuvwxyz")
	unit, named := map[string]time.Duration{
		"": time.Second, "sec": time.Second, "second": time.Second, "m": time.Minute, "min": time.Minute, "minute": time.Minute,
		"h": time.Hour, "hour": time.Hour, "d": day, "day": day, "w": 7 * day, "week": 7 * day,
	}[strings.TrimSuffix(period[len(digits):], "s")]
	if r.Period, err = time.ParseDuration(period); err != nil && named && digits != period {
		var n uint64
		if n, err = 1, nil; digits != "" {
			n, err = strconv.ParseUint(digits, 10, 12)
		}
		r.Period = time.Duration(n) * unit
	}
	if err == nil {
		r.N, err = strconv.Atoi(count)
	}
	if err != nil || r.N < 1 || r.Period <= 0 {
		return errors.New("expected N/PERIOD, such as 100/day or 5/10m")
	}
	return nil
}

func (r Rate) String() string {
	if r.N == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%v", r.N, r.Period)
}

// A charge is the records of one query, counted against a client.
type charge struct {
	at      time.Time
	records int
}

// A ledger holds each client's charges for as long as they count.
type ledger struct {
	rate    Rate
	clients map[string][]charge
	sweepAt int // the number of clients at which the lapsed ones are next dropped
}

// take enters a charge, or says why the client cannot afford it.
func (l *ledger) take(client string, c charge) *protocol.Refusal {
	if l.rate.N == 0 {
		return nil
	}
	if len(l.clients) >= l.sweepAt {
		for other := range l.clients {
			l.drop(other, func(old charge) bool { return l.lapsed(old, c.at) })
		}
		l.sweepAt = 2*len(l.clients) + 64
	}
	l.drop(client, func(old charge) bool { return l.lapsed(old, c.at) })
	refusal := &protocol.Refusal{
		Code:    protocol.RateLimited,
		Message: fmt.Sprintf("too many queries: Bob's limit is %d records in %v", l.rate.N, l.rate.Period),
		Mend:    "send fewer records at a time, or ask Bob to raise --max-queries",
	}
	room := l.rate.N - c.records
	if room < 0 {
		return refusal
	}
	for _, old := range slices.Backward(l.clients[client]) {
		if room -= old.records; room < 0 {
			refusal.Mend = fmt.Sprintf("try again in %v", (old.at.Add(l.rate.Period).Sub(c.at) + time.Second).Truncate(time.Second))
			return refusal
		}
	}
	if l.clients == nil {
		l.clients = map[string][]charge{}
	}
	l.clients[client] = append(l.clients[client], c)
	return nil
}

func (l *ledger) lapsed(c charge, now time.Time) bool { return now.Sub(c.at) >= l.rate.Period }

// refund takes back the charge for a query that told its sender nothing.
func (l *ledger) refund(client string, c charge) {
	found := false
	l.drop(client, func(old charge) bool {
		first := !found && old == c
		found = found || first
		return first
	})
}

func (l *ledger) drop(client string, gone func(charge) bool) {
	if rest := slices.DeleteFunc(l.clients[client], gone); len(rest) > 0 {
		l.clients[client] = rest
	} else {
		delete(l.clients, client)
	}
}
