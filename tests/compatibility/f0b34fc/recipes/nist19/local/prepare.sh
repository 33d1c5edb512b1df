#!/usr/bin/env bash
# Make DATA/{train,test}, and DATA/{fit,dev} for the learning curves, from SD19 or MNIST.
#
# usage: prepare.sh CORPUS DATA
#
# As in the paper, SD19's hsf_0 to hsf_3 give 19,500 digits a class to fit and 28,000 for dev,
# and hsf_7 is the test set.
set -euo pipefail
here=$(dirname -- "$0")
source "$here/../../utils/step.sh"

parse_options "" 2 "$@"
corpus=${operands[0]} data=${operands[1]}

shopt -s nullglob
idx_files=("$corpus"/train-images[-.]idx3*)
if ((${#idx_files[@]})); then
  say "SD19 is not given, so this uses MNIST, whose digits come from it"
  "$here/../../mnist/local/prepare.sh" "$corpus" "$data"
  hwrkit subset-data-dir --fraction 0.1 --rest "$data/fit" "$data/train" "$data/dev"
  echo "MNIST's test digits, not SD19's" >"$data/corpus"
  exit 0
fi

[[ ! -f $corpus/by_class.zip ]] || corpus=$corpus/by_class.zip
hwrkit prepare-data --format sd19 --only '3[0-9]/hsf_[0-3]' "$corpus" "$data/train"
hwrkit prepare-data --format sd19 --only '3[0-9]/hsf_7' "$corpus" "$data/test"
if (($(wc -l <"$data/train/text") >= 223000)); then
  hwrkit subset-data-dir --per-class 19500 --rest "$data/spare" "$data/train" "$data/fit"
  hwrkit subset-data-dir --count 28000 "$data/spare" "$data/dev"
else
  say "this is only a part of SD19, so an eighth of it is dev"
  hwrkit subset-data-dir --fraction 0.125 --rest "$data/fit" "$data/train" "$data/dev"
fi
echo "the digits of SD19's hsf_7" >"$data/corpus"
