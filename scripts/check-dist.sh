#!/bin/sh
# Builds this machine's packages twice, and runs the main pipeline from each way
# of installing, outside the checkout.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
system=$(go env GOOS)/$(go env GOARCH)

make -s build
go run ./scripts/dist "$system" > "$scratch/first"
go run ./scripts/dist "$system" | cmp - "$scratch/first"

dpkg-deb --extract dist/*.deb "$scratch/deb"
tar -xzf dist/*.tar.gz -C "$scratch"
make -s install DESTDIR="$scratch/make" PREFIX=/opt/espresso

for prefix in "$scratch/deb/usr" "$scratch"/espresso-* "$scratch/make/opt/espresso"; do
	(cd / && PATH=$prefix/bin:$PATH sh "$prefix/share/doc/espresso/examples/demo.sh") | grep -q 'grinding.txt.exact'
	man -M "$prefix/share/man" -w psica-alice > /dev/null
	echo "ok: ${prefix#"$scratch"/}"
done

make -s uninstall DESTDIR="$scratch/make" PREFIX=/opt/espresso
test -z "$(find "$scratch/make" -type f)"
