#!/usr/bin/env bash
# Rebuild the models that ship with hwrkit, as WORK/exp/{latin,digits}/final.mdl. digits needs latin.
# The corpus is --corpus or $HWRKIT_CORPORA: a folder with copiste, mnist, nist and text.
# Its iam and cheques, which are for research only, measure the models and never train them.
#
#  e.g.: run.sh --nj 2
#
#   --fonts DIR        where the fonts of local/fonts.txt are, or are to be downloaded to
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems="latin digits" fonts=''
source "$recipe/../utils/recipe.sh"
start_recipe fonts "$@"
data=$work/data exp=$work/exp fonts=${fonts:-$work/fonts}
find_corpus . || die "no corpora. Give their folder as --corpus."

wants() { [[ " $systems " == *" $1 "* ]]; }
latin_lines() {
  run_local latin_lines.py "${@:1:$#-1}" "$fonts" "$data/copiste_train" \
    "$corpus"/text/{pride-and-prejudice,sherlock-holmes}.txt "${@: -1}"
}
train() { before_training "$1" && "$steps/train.sh" --cmd "$cmd" --dev "$2" "$recipe/conf/$1.yaml" "$data/$1" "$3"; }

# measure SYSTEM SET SOURCE
measure() {
  [[ -e $3 ]] || { say "$3 is missing, so $1 is not measured on it" && return; }
  hwrkit prepare-data --kind=lines "$3" "$data/$2"
  "$steps/decode.sh" --nj "$nj" --cmd "$cmd" "$exp/$1/final.mdl" "$data/$2" "$exp/$1/decode_$2"
  systems=$1 show_line_results "$2" | sed "s/$/ on $2/"
}

if stage 1 "Prepare the fonts and the real data"; then
  "$recipe/local/download_fonts.sh" "$fonts"
  for name in train dev; do hwrkit prepare-data "$corpus/copiste/$name.zip" "$data/copiste_$name"; done
  hwrkit subset-data-dir --unseen-in "$data"/copiste_{train,dev,dev_unseen}
  hwrkit prepare-data "$corpus/mnist/train-images-idx3-ubyte.gz" "$data/mnist"
  hwrkit prepare-data "$corpus/nist/train.zip" "$data/nist"
fi

if wants latin && stage 2 "Generate lines of English, and train latin's network on them and Copiste"; then
  latin_lines "$data/latin"
  train latin "$data/copiste_dev_unseen" "$exp/latin_network"
fi

if wants latin && stage 3 "Go on with more of the real lines, and add a model of both languages"; then
  latin_lines --lines=4500 --repeats=2 "$data/latin_end"
  hwrkit train --from="$exp/latin_network/final.mdl" --set=training.{minutes=null,epochs=2,held_out=0} \
    "$data/latin_end" "$exp/latin/network.mdl"
  hwrkit train-lm --running-text --order=7 --max-ngrams=300000 "$data/latin_end.txt" "$exp/latin/lm.arpa"
  hwrkit add-lm --arpa="$exp/latin/lm.arpa" --dev="$data/copiste_dev_unseen" "$exp"/latin/{network,final}.mdl
fi

if wants digits && stage 4 "Generate strings of digits, and train digits"; then
  run_local digit_lines.py "$fonts" "$data"/{mnist,nist,copiste_train} "$exp/latin/final.mdl" "$data/digits"
  train digits "$data/digits_dev" "$exp/digits"
fi

if stage 5 "Measure them"; then
  if wants latin; then
    measure latin test "$corpus/copiste/test.zip"
    measure latin iam "$corpus/iam/test.zip"
  fi
  if wants digits; then
    measure digits test_digits "$corpus/mnist/t10k-images-idx3-ubyte.gz"
    measure digits cheques "$corpus/cheques/test.zip"
  fi
fi

if wants latin && [[ -e $corpus/iam ]] && stage 6 "Measure a copy of latin that learns one more hand"; then
  hwrkit prepare-data "$corpus/iam/train.zip" "$data/iam_train"
  run_local one_hand.py "$exp/latin/final.mdl" "$data/iam_train"
fi
