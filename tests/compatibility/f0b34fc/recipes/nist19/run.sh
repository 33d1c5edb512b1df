#!/usr/bin/env bash
# Discrete HMMs on NIST's digits: what is lost by learning block by block, without the old data?
# The corpus is --corpus or $HWRKIT_CORPORA/sd19: SD19's by_class, zipped or not. MNIST's folder
# serves too, and is used if there is no SD19.
#
#  e.g.: run.sh --systems "batch ensemble" --stop-stage 4
#
#   --orders N         of the data, for the learning curves; default: 5
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems="batch ensemble ibw iml" orders=5
source "$recipe/../utils/recipe.sh"
start_recipe orders "$@"

if stage 1 "Prepare the data"; then
  if ! find_corpus sd19 && ! find_corpus mnist; then
    corpus=$work/download
    "$recipe/../mnist/local/download.sh" "$corpus"
  fi
  "$recipe/local/prepare.sh" "$corpus" "$work/data"
fi

if stage 2 "Train"; then
  train_systems "$work/data/train"
fi

if stage 3 "Decode the test set"; then
  decode_systems test
fi

if stage 4 "Tabulate the confusions and draw the mistakes"; then
  analyse_systems test
fi

if stage 5 "Score after each block, and plot the learning curves, rejection and cost"; then
  confs=()
  for system in $systems; do confs+=("$recipe/conf/$system.yaml"); done
  hwrkit_python "$recipe/local/learning_curves.py" "$orders" "$work/data" "$work/curves" "${confs[@]}"
fi

if stage 6 "Results"; then
  say "these are $(<"$work/data/corpus")"
  show_results test
fi
