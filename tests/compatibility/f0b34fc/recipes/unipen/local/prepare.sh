#!/usr/bin/env bash
# Make DATA/{fit,dev,test} from one category of UNIPEN's Train-R01/V07, and DATA/train of fit and dev.
#
# usage: prepare.sh CORPUS CATEGORY DATA
#
# CORPUS is the .tgz, or a folder that holds it or its content.
set -euo pipefail
here=$(dirname -- "$0")
source "$here/../../utils/step.sh"

parse_options "" 3 "$@"
corpus=${operands[0]} category=${operands[1]} data=${operands[2]}

for archive in "$corpus"/train_r01_v07*.{tgz,tar.gz}; do
  [[ ! -f $archive ]] || corpus=$archive
done
hwrkit prepare-data --format unipen --only "$category" --drop-duplicates "$corpus" "$data/all"

subset() {
  hwrkit_python "$here/keys_of_set.py" "$data/all" "$1" >"$data/$1.keys"
  hwrkit subset-data-dir --keys "$data/$1.keys" --rest "$data/$3" "$data/$2" "$data/$1"
}
subset test all train
subset dev train fit
