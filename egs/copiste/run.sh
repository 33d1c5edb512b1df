#!/usr/bin/env bash
# Pages of today's French from Copiste d'un jour: train from ALTO, and score lines and whole pages.
# The corpus is --corpus or $HWRKIT_CORPORA/copiste: a folder with train, dev and test, each a zip
# or a folder of pages with their ALTO or PAGE files.
#
#  e.g.: run.sh --nj 2
#
#   --also MODEL       a finished model to score beside the systems; default: builtin:latin
#   --pages-of SET     whose pages to read; default: test
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=ctc also=builtin:latin pages_of=test
source "$recipe/../utils/recipe.sh"
start_recipe "also pages-of" "$@"
find_corpus copiste || die "no corpus. Get banq-dcn/Copiste-d-un-jour, split its pages into" \
  "train, dev and test, and give their folder as --corpus."
pages=$(set_of_corpus "$pages_of")

# score_pages MODEL NAME: read the scans and the photos into WORK/exp/NAME, and print their scores.
score_pages() {
  local kind out
  for kind in scans photos; do
    out=$work/exp/$2/read_${pages_of}_$kind
    rm -rf -- "$out"
    "$steps/read.sh" --nj "$nj" --cmd "$cmd" --model "$1" --format alto "$work/$pages_of/$kind" "$out"
    echo "$2, $kind:"
    hwrkit evaluate --results="$out" "$work/$pages_of/${kind}_truth" | tee "$out/scores"
  done
}

if stage 1 "Cut the lines out of the pages, and make photos of the pages"; then
  for name in train dev test; do prepare_lines "$name"; done
  # Many writers copied the same notice, which would flatter the language model.
  hwrkit subset-data-dir --unseen-in "$work"/data/{train,dev,dev_unseen}
  run_local photograph.py "$pages" "$work/$pages_of"/{scans,photos}
fi

if stage 2 "Train, and tune the search on dev"; then
  train_systems "$work/data/train" --dev "$work/data/dev_unseen"
fi

if stage 3 "Decode the true lines of the test set"; then
  decode_systems test
  decode_without_lm test
  show_line_results test
fi

if stage 4 "Find the lines, and read whole pages"; then
  for system in $systems; do score_pages "$work/exp/$system/final.mdl" "$system"; done
  [[ -z $also ]] || score_pages "$also" "${also##*[:/]}"
fi
