#!/usr/bin/env bash
# Train any system, and write EXP_DIR/final.mdl.
#
# usage: train.sh [--nj N] [--cmd RUNNER] [--dev DIR] [--set SECTION.KEY=VALUE] CONF DATA_DIR EXP_DIR
#  e.g.: train.sh --nj 2 conf/fcm_paper.yaml data/train exp/fcm_paper
#
# Without --dev, a part of the data calibrates the confidence and is then trained on as well.
# A rerun goes on from the last finished iteration, unless the config or the data changed.
set -euo pipefail
source "$(dirname -- "$0")/../utils/step.sh"

dev=
parse_options "nj cmd dev set" 3 "$@"
check_job_options
conf=${operands[0]} data=${operands[1]} exp=${operands[2]}

# prepare NAME DATA_DIR: split the data for the jobs, and store its features.
prepare() {
  local parts=$scratch/$1.$nj count
  [[ ! -f $parts/count ]] || return 0
  count=$(hwrkit split-data-dir "$2" "$nj" "$parts")
  run_jobs "$count" "$exp/log/feats.$1.JOB.log" \
    hwrkit compute-feats "$scratch/0.mdl" "$parts/JOB" "ark:$parts/JOB/feats.ark"
  echo "$count" >"$parts/count.tmp"
  mv "$parts/count.tmp" "$parts/count"
}

# iterate NUMBER NAME...: align the prepared data, accumulate, sum, and estimate NUMBER.mdl.
iterate() {
  local number=$1 before=$scratch/$(($1 - 1)).mdl name parts job reads stats=()
  for name in "${@:2}"; do
    parts=$scratch/$name.$nj
    reads=(--feats "ark:$parts/JOB/feats.ark" "$before" "$parts/JOB")
    if $aligns; then
      run_jobs "$(<"$parts/count")" "$exp/log/align.$number.$name.JOB.log" \
        hwrkit align "${reads[@]}" "ark:$parts/JOB/ali.ark"
      reads+=(--alignments "ark:$parts/JOB/ali.ark")
    fi
    run_jobs "$(<"$parts/count")" "$exp/log/acc.$number.$name.JOB.log" \
      hwrkit acc-stats "${reads[@]}" "$parts/JOB/stats"
    for ((job = 1; job <= $(<"$parts/count"); job++)); do stats+=("$parts/$job/stats"); done
  done
  hwrkit estimate-model "$before" "${stats[@]}" "$scratch/next.mdl" 2>&1 |
    tee "$exp/log/estimate.$number.log" >&2
  if ((number == iterations)) && [[ $dev ]]; then
    hwrkit calibrate-model "$scratch/next.mdl" "$dev" "$scratch/next.mdl" 2>&1 |
      tee "$exp/log/calibrate.log" >&2
  fi
  mv "$scratch/next.mdl" "$scratch/$number.mdl"
  ((number == 1)) || rm "$before"
}

finish() {
  mark_current "$exp/.trained" "$inputs" "$1"
  mv "$1" "$exp/final.mdl"
  rm -rf -- "$scratch"
  say "wrote $exp/final.mdl"
  exit 0
}

inputs=$(hwrkit fingerprint --conf "$conf" "${overrides[@]}" "$data" ${dev:+"$dev"})
lock_folder "$exp"
if is_current "$exp/.trained" "$inputs" "$exp/final.mdl"; then
  say "$exp/final.mdl is up to date"
  exit 0
fi
open_scratch "$exp" "$inputs"
[[ ! -f $exp/final.mdl ]] || mv "$exp/final.mdl" "$exp/previous.mdl"

if [[ ! -f $scratch/0.mdl ]]; then
  hold_out=()
  [[ $dev ]] || hold_out=(--hold-out "$scratch")
  hwrkit init-model "${overrides[@]}" "${hold_out[@]}" "$conf" "$data" "$scratch/0.mdl"
fi
if [[ $(hwrkit model-info --field trains_in_jobs "$scratch/0.mdl") == false ]]; then
  say "each step of this system needs the one before, so it is one job; see $exp/log/train.1.log"
  run_jobs 1 "$exp/log/train.JOB.log" \
    hwrkit train-model "${overrides[@]}" ${dev:+--dev "$dev"} "$conf" "$data" "$scratch/final.mdl"
  finish "$scratch/final.mdl"
fi

iterations=$(hwrkit model-info --field training.iterations "$scratch/0.mdl")
aligns=$(hwrkit model-info --field aligns "$scratch/0.mdl")
last=$iterations
if [[ -d $scratch/dev ]]; then
  data=$scratch/rest dev=$scratch/dev
  last=$((iterations + $(hwrkit model-info --field training.refit_iterations "$scratch/0.mdl")))
fi

finished=$last
until [[ -f $scratch/$finished.mdl ]]; do finished=$((finished - 1)); done
((finished == 0)) || say "resuming after iteration $finished"

prepare train "$data"
for ((number = finished + 1; number <= last; number++)); do
  if ((number <= iterations)); then
    iterate "$number" train
  else
    prepare held_out "$dev"
    iterate "$number" train held_out
  fi
done

finish "$scratch/$last.mdl"
