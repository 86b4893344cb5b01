// Package setting lets a message refer to a setting, which a Go caller knows by one
// name and the user of a command by another.
package setting

// A Setting prints as its name in Go or, in a command, as what the user types for it.
type Setting struct{ inGo, typed string }

// AsFlags is set by a command before it does anything else. Warnings and refusals pass
// through pkg/ as plain strings, so the choice has to be made where they are worded.
var AsFlags bool

func (s Setting) String() string {
	if AsFlags {
		return s.typed
	}
	return s.inGo
}

// If returns the setting's name if it is given, and otherwise "".
func (s Setting) If(given bool) string {
	if given {
		return s.String()
	}
	return ""
}

// Those of the two roles.
var (
	Noise       = Setting{"protocol.Config.Noise", "--noise"}
	AddNoise    = Setting{"setting protocol.Config.Noise", "--noise EPS"}
	YesNo       = Setting{"protocol.Config.YesNo", "--yes-no"}
	AddYesNo    = Setting{"setting protocol.Config.YesNo", "--yes-no T"}
	Pad         = Setting{"protocol.Config.Pad", "--pad"}
	RevealSize  = Setting{"protocol.Config.RevealSize", "--reveal-size"}
	MinItems    = Setting{"protocol.Config.MinItems", "--min-items"}
	MaxItems    = Setting{"protocol.Config.MaxItems", "--max-items"}
	MaxWork     = Setting{"protocol.Config.MaxWork", "--max-work"}
	MaxRecords  = Setting{"protocol.Config.MaxRecords", "--max-records"}
	Shard       = Setting{"protocol.Config.Shard", "--shard"}
	History     = Setting{"protocol.Config.History", "--history"}
	ServeSealed = Setting{"protocol.Sealed", "--sealed"}
	ServeJoin   = Setting{"protocol.Join", "--join"}
	ServeFast   = Setting{"protocol.FastJoin", "--fast"}
	AskFast     = Setting{"protocol.Query.Fast", "--fast"}
	ServeItems  = Setting{"protocol.Items", "--reveal-items"}
	AskSealed   = Setting{"protocol.Query.Sealed", "psica-alice --sealed"}
	AskJoin     = Setting{"protocol.Query.Join", "--join"}
	AskItems    = Setting{"protocol.Query.Items", "--items"}
	BlindSketch = Setting{"protocol.Query.BlindSketch", "--blind-sketch"}
	InBatches   = Setting{"in batches of", "with psica-alice --batch"}
)

// Those of a comparison, and of sketches.
var (
	Sample       = Setting{"similarity.Rule.Sample", "--sample"}
	AddSample    = Setting{"set similarity.Rule.Sample", "add --sample K"}
	Seed         = Setting{"similarity.Rule.Seed", "--seed"}
	Rotations    = Setting{"similarity.Rule.Rotations", "--rotations"}
	AskRotations = Setting{"ask with similarity.Rule.Rotations", "psica-alice --rotations"}
	Bands        = Setting{"minhash.Bands", "minhash --join"}
	Bits         = Setting{"minhash.Params.Bits", "minhash --bits"}
	ShortSketch  = Setting{"minhash.Params.K 400 minhash.Params.Bits 4", "minhash -k 400 --bits 4"}
	Scheme       = Setting{"minhash.Params.Scheme", "minhash --scheme"}
)

// Those of documents, images and irises.
var (
	Scaled      = Setting{"ngram.Options.Scaled", "--scaled"}
	MinCount    = Setting{"ngram.Options.MinCount", "--min-count"}
	Until       = Setting{"ngram.Options.Until", "--until"}
	KeepNumbers = Setting{"ngram.KeepNumbers", "--margin-numbers keep"}
	DropNumbers = Setting{"ngram.DropNumbers", "--margin-numbers drop"}
	Plain       = Setting{"ngram.Options.Plain", "--plain"}
	Words       = Setting{"ngram.Word", "--words"}
	Convert     = Setting{"first convert it with", "add --convert"}
	Conversion  = Setting{"conversion", "--convert"}
	AskPDQ      = Setting{"ask for imgfeat.PDQ", "pass --features pdq"}
	HSV         = Setting{"imgfeat.HSV", "--features hsv"}
	Trim        = Setting{"imgfeat.Options.Trim", "--trim"}
	Layout      = Setting{"iris.Options.Layout", "--layout"}
)

// Those of match keys.
var (
	FalseLinks = Setting{"matchkey.Goal.FalseLinks", "--false-links"}
	Kinds      = Setting{"matchkey.Goal.Kinds", "--kinds"}
	Columns    = Setting{"matchkey.Options.Columns", "--column"}
	Nulls      = Setting{"matchkey.Options.Nulls", "--null"}
	Dates      = Setting{"matchkey.Options.Dates", "--dates"}
	ID         = Setting{"matchkey.Options.ID", "--id"}
	Except     = Setting{"matchkey.Options.Except", "--except"}
	Whole      = Setting{"matchkey.Options.Whole", "--links"}
	Guard      = Setting{"matchkey.Keys.Guarded", "--guard"}
	Suggest    = Setting{"matchkey.Suggest", "--suggest"}
	JoinRows   = Setting{"the rows of a join in JSON", "what psica-alice --join --format json writes"}
)
