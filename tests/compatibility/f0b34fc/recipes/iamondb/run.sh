#!/usr/bin/env bash
# Lines of English from a pen on a whiteboard: IAM-OnDB, with the splits of its task 2.
# The corpus is --corpus or $HWRKIT_CORPORA/iamondb: a folder with train, dev and test, each a
# .jsonl.xz file, or a zip or a folder that is laid out as IAM-OnDB is.
#
#  e.g.: run.sh --nj 2 --systems "ctc best"
#
#   --texts DIR        *.txt and *.txt.xz for the language model; default: text/ beside the corpus.
#                      The lines are from the LOB corpus, so that must not be among them.
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=ctc texts=''
source "$recipe/../utils/recipe.sh"
start_recipe texts "$@"

if stage 1 "Prepare the data"; then
  find_corpus iamondb ||
    die "no corpus. Get IAM-OnDB from the University of Bern, split its lines into train, dev" \
      "and test, and give their folder as --corpus."
  prepare_lines_with_texts "$texts"
fi

if stage 2 "Train, and tune the search on dev"; then
  train_systems "$work/data/train" --dev "$work/data/dev_unseen"
fi

if stage 3 "Decode the test set, with the language model and without"; then
  decode_systems test
  decode_without_lm test
  analyse_systems test
  show_line_results test
fi

if stage 4 "Read it as other devices would give it, and as whole forms"; then
  for system in $systems; do
    run_local robustness.py "$work/exp/$system/final.mdl" "$work/data/test" | sed "s/$/, $system/"
  done
fi
