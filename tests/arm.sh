#!/usr/bin/env bash
# Cross-compile the kernels for 64-bit ARM, and run their tests under qemu. That checks the NEON
# code's results, and says nothing of its speed. Arguments replace the default tests.
#
# It needs Debian or Ubuntu with gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user.
set -euo pipefail
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
for program in aarch64-linux-gnu-gcc qemu-aarch64; do
  command -v "$program" >/dev/null || { echo "arm.sh: needs $program. See its head." >&2 && exit 1; }
done
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
mkdir -p "$place"/{copy,system,apt/lists/partial,apt/archives/partial}
(cd "$root" && git ls-files -z | xargs -0 cp --parents -t "$place/copy")
cd "$place/copy"

echo "Unpacking Python for ARM, without installing it"
: >"$place/apt/status"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
  -o Dir::State="$place/apt" -o Dir::State::status="$place/apt/status" -o Dir::Cache="$place/apt")
"${apt[@]}" update
"${apt[@]}" install -y --download-only --no-install-recommends python3 libpython3-dev libgomp1 libstdc++6
for package in "$place"/apt/archives/*.deb; do dpkg -x "$package" "$place/system"; done
[[ -d $place/system/lib ]] || ln -s usr/lib "$place/system/lib"
# As a Raspberry Pi 4. The default has SVE too, which is very slow to emulate.
arm_python() { qemu-aarch64 -cpu cortex-a72 -L "$place/system" "$place/system/usr/bin/python3" "$@"; }
version=$(arm_python -c 'import sysconfig; print(sysconfig.get_python_version())')

python3 -m venv "$place/tools"
"$place/tools/bin/pip" install --quiet 'Cython>=3.1' 'setuptools>=68'
python3 -c 'import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)["project"]["dependencies"], sep="\n")' \
  <pyproject.toml >requirements.txt
"$place/tools/bin/pip" install --quiet --target "$place/packages" --only-binary :all: \
  --python-version "$version" --platform=manylinux{2014,_2_27,_2_28}_aarch64 -r requirements.txt pytest

echo "Compiling"
mkdir "$place/headers" # only Python's, since the compiler has its own C library
ln -s "$place/system/usr/include/aarch64-linux-gnu/python$version" "$place/headers/python$version"
ln -s . "$place/headers/aarch64-linux-gnu"
CC=aarch64-linux-gnu-gcc LDSHARED='aarch64-linux-gnu-gcc -shared' \
  CFLAGS="-fwrapv -DNDEBUG -I$place/system/usr/include/python$version -I$place/headers" \
  SETUPTOOLS_EXT_SUFFIX=.cpython-${version/./}-aarch64-linux-gnu.so \
  "$place/tools/bin/python" setup.py --quiet build_ext --inplace >build.log 2>&1 ||
  { tail -n 30 build.log && exit 1; }

# Without the tests that start other programs, which would not be emulated.
(($#)) || set -- tests/{models,feats,formats} tests/kernels/test_filters.py \
  --ignore tests/models/test_families.py tests/search/test_{words,line_decoder}.py \
  -k "not (jobs or about_as_well or form_cells or slow_imports or in_the_file)"
HWRKIT_CORPORA='' OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 PYTHONPATH=$place/packages:$place/copy \
  arm_python -m pytest -q -p no:cacheprovider "$@"
