#!/usr/bin/env bash
# Make DATA/train and DATA/test from MNIST's four IDX files, plain or compressed.
#
# usage: prepare.sh CORPUS DATA
#
# If QMNIST's training labels lie beside them, they name the writers, and dev sets then hold
# whole writers.
set -euo pipefail
source "$(dirname -- "$0")/../../utils/step.sh"

parse_options "" 2 "$@"
corpus=${operands[0]} data=${operands[1]}

# Some copies have a dot in place of the second hyphen.
find_file() {
  local path
  for path in "$corpus/$1"[-.]"$2"{,.gz,.xz}; do
    if [[ -f $path ]]; then echo "$path"; return; fi
  done
  return 1
}

train=$(find_file train-images idx3-ubyte) || die "$corpus: lacks train-images-idx3-ubyte. Check --corpus."
test=$(find_file t10k-images idx3-ubyte) || die "$corpus: lacks t10k-images-idx3-ubyte. Check --corpus."
writers=$(find_file qmnist-train-labels idx2-int) || true

hwrkit prepare-data ${writers:+--writers "$writers"} "$train" "$data/train"
hwrkit prepare-data "$test" "$data/test"
