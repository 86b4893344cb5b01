package client

import (
	"net"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// termsOf returns those of a Bob with a record up to hi, and a secret unless that is "".
func termsOf(t *testing.T, hi int, secret string) (terms protocol.Terms) {
	bob := rt.Must(protocol.NewBob(records{rt.Range(0, hi)}, protocol.Config{}))
	if secret != "" {
		bob.MarkEdition([]byte(secret))
	}
	hers, his := net.Pipe()
	defer hers.Close()
	go func() { _, _ = bob.Answer(t.Context(), his, his, nil) }()
	alice := rt.Must(protocol.NewAlice(records{rt.Range(0, 1)}, protocol.Query{}))
	alice.Accepted = func(t protocol.Terms) error { terms = t; return nil }
	rt.Must(0, alice.Fetch(t.Context(), hers, hers, nil))
	return terms
}

func TestVersions(t *testing.T) {
	one, changed, otherKey, unmarked := termsOf(t, 1, "s"), termsOf(t, 2, "s"), termsOf(t, 1, "t"), termsOf(t, 1, "")
	for name, c := range map[string]struct {
		last          *protocol.Terms
		run           []protocol.Terms
		batches, bobs int
		warning, err  string
	}{
		"the same":                  {&one, []protocol.Terms{one, one}, 2, 1, "", ""},
		"changed since the last":    {&one, []protocol.Terms{changed, changed}, 2, 1, "have changed", ""},
		"another key than the last": {&one, []protocol.Terms{otherKey}, 1, 1, "cannot show", ""},
		"changed in the run":        {nil, []protocol.Terms{one, changed}, 2, 1, "", "between two batches"},
		"another Bob's":             {nil, []protocol.Terms{one, changed}, 2, 2, "", "not those of the other answers"},
		"another key in the run":    {nil, []protocol.Terms{one, otherKey}, 2, 1, "", "cannot show"},
		"no mark, and one query":    {nil, []protocol.Terms{unmarked}, 1, 1, "", ""},
		"no mark, and two":          {nil, []protocol.Terms{unmarked}, 2, 1, "", "does not show"},
	} {
		var warning, failure string
		v := versionCheck{terms: c.last, bobs: c.bobs, warn: func(message string) { warning += message }}
		v.earlier = func(protocol.Terms) []*protocol.Fetched { return []*protocol.Fetched{{Terms: *c.last}} }
		for n, terms := range c.run {
			first, err := v.take(terms, c.batches)
			if fault.IsRemote(err) {
				failure = err.Error()
			} else if err != nil || first != (n == 0) {
				t.Errorf("%s: query %d is the first: %v; %v", name, n, first, err)
			}
		}
		for got, want := range map[*string]string{&warning: c.warning, &failure: c.err} {
			if !strings.Contains(*got, want) || want == "" && *got != "" {
				t.Errorf("%s: %q, want %q", name, *got, want)
			}
		}
	}
}
