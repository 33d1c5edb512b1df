#!/usr/bin/env bash
# MNIST: train on the 60,000 training digits, and score the 10,000 test digits.
# The corpus is --corpus, or $HWRKIT_CORPORA/mnist, or else it is downloaded.
#
#  e.g.: run.sh --systems "fcm_paper fcm_raw fcm_deskewed fcm_scaled"
#
#   --studies          also plot dev error against depth, template, threshold and alpha,
#                      and search for the template of fcm_searched
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=fcm_paper studies=false
source "$recipe/../utils/recipe.sh"
start_recipe studies "$@"

if stage 1 "Prepare the data"; then
  if ! find_corpus mnist; then
    corpus=$work/download
    "$recipe/local/download.sh" "$corpus"
  fi
  "$recipe/local/prepare.sh" "$corpus" "$work/data"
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

if $studies && stage 5 "Study the finite-context model's settings on dev"; then
  "$recipe/local/fcm_studies.sh" "$work/data" "$work/studies"
fi

if stage 6 "Results"; then
  show_results test
fi
