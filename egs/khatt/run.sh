#!/usr/bin/env bash
# Lines of Arabic from a part of KHATT, and Arabic and Persian manuscript pages from OpenITI.
# The corpus is --corpus or $HWRKIT_CORPORA/khatt: a clone of tella26/KHATT-Pilot-Arabic-ICS590,
# or the folder that holds it as khatt. Otherwise it is cloned. It is for research only.
#
#  e.g.: run.sh --systems "hmm ctc"
#
#   --pages DIR        a clone of OpenITI/aocp_ms_eval; default: openiti beside the corpus
#   --sentences DIR    a clone of Common Voice, for the language model; default: sentences beside the corpus
#   --minutes N        in which ctc learns those pages; default: 5
#   --epochs N         of the two short trainings that stage 6 compares; default: 8
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems=ctc pages='' sentences='' minutes=5 epochs=8
source "$recipe/../utils/recipe.sh"
source "$recipe/../utils/clone.sh"
start_recipe "pages sentences minutes epochs" "$@"
data=$work/data exp=$work/exp

if ! find_corpus khatt && ! find_corpus collections/khatt; then
  corpus=$work/collections/khatt
  clone_at https://github.com/tella26/KHATT-Pilot-Arabic-ICS590 e8b21cf430e1c5fa64f1b5bc346cf13321e2539b "$corpus"
  [[ $pages ]] ||
    clone_at https://github.com/OpenITI/aocp_ms_eval e3ddb0141b2263f264ef1ebf8cd4373ef02e8d5b "${corpus%/*}/openiti"
  [[ $sentences ]] ||
    clone_at https://github.com/skanderbenalaya/common-voice 26249db69c2db684e9629e61ef8d5dc353df11f5 "${corpus%/*}/sentences"
fi
[[ ! -d $corpus/khatt ]] || corpus=$corpus/khatt
[[ -z $pages || -d $pages ]] || die "$pages: is not a folder. Check --pages."
[[ -z $sentences || -d $sentences ]] || die "$sentences: is not a folder. Check --sentences."
pages=${pages:-$corpus/../openiti}
text=${sentences:-$corpus/../sentences}/server/data/ar/sentence-collector.txt

if stage 1 "Prepare the lines, and hold dev out of the training set by writer"; then
  [[ -f $text ]] || { say "$text is missing, so the language model learns from the transcripts alone" && text=; }
  run_local prepare_khatt.py ${text:+--sentences="$text"} "$corpus" "$data"
  # Many writers copied the same paragraphs, which would flatter the language model.
  for name in dev test; do
    hwrkit subset-data-dir --unseen-in "$data/train" "$data/$name" "$data/${name}_unseen"
  done
fi

if stage 2 "Train, and tune the search on dev"; then
  train_systems "$data/train" --dev "$data/dev_unseen"
fi

if stage 3 "Decode the test set, with the language model and without, and its new texts alone"; then
  decode_systems test
  decode_without_lm test
  decode_systems test_unseen
fi

if stage 4 "Results"; then
  analyse_systems test
  show_line_results test
  show_line_results test_unseen | sed 's/$/, on new texts/'
fi

[[ " $systems " == *" ctc "* ]] || exit 0

if stage 5 "Learn two thirds of the pages, and read the others from their images"; then
  if [[ -d $pages ]]; then
    run_local split_pages.py "$pages" "$work/pages"
    hwrkit train --from="$exp/ctc/final.mdl" --minutes="$minutes" "$work/pages/train" "$exp/pages/final.mdl"
    hwrkit evaluate --model="$exp/pages/final.mdl" "$work/pages/test"
  else
    say "$pages is missing, so there are no pages to read. Give --pages."
  fi
fi

if stage 6 "Compare a start from nothing with one from builtin:latin, on dev"; then
  for start in nothing latin; do
    options=(--minutes=600 --set=training.epochs="$epochs")
    [[ $start == nothing ]] || options+=(--from="builtin:$start")
    hwrkit train "${options[@]}" "$data/train" "$exp/from_$start/final.mdl"
    systems=from_$start decode_systems dev_unseen
  done
  systems="from_nothing from_latin" show_line_results dev_unseen
fi
