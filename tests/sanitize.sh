#!/usr/bin/env bash
# Run the kernels' tests, and those on damaged models, with bounds checks and AddressSanitizer.
# It builds a copy of the checkout with gcc. Arguments replace the default tests.
set -euo pipefail
source "$(dirname -- "$0")/../egs/utils/environment.sh"

hwrkit_python -m pip install --quiet 'Cython>=3.1' 'setuptools>=68' pytest
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
(cd "$hwrkit_root" && git ls-files -z | xargs -0 cp --parents -t "$copy")
cd "$copy"
HWRKIT_CHECKED=1 hwrkit_python setup.py --quiet build_ext --inplace >build.log 2>&1 ||
  die "the build failed: $(tail -n 5 build.log)"

(($#)) || set -- tests/{models,feats,lm,formats} tests/search/test_{words,line_decoder}.py tests/test_api.py \
  -k "not (jobs or about_as_well or form_cells)"
# Threads that spin while they wait are very slow beside other work, as in .ci/run.
export OMP_WAIT_POLICY=${OMP_WAIT_POLICY:-passive}
# Python leaks at exit by design. The C++ peers need their runtime loaded before the first throw.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)" \
  ASAN_OPTIONS=detect_leaks=0 PYTHONPATH=$copy "$HWRKIT_PYTHON" -m pytest -q --capture=sys \
  -W error::pytest.PytestUnraisableExceptionWarning "$@"
