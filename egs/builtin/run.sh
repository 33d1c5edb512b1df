#!/usr/bin/env bash
# Build the models that ship with hwrkit, as WORK/exp/{latin,digits,layout}/final.mdl.
# The corpus is --corpus or $HWRKIT_CORPORA: a folder with copiste, mnist and nist.
# Its iam, cheques and everyday, which are for research only, measure the models and never train them.
#
#  e.g.: run.sh --nj 2
#
#   --collections DIR  where those of local/collections.txt are, or are to be cloned to
#   --fonts DIR        where the fonts of local/fonts.txt are, or are to be downloaded to
#   --generated N      lines to generate, of which the numbers of digits and pages follow; default: 200000
set -euo pipefail
recipe=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
systems="latin digits layout" collections='' fonts='' generated=200000
source "$recipe/../utils/recipe.sh"
start_recipe "collections fonts generated" "$@"
data=$work/data exp=$work/exp texts=$work/text
collections=${collections:-$work/collections} fonts=${fonts:-$work/fonts}
find_corpus . || die "no corpora. Give their folder as --corpus."
[[ $generated =~ ^[1-9][0-9]+$ ]] || die "--generated is $generated. Use 10 or more."
pages=$work/pages everyday=$corpus/everyday

# The n-grams of each language's model, which keep all three models under 25 MB.
# `mul` is for all the other languages together.
declare -A ngrams=([en]=430000 [fr]=430000 [de]=170000 [es]=150000 [it]=150000 [pt]=150000 [mul]=80000)
generated_parts=4 # each with its own seed, so that --nj does not change them
copiste_weight=2 generated_weight=0.25 generated_page_weight=0.7

wants() { [[ " $systems " == *" $1 "* ]]; }
# collections_for USE FORMAT: print each such collection's name and weight, as printf would.
collections_for() { awk -v use="$1" -v format="$2\n" '$2 == use { printf format, $1, $3 }' "$recipe/local/collections.txt"; }
train() { before_training "$1" && "$steps/train.sh" --cmd "$cmd" --dev "$2" "$recipe/conf/$1.yaml" "$data/$1" "$3"; }

# built SYSTEM: name its model, or the one that ships if it is not among the systems.
built() { if wants "$1"; then echo "$exp/$1/final.mdl"; else echo "builtin:$1"; fi; }

# once OUTPUT SCRIPT ARGUMENT...: run a local script, unless these same scripts have made OUTPUT so.
once() {
  local inputs stamp=${1%/*}/.${1##*/}.made
  inputs=$({ cat "$recipe"/local/*.{py,txt} && echo "${@:2}"; } | cksum)
  [[ -e $1 && -f $stamp && $(<"$stamp") == "$inputs" ]] || { run_local "${@:2}" && echo "$inputs" >"$stamp"; }
}

# side_by_side FUNCTION ITEM...: call it on each item, in --nj processes.
side_by_side() {
  local lane number lanes=() items=("${@:2}")
  for ((lane = 0; lane < nj; lane++)); do
    for ((number = lane; number < ${#items[@]}; number += nj)); do "$1" "${items[number]}"; done &
    lanes+=($!)
  done
  for lane in "${lanes[@]}"; do wait "$lane"; done
}

prepare_real() { once "$data/real/$1" prepare_collection.py "$1" "$collections/$1" "$data/real/$1"; }

generate_part() {
  once "$data/generated/$1" latin_lines.py --seed="$1" --lines=$((generated / generated_parts)) \
    "$fonts" "$texts" "$data"/{papers,generated/"$1"}
}

# prepare_copiste SET NAME: make $data/NAME. Many of its writers copied the same notice, which
# would flatter the language model.
prepare_copiste() {
  once "$data/copiste_$1" prepare_collection.py --measure copiste "$corpus/copiste/$1.zip" "$data/copiste_$1"
  hwrkit subset-data-dir --unseen-in "$data"/{real/copiste,"copiste_$1","$2"}
}

# measure SYSTEM SET SOURCE
measure() {
  [[ -e $3 ]] || { say "$3 is missing, so $1 is not measured on it" && return; }
  [[ $3 == "$data/$2" ]] || hwrkit prepare-data --kind=lines "$3" "$data/$2"
  "$steps/decode.sh" --nj "$nj" --cmd "$cmd" "$exp/$1/final.mdl" "$data/$2" "$exp/$1/decode_$2"
  systems=$1 show_line_results "$2" | sed "s/$/ on $2/"
}

# learn_collection NAME COLLECTION ARGUMENT...: fine-tune a copy of latin, and measure it on those test pages.
learn_collection() {
  mkdir -p -- "$exp/$1"
  hwrkit train --from="$(built latin)" "${@:3}" "$exp/$1/final.mdl"
  echo "$1:"
  run_local strangers.py --segmenter="$(built layout)" "$exp/$1/final.mdl" "$pages/test/$2"
  run_local measure_search.py --segmenter="$(built layout)" --model="$exp/$1/final.mdl" "$exp/$1" "$pages/test/$2"
}

if stage 1 "Prepare the fonts, the texts and the real data"; then
  "$recipe/local/download_fonts.sh" "$fonts"
  "$recipe/local/clone_collections.sh" "$collections"
  once "$texts" texts.py "$collections" "$texts"
  mapfile -t names < <(collections_for lines %s)
  side_by_side prepare_real "${names[@]}"
  once "$data/papers" papers.py "$data/papers" "${names[@]/#/$collections/}"
  once "$data/real/copiste" prepare_collection.py copiste "$corpus/copiste/train.zip" "$data/real/copiste"
  once "$pages" choose_pages.py "$corpus/collections/pages.tsv" "$collections" "$pages"
  for folder in "$pages"/dev/*; do
    name=${folder##*/}
    once "$data/dev/$name" prepare_collection.py --measure "$name" "$folder" "$data/dev/$name"
  done
  prepare_copiste dev dev/copiste
  hwrkit combine-data-dirs "$data/latin_dev" "$data"/dev/*
fi

if wants latin && stage 2 "Generate lines, and train latin's network on them and the real ones"; then
  mapfile -t seeds < <(seq "$generated_parts")
  side_by_side generate_part "${seeds[@]}"
  mapfile -t parts < <(collections_for lines real/%s:%s && printf "generated/%s:$generated_weight\n" "${seeds[@]}")
  hwrkit combine-data-dirs "$data/latin" "${parts[@]/#/$data/}" "$data/real/copiste:$copiste_weight"
  train latin "$data/latin_dev" "$exp/latin_network"
fi

if wants latin && stage 3 "Add a model of each language, and fit the search and the confidences on dev"; then
  model=$exp/latin_network/final.mdl
  for code in "${!ngrams[@]}"; do
    lm=$exp/latin/lm/$code
    run_local language_text.py "$code" "$texts" "$data/real" "$lm.txt"
    hwrkit train-lm --running-text --order=7 --max-ngrams="${ngrams[$code]}" "$lm.txt" "$lm.arpa"
    hwrkit add-lm --language="$code" --arpa="$lm.arpa" "$model" "$exp/latin/untuned.mdl"
    model=$exp/latin/untuned.mdl
  done
  hwrkit calibrate-model "$model" "$data/latin_dev" "$exp/latin/final.mdl"
fi

if wants digits && stage 4 "Generate strings of digits, and train digits"; then
  hwrkit prepare-data "$corpus/mnist/train-images-idx3-ubyte.gz" "$data/mnist"
  hwrkit prepare-data "$corpus/nist/train.zip" "$data/nist"
  once "$data/digits" digit_lines.py --strings=$((generated / 2)) "$fonts" "$data"/{mnist,nist,real/copiste} \
    "$(built latin)" "$data/digits" "$data"/real/*
  train digits "$data/digits_dev" "$exp/digits"
fi

if wants layout && stage 5 "Generate pages, and train layout on them and the real ones"; then
  once "$data/pages/copiste" prepare_layouts.py copiste "$corpus/copiste/train.zip" "$data/pages/copiste"
  for name in $(collections_for lines %s); do
    [[ $name == dhsd ]] || once "$data/pages/$name" prepare_layouts.py "$name" "$collections/$name" "$data/pages/$name"
  done
  once "$data/generated_pages" layout_pages.py --pages=$((generated * 3 / 400 + 1)) "$fonts" "$texts" \
    "$data"/{papers,generated_pages}
  once "$data/pages/other_scripts" layout_pages.py --other-scripts --seed=1 --pages=$((generated / 1000 + 1)) \
    "$fonts" "$texts" "$data"/{papers,pages/other_scripts}
  hwrkit combine-data-dirs "$data/layout" "$data"/pages/* "$data/generated_pages:$generated_page_weight"
  hwrkit prepare-data --kind=layout "$pages"/dev/* "$data/layout_dev"
  train layout "$data/layout_dev" "$exp/layout"
fi

if stage 6 "Measure them"; then
  if wants latin || wants layout; then
    run_local strangers.py --segmenter="$(built layout)" "$(built latin)" \
      "$pages"/test/* "$everyday"/{photos,tables,capitals.zip}
  fi
  if wants latin; then
    run_local measure_search.py --segmenter="$(built layout)" --model="$(built latin)" "$exp/search" "$pages"/test/*
    prepare_copiste test test_copiste
    measure latin test_copiste "$data/test_copiste"
    measure latin iam "$corpus/iam/test.zip"
  fi
  if wants digits; then
    measure digits test_digits "$corpus/mnist/t10k-images-idx3-ubyte.gz"
    measure digits cheques "$corpus/cheques/test.zip"
  fi
fi

if wants latin && [[ -e $corpus/iam ]] && stage 7 "Measure a copy of latin that learns one more hand"; then
  hwrkit prepare-data "$corpus/iam/train.zip" "$data/iam_train"
  run_local one_hand.py "$exp/latin/final.mdl" "$data/iam_train"
fi

if wants layout && [[ -e $pages/test/verbier && -e $corpus/collections/pages.tsv ]] &&
  stage 8 "Measure a copy of layout that learns ten other pages of a register"; then
  run_local other_pages.py "$collections/verbier" "$pages"/{test,tune}/verbier
  mkdir -p -- "$exp/layout_verbier"
  hwrkit train --preset=layout --from="$(built layout)" "$pages/tune/verbier" "$exp/layout_verbier/final.mdl"
  run_local strangers.py --segmenter="$exp/layout_verbier/final.mdl" "$(built latin)" "$pages/test/verbier"
fi

if wants latin && [[ -e $pages/tune/hooker ]] &&
  stage 9 "Measure copies of latin that learn a collection: from no transcripts, from PAGE, and from plain text"; then
  run_local bare_pages.py "$collections/peraire" "$pages/bare/peraire"
  learn_collection peraire_self peraire --self-train --minutes=5 "$pages/bare/peraire"
  learn_collection hooker_xml hooker --minutes=10 "$pages/tune/hooker"
  run_local bare_pages.py --texts "$pages"/{tune,bare}/hooker
  learn_collection hooker_text hooker --minutes=10 "$pages/bare/hooker"
fi
