#!/usr/bin/env bash
# All 3,755 common Chinese characters, as ink, from CASIA's OLHWDB.
# The corpus is --corpus or $HWRKIT_CORPORA/olhwdb: a folder of .pot files, loose or in archives.
#
#  e.g.: run.sh --nj 2 --systems "quick hmm2d best"
#
#   --classes FILE     the characters to keep; default: the first level of GB 2312
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=quick classes=''
source "$recipe/../utils/recipe.sh"
start_recipe classes "$@"

if stage 1 "Prepare the data"; then
  find_corpus olhwdb ||
    die "no corpus. Get OLHWDB 1.1 from CASIA's National Laboratory of Pattern Recognition," \
      "and give the folder of its .pot files or zips as --corpus."
  "$recipe/local/prepare.sh" --classes "$classes" "$corpus" "$work/data"
fi

if stage 2 "Train, and calibrate on dev"; then
  train_systems "$work/data/train" --dev "$work/data/dev"
fi

if stage 3 "Decode the test set"; then
  decode_systems test --nbest 10
fi

if stage 4 "Tabulate the confusions, and draw the mistakes"; then
  analyse_systems test
fi

if stage 5 "Results"; then
  show_results test
  for system in $systems; do
    printf '%s %s\n' "$(run_local among_ten.py "$work/exp/$system/decode_test")" "$system"
  done
fi
