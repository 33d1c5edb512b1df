#!/usr/bin/env bash
# Run the tests on all cores, or with -n0 on one. Arguments go to pytest.
# Tests on real corpora need HWRKIT_CORPORA.
set -euo pipefail
source "$(dirname -- "$0")/../egs/utils/environment.sh"

hwrkit_python -c 'import pytest, xdist' 2>/dev/null || use_venv
if uses_own_venv; then
  install_extra peers || say "the peers did not install here, so their tests will be skipped"
fi
[[ -z ${HWRKIT_CORPORA:-} || $HWRKIT_CORPORA == /* ]] || HWRKIT_CORPORA=$PWD/$HWRKIT_CORPORA
# Threads that spin while they wait are very slow beside other work, as in .ci/run.
export OMP_WAIT_POLICY=${OMP_WAIT_POLICY:-passive}
# The tests start thousands of programs, each of which would compile its modules again.
unset PYTHONDONTWRITEBYTECODE
cd "$hwrkit_root"
# A file's tests stay together, since they share its trained models.
hwrkit_python -m pytest --numprocesses=auto --maxprocesses=8 --dist=loadfile "$@"
