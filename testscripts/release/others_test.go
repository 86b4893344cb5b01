package release_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/fixture"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

// next stands for the release to come, and so for today's code.
const next = "next"

// Each extraction must write the same bytes in every build since a release. They run in a
// copy of examples/, in order, and leave their files for later ones and for the queries.
// There is no PDF, since its engine takes most of a minute to start under qemu.
var extractions = []struct{ since, file, command string }{
	{"1.1", "hers.mp", "trigram --words submissions"},
	{"1.1", "his.mp", "trigram --words papers"},
	{"1.1", "letters.mp", "trigram doc.txt accents.txt page.html letter.docx"},
	{"1.1", "scaled.mp", "trigram --words -n 2 --scaled 4 papers"},
	{"1.1", "genomes.mp", "trigram --dna genomes"},
	{"1.1", "list.mp", "itemset --column email customers/ours.csv"},
	{"1.1", "columns.mp", "itemset --column 1 --column 2 --header customers/ours.csv"},
	{"1.1", "tables.mp", "itemset --column 1 --header tables/libreoffice.xlsx tables/libreoffice.ods tables/duckdb-zstd.parquet"},
	{"1.1", "hsv.mp", "imgfeat --features hsv pictures/found.jpg"},
	{"1.1", "local.mp", "imgfeat --features local pictures/found.jpg"},
	{"1.1", "pdq.mp", "imgfeat --features pdq pictures/found.jpg pictures/unreleased"},
	{"1.1", "formats.mp", "imgfeat --features hsv images/lossy.webp images/cmyk.jpg images/progressive.jpg images/tiles.tiff"},
	{"1.2", "trimmed.mp", "imgfeat --features local --trim pictures/screenshot.jpg"},
	{"1.1", "eye.mp", "irisextract eyes/probe.png"},
	{"1.1", "eyes.mp", "irisextract eyes/watchlist/person-2.png eyes/watchlist/person-3.png"},
	{"1.1", "whole.mp", "minhash -k 30 hers.mp"},
	{"1.1", "bits.mp", "minhash -k 100 --bits 4 hers.mp"},
	{"1.1", "fast.mp", "minhash --scheme fast genomes.mp"},
	{"1.1", "bottom.mp", "minhash --scheme bottom genomes.mp"},
	{"1.2", "her-bands.mp", "minhash --join 0.5 hers.mp"},
	{"1.2", "his-bands.mp", "minhash --join 0.5 his.mp hers.mp"},
	{"1.2", "people.mp", "matchkey --keys keys-1.txt people.csv"},
	{"1.3", "keys.txt", "matchkey --suggest --column given,surname,born,postcode people.csv"},
	{"1.3", "guarded.mp", "matchkey --keys keys.txt --guard 0.001 people.csv"},
}

// Each query must give the same rows whichever build plays each role. Alice's options
// that choose among the rows come after " | ".
var queries = []struct{ since, name, bob, alice string }{
	{"1.1", "sets", "his.mp", "hers.mp"},
	{"1.1", "padded", "--pad 100 --reveal-names his.mp", "--pad 64 hers.mp"},
	{"1.1", "sketches", "--reveal-size his.mp", "whole.mp"},
	{"1.1", "bits", "his.mp", "bits.mp"},
	{"1.1", "hamming", "--max-rotations 1 eyes.mp", "--rotations 1 eye.mp"},
	{"1.1", "sample", "eyes.mp", "--sample 25 --seed 3 eye.mp"},
	{"1.1", "items", "--reveal-items list.mp", "--items list.mp"},
	{"1.1", "sealed-set", "--sealed list.mp", "--sealed list.mp"},
	{"1.1", "sealed-sketch", "--sealed his.mp", "--sealed whole.mp"},
	{"1.1", "sealed-vector", "--sealed eyes.mp", "--sealed --rotations 1 eye.mp"},
	{"1.1", "yes-no", "--yes-no 0.12 pdq.mp", "--sealed pdq.mp"},
	// Each of these sets shares far more with itself than with the other, whatever the noise.
	{"1.1", "noise", "--noise 1 --max-records 2 hers.mp", "--sealed hers.mp | --by intersection --top 1 --fields a,b,method"},
	{"1.2", "join", "--join his-bands.mp", "--join her-bands.mp"},
	{"1.2", "match-keys", "--join people.mp", "--join people.mp"},
	{next, "fast-join", "--join --fast his-bands.mp", "--join --fast her-bands.mp"},
}

// The scripts find today's tools on PATH, and the other build's in $OTHER.
const (
	sameRecords = `"$OTHER"/$COMMAND -o other; cmp other "$FILE"`

	// Through a pipe, and by files with a state that the other build finishes.
	sameRows = `psica-alice --exec "psica-bob $BOB" $ALICE > want
		test "$(wc -l < want)" -gt 1
		psica-alice --exec "$OTHER/psica-bob $BOB" $ALICE | cmp - want
		"$OTHER/psica-alice" --exec "psica-bob $BOB" $ALICE | cmp - want
		"$OTHER/psica-alice" --request state $ASKING | psica-bob $BOB | psica-alice --finish state $ROWS | cmp - want
		psica-alice --request state $ASKING | psica-bob $BOB | "$OTHER/psica-alice" --finish state $ROWS | cmp - want`

	// A blind sketch takes two rounds, and so has no state.
	blindSketch = `psica-alice --blind-sketch 30 --exec "$OTHER/psica-bob hers.mp" hers.mp > rows
		"$OTHER/psica-alice" --blind-sketch 30 --exec "psica-bob hers.mp" hers.mp >> rows
		test "$(grep -c 'blind.1\.000000' rows)" = 4`

	preparedFiles = `psica-alice --exec "psica-bob his.mp" hers.mp > want
		psica-bob --prepare -o ours.keys his.mp
		"$OTHER/psica-bob" --prepare -o theirs.keys his.mp
		psica-alice --exec "$OTHER/psica-bob ours.keys" hers.mp | cmp - want
		psica-alice --exec "psica-bob theirs.keys" hers.mp | cmp - want`

	// A release before joins is refused, in either role, with the fix. So are batches, with nothing mixed.
	noJoins = `refused() { want=$1; shift; if "$@" > rows 2> said; then exit 1; fi; grep "$want" said; test ! -s rows; }
		refused 'hint: a join needs release 1.2' psica-alice --join --exec "$OTHER/psica-bob his-bands.mp" her-bands.mp
		refused 'hint: .*--join, which needs release 1.2' "$OTHER/psica-alice" --exec "psica-bob --join his-bands.mp" her-bands.mp
		refused 'hint: Bob needs release 1.2' psica-alice --batch 1 --exec "$OTHER/psica-bob his.mp" hers.mp`

	// A release before fast joins refuses one free of charge, and she is told the fix.
	noFastJoins = `rm -f ledger
		if psica-alice --join --fast --exec "$OTHER/psica-bob $BOB --max-queries 9/ever --ledger ledger his-bands.mp" her-bands.mp > rows 2> said; then exit 1; fi
		grep 'hint: a fast join needs release 1.3.*leave out --fast' said
		test ! -s rows
		test "$(cat ledger | wc -l)" -le 1`

	// Each kind of key gives the rows of the clear join, with the other build in either role.
	fastKinds = `for kind in "people.mp people.mp" "hers.mp hers.mp --reveal-items"; do
			set -- $kind
			jaccard --join "$1" "$2" > want
			psica-alice --join --fast --exec "$OTHER/psica-bob --join --fast --reveal-names ${3-} $2" "$1" | cmp - want
			"$OTHER/psica-alice" --join --fast --exec "psica-bob --join --fast --reveal-names ${3-} $2" "$1" | cmp - want
		done`

	// A job that either build has begun, the other finishes, and pays only for the rest.
	resumeFiles = `for pair in "$OTHER/psica-alice psica-alice" "psica-alice $OTHER/psica-alice"; do
			for job in "--join her-bands.mp his-bands.mp" "--sealed hers.mp his.mp"; do
				set -- $pair $job
				rm -f job ledger
				bob="psica-bob $3 --shard-key hers.mp --max-queries 3/ever --ledger ledger $5"
				"$1" "$3" --batch 1 --resume job --exec "$bob" "$4" > want
				"$2" "$3" --resume job --exec "$OTHER/$bob" "$4" 2> said | cmp - want
				test ! -s said
			done
		done`

	// An Alice who knows of no history sees his records as they are given. One who finishes a
	// numbered response says that she cannot.
	noHistory = `rm -f history
		psica-alice --exec "psica-bob --history history his.mp" hers.mp > rows
		psica-alice --exec "psica-bob hers.mp his.mp" hers.mp > want
		"$OTHER/psica-alice" --exec "psica-bob --history history hers.mp his.mp" hers.mp | cmp - want
		psica-alice --request state hers.mp | psica-bob --history history his.mp -o response
		if "$OTHER/psica-alice" --finish state response > rows 2> said; then exit 1; fi
		grep 'version 2' said
		rm state`

	// She has two records, so each budget is for two queries.
	oneLedger = `ask() { psica-alice --exec "$1 --max-queries 4/ever --ledger ledger --asker $2 his.mp" hers.mp > rows 2> said; }
		rm -f ledger
		for asker in ann ben; do
			ask "$OTHER/psica-bob" $asker
			ask psica-bob $asker
		done
		for bob in "$OTHER/psica-bob" psica-bob; do
			if ask "$bob" ann; then exit 1; fi
			grep 'too many queries' said
		done`
)

func TestOtherBuilds(t *testing.T) {
	path := "PATH=" + script.Build(t, "", script.Tools...) + string(filepath.ListSeparator) + os.Getenv("PATH")
	dir := samples(t)
	for _, e := range extractions {
		sh(t, dir, e.command+" -o "+e.file, path)
	}
	against := func(t *testing.T, version, bin string) {
		try := func(since, name, commands string, variables ...string) {
			if since <= version { // digits come before letters
				t.Run(name, func(t *testing.T) { sh(t, dir, commands, append(variables, path, "OTHER="+bin)...) })
			}
		}
		for _, e := range extractions {
			try(e.since, e.file, sameRecords, "COMMAND="+e.command, "FILE="+e.file)
		}
		for _, q := range queries {
			asking, rows, _ := strings.Cut(q.alice, " | ")
			try(q.since, q.name, sameRows, "BOB="+q.bob, "ALICE="+asking+" "+rows, "ASKING="+asking, "ROWS="+rows)
		}
		try("1.1", "blind", blindSketch)
		try("1.1", "prepared", preparedFiles)
		try("1.1", "ledger", oneLedger)
		try("1.2", "resume", resumeFiles)
		if version != next {
			try(version, "no-history", noHistory)
		}
		if version == "1.1" {
			try(version, "no-joins", noJoins)
		}
		if bob, old := map[string]string{"1.1": "", "1.2": "--join"}[version]; old {
			try(version, "no-fast-joins", noFastJoins, "BOB="+bob)
		}
		try(next, "fast-kinds", fastKinds)
	}
	for _, r := range releases(t)[1:] {
		t.Run(r.version, func(t *testing.T) { against(t, r.version, buildRelease(t, r)) })
	}
	t.Run("arm64", func(t *testing.T) { against(t, next, buildARM64(t)) })
}

// samples returns a copy of examples/, with files of more kinds.
func samples(t *testing.T) string {
	dir := t.TempDir()
	for folder, from := range map[string]string{
		".": "examples", "images": "internal/image/picture/testdata", "tables": "internal/read/table/testdata/written",
	} {
		rt.Must(0, os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(script.Root(t), from))))
	}
	for name, content := range map[string]string{
		"accents.txt": "Le caf\xe9 cr\xe8me est d\xe9j\xe0 pr\xeat, et les \xe9l\xe8ves pr\xe9f\xe8rent le th\xe9 \xe0 c\xf4t\xe9.\n",
		"page.html":   "<!doctype html><html><body><p>Stra&szlig;e <b>ΚΑΦΕΣ</b> 咖啡</p></body></html>",
		"letter.docx": fixture.DOCX("<w:p><w:r><w:t>Dear colleague, the foam has settled.</w:t></w:r></w:p>"),
		"people.csv":  people(),
		"keys-1.txt": "matchkey 1\ncolumn given: given\ncolumn surname: surname\ncolumn born: date\ncolumn postcode: address\n" +
			"key 1: given/surname + born\nkey 2: head1(given) + sorted(surname) + year-month(born)\nkey 3: tail3(given) + postcode\n",
	} {
		rt.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func people() string {
	given := strings.Fields("Ann Ben Chloé Dev Erin Farid Grace Hugo Inès Jon Kim")
	surnames := strings.Fields("Adams Brown Müller Diaz Evans Fox O'Hara Hill Ito Jones Khan Lee Moss")
	table := "given,surname,born,postcode\n"
	for i := range 60 {
		table += fmt.Sprintf("%s,%s,%d-%02d-%02d,%d\n", given[i%len(given)], surnames[i%len(surnames)], 1940+i, 1+i%12, 1+i%28, 2000+37*i)
	}
	return table
}
