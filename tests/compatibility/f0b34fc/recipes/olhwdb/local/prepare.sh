#!/usr/bin/env bash
# Make DATA/train, DATA/dev and DATA/test from .pot files.
#
# usage: prepare.sh [--classes FILE] CORPUS DATA
#
# Archives and folders go by their names, as CASIA's do: Pot1.1Train.zip, OLHWDB1.1tst_pot.zip.
# If none is named for testing, the test set is the official one, writers 1241 to 1300, or else a
# fifth of the writers. If none is named dev, that is a twentieth of the training writers.
set -euo pipefail
here=$(dirname -- "$0")
source "$here/../../utils/step.sh"

classes=''
parse_options classes 2 "$@"
corpus=${operands[0]} data=${operands[1]}
mkdir -p -- "$data"

if [[ -z $classes ]]; then
  # The official files also hold 171 letters and symbols, which the published figures leave out.
  classes=$data/classes.txt
  hwrkit_python -c '
import sys
codes = [bytes([row, cell]) for row in range(0xB0, 0xD8) for cell in range(0xA1, 0xFF)]
sys.stdout.buffer.write(b"\n".join(codes[:3755]).decode("gb2312").encode() + b"\n")
' >"$classes"
fi
prepare() { hwrkit prepare-data --classes "$classes" "$@"; }

shopt -s nullglob nocasematch
train=() dev=() test=()
for path in "$corpus"/*; do
  [[ -d $path || $path =~ \.(pot|zip|tar|tgz|gz|xz)$ ]] || continue
  [[ ! -d $path || ! (-f $path.zip || -f $path.tar.xz) ]] || continue # unpacked beside its archive
  case ${path##*/} in
    *test* | *tst*) test+=("$path") ;;
    *dev*) dev+=("$path") ;;
    *) train+=("$path") ;;
  esac
done
[[ -d $corpus ]] || train=("$corpus")
((${#train[@]})) || die "$corpus: holds no .pot files or archives to train on. Check --corpus."

if ((${#test[@]} && ${#dev[@]})); then rest=$data/train; else rest=$data/all; fi
prepare "${train[@]}" "$rest"

# part_with NAME REST OPTION...: take the set NAME out of $rest, which then becomes REST.
part_with() {
  hwrkit subset-data-dir "${@:3}" --rest "$2" "$rest" "$data/$1"
  rest=$2
}

if ((${#test[@]})); then
  prepare "${test[@]}" "$data/test"
else
  awk '$2 >= 1241 && $2 <= 1300' "$rest/utt2spk" >"$data/official_test"
  how=(--keys "$data/official_test")
  if [[ ! -s $data/official_test ]] || cmp -s "$data/official_test" "$rest/utt2spk"; then
    how=(--fraction 0.2)
  fi
  if ((${#dev[@]})); then others=$data/train; else others=$data/not_test; fi
  part_with test "$others" "${how[@]}"
fi

if ((${#dev[@]})); then
  prepare "${dev[@]}" "$data/dev"
else
  part_with dev "$data/train" --fraction 0.05
fi
