// Package core_test tries the spine of the toolkit as a user would: records,
// sketches, the two roles and every transport.
package core_test

import (
	"testing"

	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func TestScripts(t *testing.T) {
	script.Run(t, []string{"trigram", "minhash", "jaccard", "psica-alice", "psica-bob"}, nil)
}
