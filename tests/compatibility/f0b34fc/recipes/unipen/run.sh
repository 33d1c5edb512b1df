#!/usr/bin/env bash
# Pen-written digits from UNIPEN's Train-R01/V07, and words spelled with its letters, split by writer.
# The corpus is --corpus or $HWRKIT_CORPORA/unipen: its .tgz, or a folder with that or its content.
#
#  e.g.: run.sh --systems "snt_paper snt_paper_m6 snt words_grid words_snt"
#
#   --category 1c      lower case in place of the digits of 1a; give it its own --work
#   --texts DIR        Austen and Doyle, for the words; default: text/ beside the corpus
#   --studies          also plot compression against mixtures, and compare the searches for words
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems="snt_paper snt_paper_m6 snt" category=1a texts='' studies=false
source "$recipe/../utils/recipe.sh"
start_recipe "category texts studies" "$@"
source "$recipe/local/words.sh"

all_systems=$systems systems='' word_systems=()
for system in $all_systems; do
  if [[ $system == words_* ]]; then word_systems+=("$system"); else systems+=" $system"; fi
done

if stage 1 "Prepare the data"; then
  find_corpus unipen ||
    die "no corpus. Get Train-R01/V07 from the International Unipen Foundation, and give it as --corpus."
  [[ -z $systems ]] || "$recipe/local/prepare.sh" "$corpus" "$category" "$work/data"
  ((${#word_systems[@]} == 0)) || prepare_words
fi

if stage 2 "Train"; then
  train_systems "$work/data/train"
  for system in "${word_systems[@]}"; do train_words "$system"; done
fi

if stage 3 "Decode the test set"; then
  decode_systems test
  for system in "${word_systems[@]}"; do decode_words "$system" final.mdl decode_test; done
fi

if stage 4 "Tabulate the confusions and draw the mistakes"; then
  analyse_systems test
fi

if $studies && stage 5 "Study compression and the searches"; then
  [[ -z $systems ]] ||
    hwrkit_python "$recipe/local/compression_study.py" "$recipe/conf/snt_paper.yaml" "$work/data" "$work/studies"
  for system in "${word_systems[@]}"; do compare_searches "$system"; done
fi

if stage 6 "Results"; then
  systems=$all_systems show_results test
fi
