# shellcheck shell=bash disable=SC2154
# The stages of run.sh for the systems that read words. Their letters are always those of 1c.

words=$work/data/words

data_of() { if [[ $1 == words_* ]]; then echo "$words"; else echo "$work/data"; fi; }

# find_text WORD...: the file in $texts whose name holds one of the words.
find_text() {
  local word path
  for word; do
    for path in "$texts"/*"$word"*; do
      if [[ -f $path ]]; then echo "$path"; return; fi
    done
  done
  die "$texts: has no file named *$1*. Give --texts a folder with Project Gutenberg's" \
    "pride-and-prejudice.txt and sherlock-holmes.txt."
}

prepare_words() {
  local austen doyle order
  [[ $texts ]] || texts=$(dirname -- "$corpus")/text
  [[ -d $texts || -z ${HWRKIT_CORPORA:-} ]] || texts=$HWRKIT_CORPORA/text
  austen=$(find_text pride 1342) doyle=$(find_text sherlock 1661)
  "$recipe/local/prepare.sh" "$corpus" 1c "$words/letters"
  hwrkit compose-words --skip 1000 --count 3000 "$words/letters/dev" "$doyle" "$words/dev"
  hwrkit compose-words --skip 20000 --count 10000 "$words/letters/test" "$doyle" "$words/test"
  for order in 1 2 3 4 5; do hwrkit train-lm --order "$order" "$austen" "$words/$order.arpa"; done
}

# The dev writers calibrate the letters and tune the weight, so they are not trained on.
train_words() {
  local exp=$work/exp/$1
  before_training "$1"
  "$steps/train.sh" --nj "$nj" --cmd "$cmd" --dev "$words/letters/dev" \
    "$recipe/conf/$1.yaml" "$words/letters/fit" "$exp/letters"
  hwrkit add-lm --arpa "$words/5.arpa" --dev "$words/dev" "$exp/letters/final.mdl" "$exp/final.mdl"
  [[ $1 != *grid ]] || hwrkit draw-arrows "$exp/final.mdl" "$exp/arrows.png"
}

# decode_words SYSTEM MODEL OUT_NAME [--set ...]
decode_words() {
  "$steps/decode.sh" --nj "$nj" --cmd "$cmd" "${@:4}" "$work/exp/$1/$2" "$words/test" "$work/exp/$1/$3"
}

compare_searches() {
  local exp=$work/exp/$1 order rule
  decode_words "$1" final.mdl searches/none --set search.rule=none
  for order in 1 2 3 4 5; do
    hwrkit add-lm --arpa "$words/$order.arpa" --dev "$words/dev" "$exp/letters/final.mdl" "$exp/searches/lm.mdl"
    for rule in greedy beam; do
      decode_words "$1" searches/lm.mdl "searches/$rule$order" --set "search.rule=$rule"
    done
  done
  (cd "$exp/searches" && grep WER -- */wer) | tee "$exp/searches.txt" >&2
}
