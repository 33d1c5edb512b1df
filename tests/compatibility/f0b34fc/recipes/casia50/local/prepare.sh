#!/usr/bin/env bash
# Make DATA/train and DATA/test from a folder of images or of .gnt files.
#
# usage: prepare.sh [--classes FILE] CORPUS DATA
#
# Zips and folders go by their names, as CASIA's do: Gnt1.0TrainPart1.zip, HWDB1.1tst_gnt.zip.
# If none is named for testing, a tenth of the writers is.
set -euo pipefail
here=$(dirname -- "$0")
source "$here/../../utils/step.sh"

classes=''
parse_options classes 2 "$@"
corpus=${operands[0]} data=${operands[1]}

shopt -s nullglob nocasematch
train=() test=() others=()
for path in "$corpus"/*; do
  [[ -d $path || $path == *.zip || $path == *.gnt ]] || continue
  [[ ! -d $path || ! -f $path.zip ]] || continue # unpacked beside its zip
  case ${path##*/} in
    *train* | *trn*) train+=("$path") ;;
    *test* | *tst*) test+=("$path") ;;
    *) others+=("$path") ;;
  esac
done
[[ -d $corpus ]] || others=("$corpus")
all=("${train[@]}" "${test[@]}" "${others[@]}")
((${#all[@]})) || die "$corpus: holds no zips, folders or .gnt files. Check --corpus."

list_files() { if [[ -f $1 && $1 == *.zip ]]; then hwrkit_python -m zipfile -l "$1"; else find -L "$1"; fi; }
[[ $classes || $(list_files "${all[0]}") != *.gnt* ]] || classes=$here/paper_classes.txt
prepare() { hwrkit prepare-data ${classes:+--classes "$classes"} "$@"; }

if ((${#train[@]} && ${#test[@]})); then
  ((${#others[@]} == 0)) || say "passing over ${others[*]}: named neither for training nor for testing"
  prepare "${train[@]}" "$data/train"
  prepare "${test[@]}" "$data/test"
else
  [[ ${#others[@]} == 0 || ! -d ${others[0]} ]] || all=("$corpus")
  prepare "${all[@]}" "$data/all"
  hwrkit subset-data-dir --fraction 0.1 --rest "$data/train" "$data/all" "$data/test"
fi
