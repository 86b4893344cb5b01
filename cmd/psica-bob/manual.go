package main

import "github.com/espresso-psi/espresso/internal/cli/tool"

const about = "Serves the records in the FILEs, or on stdin, to `psica-alice`. She learns how similar each of her " +
	"records is to each of his; he learns how many she has and their sizes. Without `--listen` he answers one query " +
	"on stdin and stdout, as under ssh. Holding sets, he also answers any sketch of them.\n\n" +
	"With no flag, one query can show Alice exactly which of her items he holds. Guard lists with `--noise`, and " +
	"sketches and irises with `--yes-no`. Every answer still tells her something, so give her a budget with " +
	"`--max-queries` and `--ledger`."

var examples = []tool.Example{
	{
		Purpose: "Say only whether a draft is close to any paper in a folder",
		Command: "trigram --words papers/ | minhash -k 400 --bits 4 | psica-bob --yes-no 0.3 \\\n" +
			"  --max-queries 500/ever --ledger ledger --listen 127.0.0.1:7000",
	},
	{
		Purpose: "Give each known partner ten noisy counts, ever",
		Command: "psica-bob --listen :7000 --key bob --allow partners.pub --noise 1 \\\n" +
			"  --max-queries 10/ever --ledger ledger --log queries.jsonl customers.mp",
	},
	{
		Purpose: "Look at a request that came by mail, and then answer it",
		Command: "psica-bob --noise 1 --inspect customers.mp < request\n" +
			"psica-bob --noise 1 --max-queries 3/ever --ledger ledger --asker acme \\\n" +
			"  customers.mp -o response < request",
	},
}

var sections = []tool.Section{
	{Title: "What Alice learns", Text: "With `--yes-no T` she learns only whether each pair passes his threshold. " +
		"It is for vectors and b-bit sketches; holding sets, he sketches them to match hers, with the default scheme " +
		"and seed. He refuses a sketch too short to be safe, and names a length that will do. Vectors turn as far as " +
		"his first record says, or as `--max-rotations` allows. She also learns at how many rotations a " +
		"pair passes, and many records can feel out a match, so give her a budget. Holding sets, he takes any number of " +
		"bits, and with 1 bit a single sketch can pass for several candidates: serve stored 4-bit sketches.\n\n" +
		"With `--noise EPS` she learns the number of items that each pair of sets shares, give or take a few. Noise " +
		"averages out over many answers, so it needs a budget.\n\n" +
		"With `--sealed` she learns exact scores and nothing more, whatever program she runs. But she chooses her " +
		"records, and a record of one item tests whether he holds it.\n\n" +
		"With any of these three he refuses every other kind of query. An Alice on a two-way link then goes over to " +
		"a sealed query by herself, which uses up neither `--once` nor her budget. Unless he pads, a Bob who holds " +
		"sets shows their sizes to any query on sets."},
	{Title: "Joins", Text: "With `--join` he serves key records, from `minhash --join T` or `matchkey`. For each key " +
		"that Alice sends she learns which of his records have it: their numbers, and with `--reveal-names` their names. " +
		"She learns nothing of the others. Each guess of hers is tried against all his records, so a key is only as " +
		"secret as it is hard to guess. A budget of N records, with L keys to a record, allows N times L guesses.\n\n" +
		"With plain sets the keys are the items themselves. He cannot check how many records she has, so only " +
		"`--max-items` bounds her guesses in one query. A key that more than 1,000 of his records have is left out, " +
		"with a warning.\n\n" +
		"With `--fast` he also answers fast joins, which give the same rows for far less work. A changed program gets about " +
		"twice the guesses from each, and each is charged at least 704 keys. His answer waits in `TMPDIR` until her request has arrived."},
	{Title: "Histories", Text: "With `--history FILE` he knows each record by a hash of its content, and with " +
		"`--reveal-names` of its name too. It keeps its number for good, and a new or edited one gets the next. " +
		"`jaccard --describe --history FILE` shows them. An Alice with `--resume` then asks only about the pairs that she " +
		"lacks, and a limit of N means that no record of his is compared with more than N of hers. An edit renews that " +
		"one record's budget, she sees when records come and go, and a load of one record lets her ask about it alone.\n\n" +
		"A load that loses or copies over a tenth of the records, and more than 10, is refused. So are `--noise`, lists " +
		"from `itemset`, shards and prepared files. Charges made without this history count against every record."},
	{Title: "Budgets", Text: "`--max-queries` counts each of Alice's records, once her request has all arrived and " +
		"before any answer leaves. She is told what she has left. The asker is her TLS key, or else the name in `--asker`. Failing both it is her address when he " +
		"listens, with an IPv6 /64 as one address and all of loopback as one, and otherwise everyone shares one budget.\n\n" +
		"Without `--ledger` the counts survive a reload but not a restart. With it, each charge is on disk before " +
		"any answer leaves, and any number of Bobs may share the file. If it is damaged or cannot be written, he " +
		"answers nothing."},
	{Title: "Listening", Text: "Once he is ready he writes \"listening on HOST:PORT\" to stderr. After that he writes " +
		"there about connections that went wrong and about reloads, and on a terminal about every query.\n\n" +
		"`SIGHUP` reads the FILEs and the `--allow` lists again. If either is bad he keeps the old one; lists with no " +
		"keys shut everyone out. `SIGTERM` and `SIGINT` stop him once the running queries have ended, and a second " +
		"signal stops him at once."},
	{Title: "Prepared files", Text: "With a prepared file he does no work for his own items at query time. It holds " +
		"secret keys, so guard it like the records. It answers only unsealed queries in the form that it was made " +
		"from: prepare sketches to serve sketches, and give Alice the `--sample` and `--seed` of prepared vectors.\n\n" +
		"Serving it reuses its keys. Even an honest Alice can then tell which of his tags match in more than one of " +
		"her queries or records, and so, by varying her input, which of her items he holds. The keys and tags that " +
		"he makes when idle are used once, and give nothing away."},
	{Title: "The log", Text: "Each line has time, address, records and items (Alice's), served (his records), " +
		"seconds, and outcome, which is ok, refused or failed. Where they apply it has key, name (the key's comment), " +
		"asker, protocol, kind, charged (if that is not records), since, code, reason, and version, the SHA-256 of the collection's files joined together. It " +
		"never holds an item or a score.\n\n" +
		"A query's line is on disk before its answer leaves, and if it cannot be written he does not answer. An " +
		"answer that then fails to get through has a second line, with the same time. The file is opened anew for " +
		"each line, so it can be rotated at any time."},
}
