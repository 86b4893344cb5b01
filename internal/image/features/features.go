// Package features turns pictures, streams of them and lists of hashes into records.
package features

import (
	"fmt"

	"github.com/espresso-psi/espresso/internal/image/hsv"
	"github.com/espresso-psi/espresso/internal/image/keypoint"
	"github.com/espresso-psi/espresso/internal/image/pdq"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/pkg/record"
)

// The extractors, as --features and recipes name them.
const (
	HSV   = "hsv"
	Local = "local"
	PDQ   = "pdq"
)

const recipePrefix = "imgfeat/1 "

// Record returns a picture's features, with a recipe and no name.
func Record(p *picture.Picture, features string) (record.Record, error) {
	r := record.Record{Recipe: recipePrefix + features}
	var err error
	switch features {
	case HSV:
		r.Set = hsv.Set(p)
	case Local:
		r.Set, err = keypoint.Set(p)
	case PDQ:
		var hash pdq.Hash
		hash, err = pdq.Of(p)
		r.Vector = hash.Vector()
	default:
		err = fmt.Errorf("the features %q are not hsv, local or pdq", features)
	}
	if err != nil {
		return record.Record{}, err
	}
	return r, nil
}
