#!/usr/bin/env bash
# Read a folder or an archive of pages as jobs, and write a file for each into OUT_DIR.
#
# usage: read.sh [--nj N] [--cmd RUNNER] [--model MODEL] [--format FORMAT] PAGES OUT_DIR
#  e.g.: read.sh --nj 40 --cmd "hwrkit slurm-jobs" --format alto scans/ out
#
# A rerun reads only the pages that have no file yet.
set -euo pipefail
source "$(dirname -- "$0")/../utils/step.sh"

model=builtin:latin format=text
parse_options "nj cmd model format" 2 "$@"
check_job_options
pages=${operands[0]} out=${operands[1]}

lock_folder "$out"
start_jobs "JOB=1:$nj" "$out/log/read.JOB.log" \
  hwrkit read "--model=$model" "--format=$format" "--output=$out" "--part=JOB/$nj" -- "$pages"
say "wrote $out"
