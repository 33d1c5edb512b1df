# shellcheck shell=bash
# Puts hwrkit on PATH. Add what else your machines need.
source "$(dirname -- "${BASH_SOURCE[0]}")/../utils/environment.sh"
