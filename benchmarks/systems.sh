#!/usr/bin/env bash
# Compare systems by their dev error, size, and time relative to the first. --test adds the test error.
# A fusion gets rows for its members too. Run it on an idle machine.
#
# usage: systems.sh [--work DIR] [--test] RECIPE SYSTEM[,KEY=VALUE...]...
#  e.g.: systems.sh casia50 hmm2d hmm2d,model.gaussians=4 best
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../egs/utils/environment.sh"

OPENBLAS_NUM_THREADS=1 PYTHONPATH=$here hwrkit_python "$here/systems.py" "$@"
