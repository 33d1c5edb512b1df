#!/usr/bin/env bash
# Measure hwrkit beside its peers, and print: name TAB ours TAB peer TAB ratio.
# A higher ratio is better for hwrkit. Run it on an idle machine.
#
# usage: run.sh [--work DIR] [NAME...]
#
# The corpora come from $HWRKIT_CORPORA. The recipes train the models into DIR, once.
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
source "$here/../egs/utils/environment.sh"

install_extra peers
install_extra page-peers
install_extra race-peers
install_torch
OPENBLAS_NUM_THREADS=1 PYTHONPATH=$here:$hwrkit_egs/builtin/local hwrkit_python "$here/main.py" "$@"
