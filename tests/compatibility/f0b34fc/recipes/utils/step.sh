# shellcheck shell=bash
# What the scripts in steps/ share.

source "$(dirname -- "${BASH_SOURCE[0]}")/environment.sh"
source "$(dirname -- "${BASH_SOURCE[0]}")/options.sh"

nj=1
cmd="hwrkit run-jobs"

# The kernel ends a program that takes too much memory without a word.
trap '(($? != 137)) || say "a program was killed, most likely for lack of memory." \
  "Free some, and run this again to go on from there."' EXIT

# start_jobs JOB=FIRST:LAST LOG COMMAND...
start_jobs() {
  local runner
  if [[ -f $cmd ]]; then runner=("$cmd"); else read -ra runner <<<"$cmd"; fi
  "${runner[@]}" "$@"
}

# run_jobs COUNT LOG COMMAND...   with JOB standing for 1 to COUNT
# A job that finishes leaves a mark in the scratch folder, so a rerun does only the others.
run_jobs() {
  local count=$1 mark=$scratch/done.$nj.${2##*/} first last
  for ((first = 1; first <= count; first = last + 2)); do
    last=$((first - 1))
    while ((last < count)) && [[ ! -f ${mark%JOB.log}$((last + 1)).log ]]; do last=$((last + 1)); done
    ((last < first)) || start_jobs "JOB=$first:$last" "${@:2}" '&&' touch -- "$mark"
  done
}

check_job_options() {
  ((nj > 0)) || die "--nj is $nj. Use 1 or more."
  [[ -f $cmd ]] || command -v "${cmd%% *}" >/dev/null ||
    die "--cmd: ${cmd%% *} is not on PATH. Give its full path."
}

# A stamp records the inputs that some outputs came from, and the outputs as they were then.
# is_current STAMP INPUTS_FINGERPRINT OUTPUT...
is_current() { [[ -f $1 && $(<"$1") == "$(stamp_text "${@:2}" 2>/dev/null)" ]]; }
mark_current() { stamp_text "${@:2}" >"$1"; }
stamp_text() {
  local output
  echo "$1"
  for output in "${@:2}"; do cksum <"$output" || return; done
}

# Set `scratch` to a folder for unfinished work that only these inputs can find again.
# open_scratch PARENT INPUTS_FINGERPRINT
open_scratch() {
  local other
  scratch=$1/.scratch-${2:0:16}
  for other in "$1"/.scratch-*; do
    [[ $other == "$scratch" ]] || rm -rf -- "$other"
  done
  mkdir -p -- "$scratch"
}
