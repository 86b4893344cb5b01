package recordio

import (
	"context"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Unify brings all the records, in place, to the form of the most reduced among
// them: sets become sketches if there is a sketch. The collections may not be empty.
func Unify(ctx context.Context, collections ...[]record.Record) error {
	model := collections[0][0]
	form, mixed := model.Form(), false
	for _, records := range collections {
		for _, r := range records {
			switch f := r.Form(); {
			case f == form:
			case minhash.CanDerive(f, form):
				mixed = true
			case minhash.CanDerive(form, f):
				model, form, mixed = r, f, true
			default:
				return mismatch(model, r)
			}
		}
	}
	if err := checkKeys(collections); err != nil || !mixed {
		return err
	}
	for _, records := range collections {
		err := parallel.Chunks(ctx, len(records), 16, func(lo, hi int) (err error) {
			for i := lo; i < hi && err == nil; i++ {
				records[i], err = minhash.Derive(ctx, records[i], form)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// checkKeys refuses keys of different numbers of columns, which share no item and
// so would score 0 whatever the tables hold.
func checkKeys(collections [][]record.Record) error {
	name, columns := "", 0
	for _, records := range collections {
		for _, r := range records {
			switch n := r.KeyColumns(); {
			case columns == 0:
				name, columns = r.Name, n
			case n != 0 && n != columns:
				return fault.WithHint(fmt.Errorf("%s and %s cannot be compared: one has a key of %s, and the "+
					"other of %s",
					name, r.Name, countColumns(columns), countColumns(n)),
					"give itemset the same number of --column options for both, in the same order; a list is "+
						"one column")
			}
		}
	}
	return nil
}

func countColumns(n int) string {
	if n == 1 {
		return "1 column"
	}
	return fmt.Sprintf("%d columns", n)
}

func mismatch(a, b record.Record) error {
	fa, fb := a.Form(), b.Form()
	why := fmt.Sprintf("one is a %s and the other a %s", fa, fb)
	switch {
	case fa.Recipe != fb.Recipe:
		why = fmt.Sprintf("their recipes differ: %q and %q", fa.Recipe, fb.Recipe)
	case fa.Scheme != "" && fb.Scheme != "":
		why = "their sketch parameters differ: " + why
	}
	return fault.WithHint(fmt.Errorf("%s and %s cannot be compared: %s", a.Name, b.Name, why),
		"make both in the same way, such as: "+recipe.Command(fa))
}
