#!/usr/bin/env bash
# Download the fonts of fonts.txt into DIR, with npm. They are read as archives, and never installed.
#
# usage: download_fonts.sh DIR
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../../utils/step.sh"

parse_options "" 1 "$@"
folder=${operands[0]}
mkdir -p -- "$folder/.partial"
while read -r name version _; do
  file=fontsource-$name-$version.tgz
  [[ $name != '#' && ! -f $folder/$file ]] || continue
  (cd -- "$folder/.partial" && npm pack --silent "@fontsource/$name@$version" >/dev/null) ||
    die "npm could not download @fontsource/$name@$version. Install npm, or give --fonts."
  mv -- "$folder/.partial/$file" "$folder"
done <"$here/fonts.txt"
rm -rf -- "$folder/.partial"
