# shellcheck shell=bash
# Source this to get a working `hwrkit` on PATH: an installed one, or else one built in .venv.

# This much runs in the bash 3.2 of macOS too.
case $BASH_VERSION in
  [1-3].* | 4.[0-3].*)
    echo "${0##*/}: needs bash 4.4 or later, and this is $BASH_VERSION." \
      "On macOS, run 'brew install bash' and put it first on PATH." >&2
    exit 1
    ;;
esac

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
    python3 -c 'import sys; print(sys.executable)' >"$venv/.python"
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

# torch_folder PYTHON: print where it has a PyTorch that pyproject.toml allows, or fail.
torch_folder() {
  "$1" -P -c '
import importlib.metadata, re, sys, tomllib
def numbers(version): return [int(number) for number in re.findall(r"\d+", version)[:2]]
with open(sys.argv[1], "rb") as file:
    [wanted] = tomllib.load(file)["project"]["optional-dependencies"]["torch"]
found = importlib.metadata.distribution("torch")
sys.exit(numbers(found.version) < numbers(wanted) or print(found.locate_file("")))
' "$hwrkit_root/pyproject.toml" 2>/dev/null
}

# A PyTorch that is there already serves: ours, or that of the Python that .venv was made from.
install_torch() {
  local folder site
  torch_folder "$HWRKIT_PYTHON" >/dev/null && return
  if [[ -f $hwrkit_root/.venv/.python ]] && folder=$(torch_folder "$(<"$hwrkit_root/.venv/.python")"); then
    say "using the PyTorch in $folder"
    site=$(hwrkit_python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
    echo "$folder" >"$site/pytorch.pth"
    torch_folder "$HWRKIT_PYTHON" >/dev/null && return
  fi
  say "installing PyTorch, which can be a download of gigabytes"
  # The release that gave our figures, or any other if that has no build for this Python.
  hwrkit_python -m pip install --quiet torch==2.13.0 >&2 || install_extra torch
}

# copy-recipes notes where the hwrkit is that wrote these recipes.
if [[ -f $hwrkit_egs/utils/installed_in ]] && ! command -v hwrkit >/dev/null; then
  PATH=$(<"$hwrkit_egs/utils/installed_in"):$PATH
fi

if [[ -z ${HWRKIT_PYTHON:-} ]] || ! command -v hwrkit >/dev/null; then
  HWRKIT_PYTHON=$(hwrkit --python 2>/dev/null) || use_venv
  export HWRKIT_PYTHON
fi
