#!/bin/sh
# Fails if a program written against pkg/ in the first release might not build today.
set -eu
version=v0.0.0-20261121134650-e1094eeca1b5
tool=$PWD/.cache/apidiff-$version
[ -x "$tool/apidiff" ] || GOBIN=$tool go install "golang.org/x/exp/cmd/apidiff@$version"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/old"
git archive "$(cat scripts/first-release)" | tar -x -C "$scratch/old"

module=$(go list -m) status=0
for folder in "$scratch"/old/pkg/*; do
	package=$module/pkg/${folder##*/}
	(cd "$scratch/old" && "$tool/apidiff" -w "$scratch/api" "$package")
	broken=$("$tool/apidiff" -incompatible "$scratch/api" "$package")
	if [ -n "$broken" ]; then
		printf '%s:\n%s\n' "$package" "$broken"
		status=1
	else
		echo "ok: $package"
	fi
done
exit $status
