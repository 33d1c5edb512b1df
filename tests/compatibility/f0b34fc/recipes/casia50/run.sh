#!/usr/bin/env bash
# Fifty Chinese characters from CASIA's HWDB, read by 2D-HMMs.
# The corpus is --corpus or $HWRKIT_CORPORA/casia50: a folder with train.zip and test.zip of
# <character>/<image>, or with .gnt files, loose or zipped.
#
#  e.g.: run.sh --nj 2 --systems "hmm1d_1x5 hmm2d_3x3 hmm2d_paper"
#
#   --classes FILE     the characters to keep; default for .gnt files: the paper's fifty
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=hmm2d classes=''
source "$recipe/../utils/recipe.sh"
start_recipe classes "$@"

if stage 1 "Prepare the data"; then
  find_corpus casia50 ||
    die "no corpus. Get HWDB 1.0 and 1.1 from CASIA's National Laboratory of Pattern" \
      "Recognition, and give their folder as --corpus."
  "$recipe/local/prepare.sh" --classes "$classes" "$corpus" "$work/data"
fi

if stage 2 "Train"; then
  train_systems "$work/data/train"
fi

if stage 3 "Decode the test set"; then
  decode_systems test
fi

if stage 4 "Tabulate the confusions, and draw the mistakes and the states"; then
  analyse_systems test
  draw_states test
fi

if stage 5 "Results"; then
  show_results test
fi
