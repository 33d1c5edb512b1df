#!/usr/bin/env bash
# Start a Slurm cluster of one node, run the tests that need it, and stop it. Needs root on Debian.
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)

# The namespace has no network, so all that has to be fetched is fetched first.
state=$(mktemp -d)
"$here/../run.sh" --collect-only -q -m cluster tests/cluster >/dev/null
"$here/../../egs/mini_mnist/run.sh" --work "$state/mini" --stop-stage 1
trap '"$here/slurm.sh" stop "$state"; rm -rf "$state"' EXIT
"$here/slurm.sh" start "$state"
source "$here/../../egs/utils/environment.sh"
cd "$hwrkit_root"
HWRKIT_MINI_DATA=$state/mini/data "$here/slurm.sh" run "$state" "$HWRKIT_PYTHON" -P -m pytest -m cluster tests/cluster "$@"
