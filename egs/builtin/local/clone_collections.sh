#!/usr/bin/env bash
# Clone the collections of collections.txt that DIR lacks, each at its commit. That is about 10 GB.
#
# usage: clone_collections.sh [--host URL] [--use lines|text|dev|test] DIR
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../../utils/step.sh"
source "$here/../../utils/clone.sh"

host=https://github.com use=''
parse_options "host use" 1 "$@"
folder=${operands[0]}
while read -r name its_use _ repository commit; do
  [[ $name != '#' && $its_use == "${use:-$its_use}" ]] || continue
  clone_at "$host/$repository" "$commit" "$folder/$name"
done <"$here/collections.txt"
