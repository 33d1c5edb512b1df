# shellcheck shell=bash
# Source this to get a working `hwrkit` on PATH: an installed one, or else one built in .venv.

hwrkit_egs=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
hwrkit_root=${hwrkit_egs%/*}

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }
die() { say "$@"; exit 1; }

# Run the Python that has hwrkit. -P keeps an unbuilt source tree in the current folder out.
hwrkit_python() { "$HWRKIT_PYTHON" -P "$@"; }

# Wait until no other run has this folder. The lock lasts as long as this script and its jobs.
lock_folder() {
  local lock
  mkdir -p -- "$1"
  exec {lock}>>"$1/.lock"
  hwrkit_python -c '
import fcntl, sys
try:
    fcntl.flock(0, fcntl.LOCK_EX | fcntl.LOCK_NB)
except BlockingIOError:
    print(sys.argv[1], file=sys.stderr)
    fcntl.flock(0, fcntl.LOCK_EX)
' "${0##*/}: waiting for another run in $1" <&"$lock"
}

# Changes when the checkout moves, a kernel or requirement changes, or a built kernel is gone.
build_state() (
  cd "$hwrkit_root" && pwd && cksum setup.py pyproject.toml &&
    find hwrkit -name '*.so' -print -o \( -name '*.pyx' -o -name '*.pxd' -o -name '*.h' \) \
      -exec cksum {} + | LC_ALL=C sort
)

# Put .venv first on PATH, after building it if it is out of date.
use_venv() {
  local venv=$hwrkit_root/.venv
  [[ -f $hwrkit_root/setup.py ]] || die "hwrkit is not on PATH. Activate its environment."
  if [[ ! -f $venv/.built || $(<"$venv/.built") != "$(build_state)" ]]; then
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
      die "needs Python 3.11 or later as python3. Install it, or put it first on PATH."
    say "building hwrkit in $venv; this takes a minute or two"
    rm -f "$venv/.built"
    python3 -m venv "$venv" >&2 || die "cannot make $venv. On Debian, install python3-venv."
    "$venv/bin/python" -m pip install --quiet --editable "${hwrkit_root}[test]" >&2 ||
      die "the build failed. It needs a C compiler and Python's headers (python3-dev)."
    build_state >"$venv/.built"
  fi
  export PATH=$venv/bin:$PATH HWRKIT_PYTHON=$venv/bin/python
}

uses_own_venv() { [[ $HWRKIT_PYTHON == "$hwrkit_root"/.venv/* ]]; }

# Install one of the extras in pyproject.toml beside hwrkit.
install_extra() {
  local requirements
  requirements=$(hwrkit_python -c '
import sys, tomllib
with open(sys.argv[1], "rb") as file:
    print(*tomllib.load(file)["project"]["optional-dependencies"][sys.argv[2]], sep="\n")
' "$hwrkit_root/pyproject.toml" "$1")
  hwrkit_python -m pip install --quiet --requirement /dev/stdin <<<"$requirements" >&2
}

install_torch() {
  hwrkit_python -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("torch"))' && return
  say "installing PyTorch, which can be a download of gigabytes"
  hwrkit_python -m pip install --quiet torch==2.13.0 >&2
}

# copy-recipes notes where the hwrkit is that wrote these recipes.
if [[ -f $hwrkit_egs/utils/installed_in ]] && ! command -v hwrkit >/dev/null; then
  PATH=$(<"$hwrkit_egs/utils/installed_in"):$PATH
fi

if [[ -z ${HWRKIT_PYTHON:-} ]] || ! command -v hwrkit >/dev/null; then
  HWRKIT_PYTHON=$(hwrkit --python 2>/dev/null) || use_venv
  export HWRKIT_PYTHON
fi
