#!/usr/bin/env bash
# Download the fonts of fonts.txt into DIR, with npm. They are read as archives, and never installed.
#
# usage: download_fonts.sh DIR
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../../utils/step.sh"

parse_options "" 1 "$@"
folder=${operands[0]}
missing=()
while read -r name version _; do
  [[ $name == '#' || -f $folder/fontsource-$name-$version.tgz ]] || missing+=("@fontsource/$name@$version")
done <"$here/fonts.txt"

# Starting npm takes longer than a font does, and a broken download should lose only a few.
at_once=40
for ((first = 0; first < ${#missing[@]}; first += at_once)); do
  rm -rf -- "$folder/.partial"
  mkdir -p -- "$folder/.partial"
  (cd -- "$folder/.partial" && npm pack --loglevel=error "${missing[@]:first:at_once}" >/dev/null) ||
    die "npm could not download the fonts of $here/fonts.txt. Install npm, or give --fonts."
  mv -- "$folder"/.partial/*.tgz "$folder"
  rmdir -- "$folder/.partial"
done
