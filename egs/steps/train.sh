#!/usr/bin/env bash
# Train any system, and write EXP_DIR/final.mdl.
#
# usage: train.sh [--nj N] [--cmd RUNNER] [--dev DIR] [--from MODEL] [--set SECTION.KEY=VALUE] CONF DATA_DIR EXP_DIR
#  e.g.: train.sh --nj 2 conf/fcm_paper.yaml data/train exp/fcm_paper
#
# Without --dev, a part of the data calibrates the confidence and is then trained on as well.
# With --dev, each member of a fusion is a training of its own, in EXP_DIR/memberN.
# With --from, it fine-tunes that model for lines or layouts, whose features and model CONF must have.
# A rerun goes on from the last finished iteration, unless the config or the data changed.
set -euo pipefail
source "$(dirname -- "$0")/../utils/step.sh"

dev='' from=''
parse_options "nj cmd dev from set" 3 "$@"
check_job_options
conf=${operands[0]} data=${operands[1]} exp=${operands[2]}

# read_fields A,B,... VARIABLE...: set the variables to those fields of the untrained model.
read_fields() {
  local values
  values=$(hwrkit model-info --field "$1" "$scratch/0.mdl")
  read -r "${@:2}" <<<"${values//$'\n'/ }"
}

# split DATA_DIR COUNT PARTS [OPTION]: write PARTS/1 and so on, and their number into PARTS/count.
split() {
  [[ ! -f $3/count ]] || return 0
  mkdir -p -- "$3"
  hwrkit split-data-dir "${@:4}" "$1" "$2" "$3" >"$3/count.tmp"
  mv "$3/count.tmp" "$3/count"
}

# accumulate NUMBER NAME DATA_DIR: gather that data's statistics in jobs, and add them to `stats`.
accumulate() {
  local number=$1 name=$2 parts=$scratch/$2.$nj count job reads=() options=()
  if ((epochs && number > iterations)); then options=(--discriminate); fi
  if ((${#options[@]})) && $learns_online; then
    # The network depends on how many jobs share an epoch, so its config says that, and not --nj.
    parts=$scratch/$name.online
    split "$3" "$online_jobs" "$parts"
  else
    split "$3" "$nj" "$parts" "${split_options[@]}"
  fi
  count=$(<"$parts/count")
  if $stores_features; then
    run_jobs "$count" "$exp/log/feats.$name.JOB.log" \
      hwrkit compute-feats "$scratch/0.mdl" "$parts/JOB" "ark:$parts/JOB/feats.ark"
    reads=(--feats "ark:$parts/JOB/feats.ark")
  fi
  reads+=("$scratch/$((number - 1)).mdl" "$parts/JOB")
  if $stores_features && $aligns && ((${#options[@]} == 0)); then
    run_jobs "$count" "$exp/log/align.$number.$name.JOB.log" \
      hwrkit align "${reads[@]}" "ark:$parts/JOB/ali.ark"
    options=(--alignments "ark:$parts/JOB/ali.ark")
  fi
  run_jobs "$count" "$exp/log/acc.$number.$name.JOB.log" \
    hwrkit acc-stats "${options[@]}" "${reads[@]}" "$parts/JOB/stats"
  for ((job = 1; job <= count; job++)); do stats+=("$parts/$job/stats"); done
}

# iterate NUMBER: accumulate, sum, and estimate NUMBER.mdl. The refit takes in the held-out part.
iterate() {
  local number=$1 before=$scratch/$(($1 - 1)).mdl stats=()
  accumulate "$number" train "$data"
  ((number <= before_refit)) || accumulate "$number" held_out "$dev"
  hwrkit estimate-model "$before" "${stats[@]}" "$scratch/next.mdl" 2>&1 |
    tee "$exp/log/estimate.$number.log" >&2
  if ((number == before_refit)) && [[ $dev ]]; then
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

train_in_one_job() {
  say "each step of this system needs the one before, so it is one job; see $exp/log/train.1.log"
  run_jobs 1 "$exp/log/train.JOB.log" hwrkit train-model "${overrides[@]}" \
    ${dev:+--dev "$dev"} ${from:+--from "$from"} "$conf" "$data" "$scratch/final.mdl"
  finish "$scratch/final.mdl"
}

inputs=$(hwrkit fingerprint --conf "$conf" "${overrides[@]}" "$data" ${dev:+"$dev"} ${from:+"$from"})
lock_folder "$exp"
if is_current "$exp/.trained" "$inputs" "$exp/final.mdl"; then
  say "$exp/final.mdl is up to date"
  exit 0
fi
open_scratch "$exp" "$inputs"
[[ ! -f $exp/final.mdl ]] || mv "$exp/final.mdl" "$exp/previous.mdl"
[[ -z $from ]] || train_in_one_job

if [[ ! -f $scratch/0.mdl ]]; then
  if [[ $dev ]]; then also=(--members "$scratch"); else also=(--hold-out "$scratch"); fi
  hwrkit init-model "${overrides[@]}" "${also[@]}" "$conf" "$data" "$scratch/0.mdl"
fi
if [[ -f $scratch/1.yaml ]]; then
  members=()
  for ((number = 1; ; number++)); do
    [[ -f $scratch/$number.yaml ]] || break
    "$BASH" "$0" --nj "$nj" --cmd "$cmd" --dev "$dev" -- "$scratch/$number.yaml" "$data" "$exp/member$number"
    members+=("$exp/member$number/final.mdl")
  done
  run_jobs 1 "$exp/log/fuse.JOB.log" \
    hwrkit fuse-models "${overrides[@]}" "$conf" "$dev" "${members[@]}" "$scratch/final.mdl"
  finish "$scratch/final.mdl"
fi

declare trains_in_rounds reads_lines aligns learns_online iterations refits
read_fields trains_in_rounds,reads_lines,aligns,learns_online trains_in_rounds reads_lines aligns learns_online
$trains_in_rounds || train_in_one_job

read_fields training.iterations,training.refit_iterations iterations refits
epochs=0 online_jobs=1 copies=0 stores_features=true split_options=()
if ! $reads_lines; then
  split_options=(--by-label)
  read_fields training.discriminate.epochs,training.discriminate.jobs,training.distort.copies \
    epochs online_jobs copies
fi
# Distorted copies are new in each pass, and so is the order in which a network sees the samples.
if ((copies)) || $learns_online; then stores_features=false; fi
before_refit=$((iterations + epochs))
last=$before_refit
if [[ -d $scratch/dev ]]; then
  data=$scratch/rest dev=$scratch/dev
  last=$((before_refit + refits))
fi

finished=$last
until [[ -f $scratch/$finished.mdl ]]; do finished=$((finished - 1)); done
((finished == 0)) || say "resuming after iteration $finished"

for ((number = finished + 1; number <= last; number++)); do iterate "$number"; done
finish "$scratch/$last.mdl"
