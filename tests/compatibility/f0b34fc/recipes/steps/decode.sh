#!/usr/bin/env bash
# Decode a data directory, and write OUT_DIR/{hyp,nbest}. If it has labels, also {ref,wer}.
# A model for lines also gives ctm, with the place and confidence of each word, and cer.
#
# usage: decode.sh [--nj N] [--cmd RUNNER] [--nbest N] [--set SECTION.KEY=VALUE]
#                  MODEL DATA_DIR OUT_DIR
#  e.g.: decode.sh exp/fcm_paper/final.mdl data/test exp/fcm_paper/decode_test
set -euo pipefail
source "$(dirname -- "$0")/../utils/step.sh"

nbest=5
parse_options "nj cmd nbest set" 3 "$@"
check_job_options
model=${operands[0]} data=${operands[1]} out=${operands[2]}

outputs=(hyp nbest)
[[ ! -f $data/text ]] || outputs+=(ref wer)
reads_lines=$(hwrkit model-info --field reads_lines "$model")
if $reads_lines; then
  outputs+=(ctm)
  [[ ! -f $data/text ]] || outputs+=(cer)
fi
inputs=$nbest-$(hwrkit fingerprint "${overrides[@]}" "$model" "$data")
lock_folder "$out"
if is_current "$out/.decoded" "$inputs" "${outputs[@]/#/"$out"/}"; then
  say "$out is up to date"
  exit 0
fi
open_scratch "$out" "$inputs"
rm -f -- "$out"/{hyp,nbest,ref,wer,ctm,cer}

parts=$scratch/$nj
options=("${overrides[@]}" --nbest "$nbest" --nbest-file "$parts/JOB/nbest")
[[ ! -f $data/text ]] || options+=(--ref "$parts/JOB/ref")
! $reads_lines || options+=(--ctm "$parts/JOB/ctm")
count=$(hwrkit split-data-dir "$data" "$nj" "$parts")
run_jobs "$count" "$out/log/decode.JOB.log" \
  hwrkit decode "${options[@]}" "$model" "$parts/JOB" "$parts/JOB/hyp"

gather() { for ((job = 1; job <= count; job++)); do cat "$parts/$job/$1"; done; }
gather hyp >"$scratch/hyp"
gather nbest >"$scratch/nbest"
! $reads_lines || gather ctm >"$scratch/ctm"
if [[ -f $data/text ]]; then
  gather ref >"$scratch/ref"
  hwrkit compute-wer "$scratch/ref" "$scratch/hyp" >"$scratch/wer"
  say "$(head -n 1 "$scratch/wer")"
  if $reads_lines; then
    hwrkit compute-wer --cer "$scratch/ref" "$scratch/hyp" >"$scratch/cer"
    say "$(head -n 1 "$scratch/cer")"
  fi
fi
mv "${outputs[@]/#/"$scratch"/}" "$out"
mark_current "$out/.decoded" "$inputs" "${outputs[@]/#/"$out"/}"
rm -rf -- "$scratch"
