package recordio

import (
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
)

// CheckJoin reports why records like r cannot be joined. If they are not to be, it
// warns of key records, whose scores by pairs are not those of what they were made from.
func CheckJoin(r record.Record, join bool) error {
	switch {
	case join && r.Set == nil:
		return fault.WithHint(fmt.Errorf("--join: %s is a %s, and a join is of key records or sets", r.Name, r.Form()),
			recipe.HowToJoin(r.Form()))
	case !join && joinkey.Positions(r.Recipe) > 0:
		tool.Warn(r.Name + " is a key record, so these scores count its keys, and are no measure of its content; add --join")
	}
	return nil
}

// WarnOfCrowdedKeys tells of the keys that a join leaves out.
func WarnOfCrowdedKeys(keys int, whose string) {
	if keys > 0 {
		tool.Warn(fmt.Sprintf("keys left out, since more than %d %s have each: %d; they link nothing, and count in no score",
			joinkey.MaxHolders, whose, keys))
	}
}
