// Package tables_test tries itemset as a user would.
package tables_test

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/espresso-psi/espresso/internal/testkit/fixture"
	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func TestScripts(t *testing.T) {
	script.Run(t, []string{"itemset", "trigram", "minhash", "jaccard"}, map[string]script.Command{"encode": encode})
}

// encode ENCODING FROM TO writes a file again in an encoding.
func encode(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 3 {
		ts.Fatalf("usage: encode ENCODING FROM TO")
	}
	e, err := htmlindex.Get(args[0])
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(fixture.Encode(e, ts.ReadFile(args[1]))), 0o600))
}
