#!/usr/bin/env bash
# Amounts on bank cheques, from ORAND-CAR-B, read by a network that learns from them alone.
# The corpus is --corpus or $HWRKIT_CORPORA/cheques: a folder with train, dev and test, each a zip
# or a folder of images with a list of their texts.
#
#  e.g.: run.sh --systems ctc
#
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=ctc
source "$recipe/../utils/recipe.sh"
start_recipe "" "$@"

if stage 1 "Prepare the data"; then
  find_corpus cheques ||
    die "no corpus. Get ORAND-CAR-B of the ICFHR 2014 competition on digit strings, split it" \
      "into train, dev and test, and give their folder as --corpus."
  for name in train dev test; do prepare_lines "$name"; done
  hwrkit combine-data-dirs "$work"/data/{train_dev,train,dev}
fi

if stage 2 "Train on train and dev, but for a few amounts that fit the confidences"; then
  train_systems "$work/data/train_dev"
fi

if stage 3 "Decode the test set"; then
  decode_systems test
fi

if stage 4 "Tabulate the confusions, and the errors among the surest words"; then
  analyse_systems test
fi

if stage 5 "Results"; then
  show_line_results test
fi
