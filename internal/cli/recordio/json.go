package recordio

import (
	"encoding/hex"
	"encoding/json"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/pkg/record"
)

// jsonRecord is a record in full, under the keys of the msgpack form. JSON has
// no bytes, so a set whose items are not all text lists them in hexadecimal.
type jsonRecord struct {
	Version      int           `json:"espresso"`
	Kind         record.Kind   `json:"kind"`
	Name         string        `json:"name"`
	Recipe       string        `json:"recipe"`
	Columns      int           `json:"key_columns,omitempty"`
	ItemEncoding string        `json:"item_encoding,omitempty"`
	Items        []string      `json:"items,omitempty"`
	Scheme       record.Scheme `json:"scheme,omitempty"`
	K            int           `json:"k,omitempty"`
	Seed         *uint64       `json:"seed,omitempty"`
	Size         int           `json:"size,omitempty"`
	Values       []uint64      `json:"values,omitempty"`
	Alphabet     int           `json:"alphabet,omitempty"`
	Symbols      []int         `json:"symbols,omitempty"`
	Mask         []int         `json:"mask,omitempty"`
	Rotation     *jsonRotation `json:"rotation,omitempty"`
	MinOverlap   int           `json:"min_overlap,omitempty"`
	Threshold    float64       `json:"threshold,omitempty"`
	PDQ          string        `json:"pdq,omitempty"`
}

type jsonRotation struct {
	Ring  int `json:"ring"`
	Step  int `json:"step"`
	Range int `json:"range"`
}

func writeJSON(w io.Writer, r record.Record) error {
	f := r.Form()
	j := jsonRecord{Version: 1, Kind: f.Kind, Name: safetext.UTF8(r.Name), Recipe: r.Recipe, Columns: r.Columns}
	if f.Scheme != "" {
		j.Scheme, j.Seed, j.Size = f.Scheme, &f.Seed, r.Size()
	}
	switch {
	case r.Set != nil:
		j.setItems(r.Set)
	case r.Sketch != nil:
		j.K, j.Values = r.Sketch.K, r.Sketch.Values
	default:
		j.setVector(r.Vector)
	}
	var line strings.Builder
	enc := json.NewEncoder(&line)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(j); err != nil {
		return err
	}
	_, err := io.WriteString(w, safetext.JSON(line.String()))
	return err
}

func (j *jsonRecord) setItems(set *record.Set) {
	text := func(item []byte) string { return string(item) }
	for item := range set.All() {
		if !utf8.Valid(item) {
			j.ItemEncoding, text = "hex", hex.EncodeToString
			break
		}
	}
	for item := range set.All() {
		j.Items = append(j.Items, text(item))
	}
}

func (j *jsonRecord) setVector(v *record.Vector) {
	j.Alphabet, j.MinOverlap, j.Threshold = v.Alphabet, v.MinOverlap, v.Threshold
	for _, s := range v.Symbols {
		j.Symbols = append(j.Symbols, int(s))
	}
	j.Mask = make([]int, len(v.Mask))
	for i, valid := range v.Mask {
		if valid {
			j.Mask[i] = 1
		}
	}
	if v.Rotation.Ring > 0 {
		j.Rotation = new(jsonRotation(v.Rotation))
	}
	// A PDQ vector's symbols are the bits of the usual hash, most significant first.
	if strings.HasPrefix(j.Recipe, "imgfeat/") && strings.HasSuffix(j.Recipe, " pdq") && len(v.Symbols) == 256 {
		var hash [32]byte
		for i, bit := range v.Symbols {
			hash[i/8] |= bit << (7 - i%8)
		}
		j.PDQ = hex.EncodeToString(hash[:])
	}
}
