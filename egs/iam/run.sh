#!/usr/bin/env bash
# Lines of English handwriting from the IAM database.
# The corpus is --corpus or $HWRKIT_CORPORA/iam: a folder with train, dev and test, each a zip or a
# folder of lines in any form that prepare-data reads.
#
#  e.g.: run.sh --nj 2 --systems "hmm ctc"
#
#   --texts DIR        *.txt and *.txt.xz for the language model; default: text/ beside the corpus.
#                      IAM's lines are from the LOB corpus, so that must not be among them.
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=ctc texts=''
source "$recipe/../utils/recipe.sh"
start_recipe texts "$@"

if stage 1 "Prepare the data"; then
  find_corpus iam ||
    die "no corpus. Get the IAM Handwriting Database from the University of Bern, split its" \
      "lines into train, dev and test, and give their folder as --corpus."
  prepare_lines_with_texts "$texts"
fi

if stage 2 "Train, and tune the search on dev"; then
  for system in $systems; do
    [[ $system == best ]] && start=(--from builtin:latin) || start=()
    systems=$system train_systems "$work/data/train" --dev "$work/data/dev_unseen" "${start[@]}"
  done
fi

if stage 3 "Decode the test set, with the language model and without"; then
  decode_systems test
  decode_without_lm test
fi

if stage 4 "Tabulate the confusions, and the errors among the surest words"; then
  analyse_systems test
fi

if stage 5 "Results"; then
  show_line_results test
fi
