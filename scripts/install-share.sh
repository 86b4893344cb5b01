#!/bin/sh
# Usage: install-share.sh BIN PREFIX
# Puts the manual, completions and examples under PREFIX/share. BIN holds tools
# that run on this machine, which print their own completions.
set -eu
umask 022
bin=$1 share=$2/share

for page in man/*.[157]; do
	mkdir -p "$share/man/man${page##*.}"
	install -m 644 "$page" "$share/man/man${page##*.}"
done

mkdir -p "$share/bash-completion/completions" "$share/zsh/site-functions" "$share/fish/vendor_completions.d"
for source in cmd/*; do
	tool=${source#cmd/}
	"$bin/$tool" --generate bash > "$share/bash-completion/completions/$tool"
	"$bin/$tool" --generate zsh > "$share/zsh/site-functions/_$tool"
	"$bin/$tool" --generate fish > "$share/fish/vendor_completions.d/$tool.fish"
done

mkdir -p "$share/doc/espresso"
cp -R README.md SECURITY.md CONTRIBUTING.md docs deploy examples "$share/doc/espresso"
chmod -R u=rwX,go=rX "$share/doc/espresso"
