#!/bin/sh
# Tests the cryptography on each path of the arithmetic that this processor has,
# and says which it could not.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

tested='' untested=''

# check PATH TAGS GODEBUG tests one path, if those settings lead to it. A cached
# result could be that of another processor, so none is used.
check() {
	[ "$(go env GOARCH)" = amd64 ] && setting=$3 || setting=''
	go build -tags "$2" -o "$scratch/psica-bob" ./cmd/psica-bob
	version=$(GODEBUG=$setting "$scratch/psica-bob" --version)
	if [ "${version##*arithmetic: }" != "$1" ]; then
		untested="$untested $1"
		return
	fi
	echo "path $1"
	# shellcheck disable=SC2046 # one word for each package
	go test -count=1 -short -tags "$2" -exec "env GODEBUG=$setting" $(users)
	tested="$tested $1"
}

# users lists the arithmetic, and the packages under pkg/ that call it.
users() {
	echo ./internal/crypto/...
	go list -f '{{.ImportPath}} {{.Imports}}' ./pkg/... | awk '/internal\/crypto\/(ristretto|fastjoin)/ { print $1 }'
}

check avx512-ifma '' ''
check avx2 '' cpu.avx512f=off
check circl purego ''

echo "paths tested:$tested"
echo "paths that this processor cannot run:${untested:- none}"
# The portable path runs anywhere, so its absence is a fault of this script.
case $tested in *circl*) ;; *) exit 1 ;; esac
