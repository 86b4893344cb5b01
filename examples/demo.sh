#!/bin/sh
# Bob serves three short papers on loopback, and Alice asks how much a draft
# resembles each. The tools must be on PATH; "make demo" sees to that.
set -eu
cd "$(dirname "$0")"
scratch=$(mktemp -d)
bob=
trap 'kill $bob 2>/dev/null; rm -r "$scratch"' EXIT

echo '$ trigram papers/ | psica-bob --sealed --reveal-names --listen 127.0.0.1:0 &'
: > "$scratch/stderr"
trigram papers/ | psica-bob --sealed --reveal-names --listen 127.0.0.1:0 2>> "$scratch/stderr" &
bob=$!
until address=$(sed -n 's/^listening on //p' "$scratch/stderr") && [ -n "$address" ]; do
	kill -0 $bob 2>/dev/null || { cat "$scratch/stderr" >&2; exit 1; }
	sleep 0.05
done
echo "listening on $address"

echo
echo "\$ trigram doc.txt | minhash -k 100 | psica-alice $address"
trigram doc.txt | minhash -k 100 | psica-alice "$address"

echo
echo "\$ trigram doc.txt | psica-alice $address"
trigram doc.txt | psica-alice "$address"
