package main

import "github.com/espresso-psi/espresso/internal/cli/tool"

const about = "Scores each record in FILE, or on stdin, against each that `psica-bob` serves. Bob sees no item and no " +
	"score. Sets give the exact Jaccard index, sketches an estimate, and vectors a distance, unless he allows only a " +
	"noisy count, or a yes or a no.\n\n" +
	"Bob is at the TCP address ADDR, or is run by the command CMD. Where there is no two-way connection, `--request` " +
	"writes the request to stdout and its keys to STATE, and `--finish` reads the response."

var examples = []tool.Example{
	{
		Purpose: "Search a collection with a short sketch",
		Command: "trigram --words doc.txt | minhash -k 400 --bits 4 |\n  psica-alice --sealed 127.0.0.1:7000",
	},
	{
		Purpose: "Find the near copies between two collections, and survive a cut",
		Command: "trigram --words ours/ | minhash --join 0.3 |\n  psica-alice --join --batch 1000 --resume job bob:7000",
	},
	{
		Purpose: "Compare exactly, over ssh",
		Command: "trigram doc.txt | psica-alice --sealed --exec 'ssh bob psica-bob --sealed papers.mp'",
	},
	{
		Purpose: "Ask by mail, and read the answer when it comes",
		Command: "psica-alice --sealed --request state list.mp -o request\npsica-alice --finish state response",
	},
	{
		Purpose: "Check an eye against a watch-list, over TLS",
		Command: "irisextract eye.bmp |\n  psica-alice --sealed --matches --key alice --peer bob.pub bob:7000",
	},
}

var sections = []tool.Section{
	{Title: "Sealed queries", Text: "In a sealed query she sends only ciphertexts, and can learn no more than Bob " +
		"allows. If he demands one and she gave no flag, she goes over to it by herself; with `--request` she cannot, " +
		"and his refusal says to add `--sealed`. She never falls back from a sealed query to another.\n\n" +
		"If he answers only yes or no, a row has no score, and the rotations are his. Use `--matches` to keep the " +
		"pairs that pass."},
	{Title: "Joins", Text: "`--join` is for key records, from `minhash --join T` or `matchkey`, and for plain sets if " +
		"Bob reveals items. A row's intersection is the number of keys that the pair shares. Bands also give an " +
		"estimate of jaccard, and match keys the field keys. With plain sets, `--items` lists what each pair shares. " +
		"A key that more than 1,000 of Bob's records have links nothing.\n\n" +
		"The response waits in a private file in `TMPDIR`, about 60 bytes for each key, until every connection has " +
		"closed. Only then does she open it.\n\n" +
		"With `--fast` the rows are the same, for far less work on large collections. Her privacy then rests on the " +
		"Ring-LPN assumption, and each query of key records is charged at least 704 keys."},
	{Title: "Long jobs", Text: "With `--batch N` a job is several queries, whose rows are those of one. Bob shows the " +
		"version of his collection with each, and answers from two versions are never mixed. A join is cut between its " +
		"keys' positions. She stops before she pays if his limit could never cover the job, or if she has no room for it.\n\n" +
		"With `--resume FILE` each answer is kept as it arrives, unopened. A later run asks only about what is " +
		"missing or new, and prints every row. If Bob's collection has changed, it warns and asks about everything again, " +
		"unless he keeps a history: then it asks only about his new records, and drops the rows of withdrawn ones. If " +
		"nothing is missing and he will not say whether it has changed, she warns and prints the rows that she has. " +
		"The file stays until you remove it.\n\n" +
		"With `--partial` she asks nothing, and need name no Bob. Where some keys of a join are missing, a pair shows " +
		"only those that were answered, and may have no row."},
	{Title: "Vectors", Text: "Unsealed, Bob sends a table for each record: 1.5 kB for a 4-bit sketch of 100 values, " +
		"12 kB for one of 400, and 180 kB for an iris. With `--sealed` the rows are the same, and he sends 64 bytes " +
		"for any sketch and 0.7 kB for an iris, after some hundreds of kilobytes for each of hers.\n\n" +
		"`--sample` compares only some positions, and is much less accurate. Unless `--threshold` is given, a sampled " +
		"pair's match is left empty where its interval reaches both sides of the extractor's threshold.\n\n" +
		"A pair whose masks overlap too little has no distance and is never a match."},
	{Title: "Several Bobs", Text: "Given several addresses, or `--exec` several times, she asks them all at once, and " +
		"fails if any fails. If they are the shards of a collection (`psica-bob --shard`), all must be there and serve " +
		"one version of it, and the rows are those that one Bob would give. Otherwise each b starts with its Bob's " +
		"address, or the number of his command.\n\n" +
		"For a join of key records they must all serve the same whole collection, and she deals the work among them."},
	{Title: "State files", Text: "STATE holds her secret keys until `--finish` has read the response. If its name is " +
		"used again before then, the earlier file moves to STATE.earlier-XXXXXXXX, where `--finish STATE` still finds " +
		"it. Remove those whose responses will never come."},
}
