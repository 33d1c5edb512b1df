#!/usr/bin/env bash
# Read a folder or an archive of pages into an index, as jobs.
#
# usage: index.sh [--nj N] [--cmd RUNNER] [--model MODEL] PAGES INDEX
#  e.g.: index.sh --nj 40 --cmd "hwrkit slurm-jobs" scans/ scans.index
#
# A rerun reads only the pages that are new or have changed. The logs go into INDEX.log.
set -euo pipefail
source "$(dirname -- "$0")/../utils/step.sh"

model=builtin:latin
parse_options "nj cmd model" 2 "$@"
check_job_options
pages=${operands[0]} index=${operands[1]}

start_jobs "JOB=1:$nj" "$index.log/index.JOB.log" \
  hwrkit index "--model=$model" "--part=JOB/$nj" -- "$pages" "$index"
say "wrote $index"
