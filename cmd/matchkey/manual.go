package main

import "github.com/espresso-psi/espresso/internal/cli/tool"

const about = `Links two lists of people despite typing errors, with no third party. A key is a few columns, or parts of them,
that together single out a row. Bob chooses keys for his own table with ` + "`--suggest`" + `, and sends Alice the key file.
Each then writes records with ` + "`--keys`" + `, and a join gives a row for each pair that shares a key.`

var sections = []tool.Section{
	{Title: "Choosing keys", Text: `
Name every column that both parties have and that helps to tell people apart. ` + "`--suggest`" + ` writes about 26 keys, and
at most 32. It says how many rows seem to be duplicates, what share of its imagined copies the keys find, and how often a
stranger, who is not in the table, should get a link. It warns when the columns cannot tell the rows apart, and when a link
needs one of them. Where twins and namesakes are rare, some keys would link them; ` + "`--links`" + ` marks such links.

The key file is text that can be edited, and holds no values. Check the kind that it gives each column. A result names
the keys that agreed by their numbers there:

	matchkey 2
	column given: given
	column surname: surname
	column "date of birth": date
	key 1: given/surname + "date of birth"
	key 2: head3(given) + surname + year-month("date of birth")

Both parties must use the same keys, in the same order. Comments and the names of columns may differ.
Version 2 needs release 1.3. A file of version 1 gives the keys that it always gave, with a warning where it misreads a value.`},
	{Title: "Columns", Text: `
Where your table is laid out otherwise than the key file's, ` + "`--column`" + ` can make its columns:

	a+b+c       several as one; those of a date go year, month, day
	first(c)    the first word of one
	last(c)     its last word
	-           one that you lack; the keys without it still work

A real heading wins over these.`},
	{Title: "Guessing", Text: `
Each row of Alice's budget buys a guess for each key, and each guess is tried against all of Bob's rows. ` + "`--guard 0.001`" + `
leaves out the keys that over one blind guess in a thousand would hit, such as a common name with a date of birth, and says
what a budget can then open. It does not stop someone who has a list of real people, or who has opened a card and
guesses its other columns.`},
	{Title: "Links", Text: `
` + "`--links`" + ` takes what ` + "`psica-alice --join --format json`" + ` wrote, with the key file, the table and the options that made
her records. It writes every row and column of the table as CSV, and then link, verdict and reason. The verdict is sure, or
blank for a row with no link. It is review where a twin, a namesake, a tie or chance could explain what agreed, or where both
rows have an id and the two differ. An apostrophe goes before a cell that a spreadsheet would run as a formula.`},
	{Title: "Values", Text: `
Letter case, accents, punctuation and spaces make no difference, nor do a title before a name and a telephone number's
country code. A blank, or a placeholder such as ` + "`unknown`" + ` or 1900-01-01, gives none of the keys that need it, and a partial date gives those that it can. Dates
may be in any common spelling. Where a column does not show whether the day or the month comes first, it is refused
until ` + "`--dates`" + ` says.

A value of over 1,000 bytes counts as blank. A key that over 20 rows share is left out. A row with no key gets no record, and can never match. Both draw a warning,
as do blank and repeated ids.`},
	{Title: "Input and output", Text: `
Tables are read as ` + "`itemset`" + ` reads them: CSV, TSV, XLSX, ODS, JSON or Parquet, compressed or not, and others through
` + "`--convert`" + `. Input is the named files, folders and zip archives, or stdin. Together they are one table, so if any is
bad, nothing is written and the exit status is 2.

Without ` + "`--id`" + ` a record is called FILE:ROW, by its line in the file or its row in the sheet. Keys are not encrypted:
keep records as private as the table.`},
}

var examples = []tool.Example{
	{Purpose: "Bob chooses the keys, and sends Alice keys.txt",
		Command: "matchkey --suggest --column given,surname,born,postcode patients.csv -o keys.txt"},
	{Purpose: "He answers one join, of up to 5,000 records",
		Command: "matchkey --keys keys.txt --guard 0.001 --except optouts.txt --id patient patients.csv |\n" +
			"  psica-bob --join --reveal-names --max-queries 5000/ever --ledger ledger \\\n" +
			"    --key bob --allow alice.pub --listen :7000 --once"},
	{Purpose: "She learns which of her patients are his too",
		Command: "matchkey --keys keys.txt --column first,last,dob,zip --id mrn ours.xlsx |\n" +
			"  psica-alice --join --one-to-one --key alice --peer bob.pub --format json -o links.json bob:7000"},
	{Purpose: "She gets her table back, with the links",
		Command: "matchkey --keys keys.txt --column first,last,dob,zip --id mrn --links links.json ours.xlsx -o linked.csv"},
}
