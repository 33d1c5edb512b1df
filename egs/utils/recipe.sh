# shellcheck shell=bash
# What every run.sh shares. Set `recipe` to its folder and `systems` to its defaults first.

: "${recipe:?}" "${systems:?}"
# shellcheck source=egs/utils/environment.sh
source "$recipe/path.sh"
source "$(dirname -- "${BASH_SOURCE[0]}")/options.sh"

steps=$hwrkit_egs/steps
corpus='' work=$recipe/work stage=0 stop_stage=99 nj=1 cmd=''
# shellcheck source=/dev/null
source "$recipe/cmd.sh"

show_help() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
  cat <<END
  --corpus DIR       where the corpus is
  --work DIR         where everything is written; default: $recipe/work
  --systems "A B"    default: $systems; one of: $(known_systems)
  --stage N          start at this stage
  --stop-stage N     stop after this stage
  --nj N             jobs to run side by side; each uses its share of the cores
  --cmd RUNNER       default: $cmd, from cmd.sh
END
}

known_systems() { (cd "$recipe/conf" && echo *.yaml | sed 's/\.yaml//g'); }

# start_recipe "OWN-OPTION ..." "$@"
start_recipe() {
  local system
  parse_options "corpus work systems stage stop-stage nj cmd $1" 0 "${@:2}"
  [[ $work ]] || die "--work is empty. Name a folder."
  [[ -z $corpus || -e $corpus ]] || die "$corpus: does not exist. Check --corpus."
  for system in $systems; do
    [[ -f $recipe/conf/$system.yaml ]] || unknown_name system "$system" "$(known_systems)"
  done
  lock_folder "$work"
}

# Set `corpus`, unless --corpus did, to $HWRKIT_CORPORA/NAME. False if that is not there.
find_corpus() {
  [[ -z $corpus ]] || return 0
  [[ -n ${HWRKIT_CORPORA:-} && -d $HWRKIT_CORPORA/$1 ]] && corpus=$HWRKIT_CORPORA/$1
}

# set_of_corpus SET: print the path of the corpus's archive or folder of that name.
set_of_corpus() {
  local source
  for source in "$corpus/$1"{.zip,.jsonl.xz,.tar.xz,}; do
    [[ ! -e $source ]] || { echo "$source" && return; }
  done
  die "$corpus: has no $1.zip, $1.jsonl.xz, $1.tar.xz or folder $1. Check --corpus."
}

# prepare_lines SET [OPTION...]: make $work/data/SET from that.
prepare_lines() {
  local source
  source=$(set_of_corpus "$1")
  hwrkit prepare-data --kind=lines "${@:2}" "$source" "$work/data/$1"
}

# prepare_lines_with_texts TEXTS_DIR: make train, dev, dev_unseen and test. The language model gets
# the texts in that folder, or if its name is empty in text/ beside the corpus.
prepare_lines_with_texts() {
  local texts=$1 text lm_texts=()
  [[ -z $texts || -d $texts ]] || die "$texts: is not a folder. Check --texts."
  for text in "${texts:-$corpus/../text}"/*.txt{,.gz,.xz}; do
    [[ ! -f $text ]] || lm_texts+=("--lm-text=$text")
  done
  ((${#lm_texts[@]})) || say "no texts, so the language model learns from the transcripts alone"
  prepare_lines train "${lm_texts[@]}"
  prepare_lines dev
  prepare_lines test
  # Many dev lines repeat a text of the training set, and would flatter the language model.
  hwrkit subset-data-dir --unseen-in "$work/data/train" "$work/data/dev" "$work/data/dev_unseen"
}

# run_local SCRIPT ARGUMENT...: run a Python script of local/, which may import its neighbours.
# Pillow would print two lines for each odd tag of a TIFF.
run_local() {
  PYTHONPATH=$recipe/local${PYTHONPATH:+:$PYTHONPATH} \
    hwrkit_python -W ignore:::PIL.TiffImagePlugin "$recipe/local/$1" "${@:2}"
}

# stage NUMBER TITLE: true if the stage is to run.
stage() {
  ((stage <= $1 && $1 <= stop_stage)) && say "stage $1: $2"
}

# A slow system's config opens with how long it takes, and whether that is "with PyTorch".
before_training() {
  local estimate
  estimate=$(sed -n 's/^# Trains in //p' "$recipe/conf/$1.yaml")
  [[ -z $estimate ]] || say "$1 trains in $estimate"
  if [[ $estimate == *PyTorch* ]] && uses_own_venv; then install_torch; fi
}

# train_systems DATA_DIR [OPTION OF train.sh...]
train_systems() {
  local system
  for system in $systems; do
    before_training "$system"
    "$steps/train.sh" --nj "$nj" --cmd "$cmd" "${@:2}" "$recipe/conf/$system.yaml" "$1" "$work/exp/$system"
  done
}

# decode_systems SET [OPTION OF decode.sh...]: decode $work/data/SET into decode_SET.
decode_systems() {
  local system exp
  for system in $systems; do
    exp=$work/exp/$system
    "$steps/decode.sh" --nj "$nj" --cmd "$cmd" "${@:2}" \
      "$exp/final.mdl" "$work/data/$1" "$exp/decode_$1"
  done
}

# decode_without_lm SET: for lines, decode $work/data/SET into decode_SET_no_lm.
decode_without_lm() {
  local system exp
  for system in $systems; do
    exp=$work/exp/$system
    "$steps/decode.sh" --nj "$nj" --cmd "$cmd" --set search.use_lm=false \
      "$exp/final.mdl" "$work/data/$1" "$exp/decode_$1_no_lm"
  done
}

# analyse_systems SET
analyse_systems() {
  local system
  for system in $systems; do
    hwrkit analyse-errors "$work/data/$1" "$work/exp/$system/decode_$1"
  done
}

# draw_states SET: draw the alignments of the systems that have them into $work/exp/states.png.
draw_states() {
  local system models=()
  for system in $systems; do
    if [[ $(hwrkit model-info --field model.type "$work/exp/$system/final.mdl") == hmm2d ]]; then
      models+=("$work/exp/$system/final.mdl")
    fi
  done
  ((${#models[@]} == 0)) || hwrkit draw-alignments "${models[@]}" "$work/data/$1" "$work/exp/states.png"
}

# data_of SYSTEM: the folder of its sets. A recipe with several corpora redefines it.
data_of() { echo "$work/data"; }

# show_results SET: write each system's report, and print its error rate.
show_results() {
  local system
  for system in $systems; do
    [[ -f $work/exp/$system/decode_$1/wer ]] || die "$system is not decoded. Lower --stage."
    hwrkit make-report "$(data_of "$system")/$1" "$work/exp/$system/decode_$1"
  done
  for system in $systems; do
    printf '%s %s\n' "$(head -n 1 "$work/exp/$system/decode_$1/wer")" "$system"
  done
}

# show_line_results SET: write each system's report, and print its rates with and without its LM.
show_line_results() {
  local system decode
  show_results "$1" >/dev/null
  for system in $systems; do
    decode=$work/exp/$system/decode_$1
    { head -qn 1 "$decode"/{cer,wer} && sed -n 2p "$decode/wer"; } | sed "s/$/ $system/"
    # One that is older than the model is left over from an earlier one.
    [[ ! -f ${decode}_no_lm/cer || ${decode}_no_lm/cer -ot $work/exp/$system/final.mdl ]] ||
      head -qn 1 "${decode}_no_lm"/{cer,wer} | sed "s/$/ $system, without its language model/"
  done
}
