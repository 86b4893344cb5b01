package main

import (
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
)

var sections = []tool.Section{
	{Title: "Documents", Text: `
A file's format and encoding are told from its content, not its name. Footnotes, tables, text boxes, headers and footers
count, as do the fields of a PDF form and the documents of a portfolio; comments, deleted text, scripts and styles do not.
Words that are disguised by look-alike letters of another script are read as they look, with a warning. A scan with no text, a locked
file and a format that is not listed above are refused. An unsure guess at an encoding is said on stderr. LaTeX is
plain text, unless ` + "`--convert`" + ` is given: then it goes to the converter.

Numbers in a PDF's margin are left out where they surely number its lines, as in a review copy. Where they may as well
number a list, they are kept, with a warning. ` + "`--margin-numbers drop`" + ` leaves those out too, and
` + "`--margin-numbers keep`" + ` keeps every number. Source code that starts with a tag may be read as a web page, with
a warning: give ` + "`--plain`" + ` for code.

Text is normalised by NFKC and case-folded, and only letters, marks and digits are kept. Runs of characters cross word
breaks. In scripts that are written without spaces, each character is a word.

Long documents in one language share most of their character trigrams, related or not. Compare those with
` + "`--words`."},
	{Title: "Bibliographies", Text: `
` + "`--until`" + ` takes a regular expression, in Go's syntax, and tries it on each line less the space around it. A
paragraph of a DOCX, ODT or HTML file is a line. The last line that matches is left out, with all that follows it,
appendices too. A warning says how many documents have no such line, and names any that loses more than half of its text.
It is not part of the recipe, so each side chooses for itself. The files of ` + "`--except`" + ` are read whole.`},
	{Title: "Passages", Text: `
With ` + "`--passages`" + `, give the same options and paths as made the records. It finds the shared phrases in your
documents, and joins those between which no phrase is known to differ. A row has ` + "`a`, `b`" + `, the number of
` + "`words`" + `, the ` + "`line`" + ` on which the passage starts, or in a PDF its ` + "`page`" + `, and its
` + "`text`" + ` as you wrote it. The pairs with the longest overlap come first. If there is no row, the exit status is 1.
If a document is missing or has changed, the rest are printed, and it is 2.

` + "`--format html`" + ` writes one page, with each passage marked in its context. That context is text which the other
side lacks, so keep the page, and send the rows. The page leaves out passages that fewer than three phrases support, and
shows only once any text that three or more documents on each side share. ` + "`--except`" + ` and ` + "`--until`" + `
can be added at this step, with no new query.`},
	{Title: "DNA", Text: `
A k-mer is a run of k bases. It and its reverse complement are one item, and none spans an N or two sequences.
Comparisons gain the field ` + "`ani`" + `, an estimate of the share of bases that two genomes have alike.

Each error in sequencing reads adds k-mers that occur once, and ` + "`--min-count 2`" + ` drops them. With
` + "`--merge`" + `, the count is over all the files. Reads made so can be compared with a genome made without it.
A warning says when it drops too much, as it does of an assembly.`},
	{Title: "Large inputs", Text: `
A set takes about 22 bytes of memory for each k-mer. ` + "`--scaled 1000`" + ` keeps one item in a thousand, and the
same ones in every file, so that scores can be estimated from them. Both sides must give the same number.`},
	extract.Section,
}

var examples = []tool.Example{
	{Purpose: "Compare two documents", Command: "trigram a.txt b.docx | jaccard"},
	{
		Purpose: "Find the papers in a folder that share passages",
		Command: "trigram --words papers/ | jaccard --threshold 0.1",
	},
	{
		Purpose: "Do the same for an archive, apart from the template's text",
		Command: "trigram --words --except template.pdf papers.zip | jaccard --threshold 0.1",
	},
	{
		Purpose: "Show the passages that a join with --items has found",
		Command: "trigram --words -n 8 --scaled 5 --passages items.json \\\n  --format html submissions/ -o report.html",
	},
	{Purpose: "Sketch a genome", Command: "trigram --dna ecoli.fna.gz | minhash -k 1000 --scheme fast -o ecoli.mp"},
	{
		Purpose: "Make one sampled set of a pair of read files",
		Command: "trigram --dna --scaled 1000 --min-count 2 --merge reads_1.fq.gz reads_2.fq.gz -o reads.mp",
	},
}
