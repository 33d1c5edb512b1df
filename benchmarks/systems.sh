#!/usr/bin/env bash
# Print the table of a recipe's RESULTS.md: test error, size, and time relative to the first system.
# A fusion gets rows for its members too. Run it on an idle machine.
#
# usage: systems.sh [--work DIR] RECIPE SYSTEM[,KEY=VALUE...]...
#  e.g.: systems.sh casia50 hmm2d hmm2d,model.gaussians=4 best
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../egs/utils/environment.sh"

OPENBLAS_NUM_THREADS=1 PYTHONPATH=$here hwrkit_python "$here/systems.py" "$@"
