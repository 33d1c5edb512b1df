#!/usr/bin/env bash
# Run the kernels' tests, and those on damaged models, with bounds checks and AddressSanitizer.
# It builds a copy of the checkout with gcc, for $PYTHON or else python3, in a new environment
# without PyTorch. Arguments replace the default tests.
set -euo pipefail
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
(cd "$root" && git ls-files -z | xargs -0 cp --parents -t "$copy")
cd "$copy"
"${PYTHON:-python3}" -m venv venv
export PATH=$copy/venv/bin:$PATH HWRKIT_PYTHON=$copy/venv/bin/python
python --version
HWRKIT_CHECKED=1 pip install --quiet --editable '.[test]' >build.log 2>&1 ||
  { tail -n 30 build.log && exit 1; }

(($#)) || set -- tests/{models,feats,lm,formats} tests/kernels/test_filters.py tests/test_api.py \
  tests/search/test_{words,line_decoder,spotting}.py -k "not (jobs or about_as_well or form_cells)"
# Threads that spin while they wait are very slow beside other work, as in .ci/run.
export OMP_WAIT_POLICY=${OMP_WAIT_POLICY:-passive}
# Python leaks at exit by design. C++ libraries need their runtime loaded before the first throw.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)" \
  ASAN_OPTIONS=detect_leaks=0 python -m pytest -q --capture=sys \
  -W error::pytest.PytestUnraisableExceptionWarning "$@"
