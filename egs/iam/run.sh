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
  [[ -z $texts || -d $texts ]] || die "$texts: is not a folder. Check --texts."
  lm_texts=()
  for text in "${texts:-$corpus/../text}"/*.txt{,.gz,.xz}; do
    [[ ! -f $text ]] || lm_texts+=("--lm-text=$text")
  done
  ((${#lm_texts[@]})) || say "no texts, so the language model learns from the transcripts alone"
  prepare_lines train "${lm_texts[@]}"
  prepare_lines dev
  prepare_lines test
  # Many dev lines repeat a text of the training set, and would flatter the language model.
  hwrkit subset-data-dir --unseen-in "$work/data/train" "$work/data/dev" "$work/data/dev_unseen"
fi

if stage 2 "Train, and tune the search on dev"; then
  train_systems "$work/data/train" --dev "$work/data/dev_unseen"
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
