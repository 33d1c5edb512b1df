#!/usr/bin/env bash
# Clone the collections of collections.txt that DIR lacks, each at its commit. That is about 10 GB.
#
# usage: clone_collections.sh [--host URL] DIR
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../../utils/step.sh"

host=https://github.com
parse_options host 1 "$@"
folder=${operands[0]}
while read -r name _ _ repository commit; do
  [[ $name != '#' && ! -d $folder/$name ]] || continue
  say "cloning $repository"
  draft=$folder/.$name.partial
  git init --quiet -- "$draft"
  git -C "$draft" fetch --quiet --depth=1 "$host/$repository" "$commit" </dev/null ||
    die "could not clone $host/$repository. Run this again, or put its files in $folder/$name."
  git -C "$draft" checkout --quiet --force FETCH_HEAD
  rm -rf -- "$draft/.git"
  mv -- "$draft" "$folder/$name"
done <"$here/collections.txt"
