#!/usr/bin/env bash
# Build the sdist, and from it a manylinux wheel. Install that with no compiler outside the checkout,
# and use it there.
#
# usage: install.sh [--git]    with --git, install from the checkout's git URL instead
set -euo pipefail
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
cd "$place"
python3 -m venv venv

if [[ ${1:-} == --git ]]; then
  venv/bin/pip install --quiet "git+file://$root"
else
  git clone --quiet "$root" source
  venv/bin/pip install --quiet auditwheel build patchelf
  venv/bin/python -m build --outdir dist source >build.log 2>&1 || { tail -n 30 build.log; exit 1; }
  # It takes in OpenMP's library, and gets the oldest tag that this machine's C library allows.
  PATH=$place/venv/bin:$PATH auditwheel repair --wheel-dir repaired dist/*.whl 2>audit.log ||
    { tail -n 30 audit.log; exit 1; }
  ls repaired/*manylinux*.whl
  # With the lowest versions that pyproject.toml allows. The other tests have the newest.
  venv/bin/python -c '
import re, sys, tomllib
for requirement in tomllib.load(sys.stdin.buffer)["project"]["dependencies"]:
    print(re.sub(r">=([^,]*).*", r"==\1", requirement))' <source/pyproject.toml >lowest.txt
  CC=false venv/bin/pip install --quiet --only-binary :all: --constraint lowest.txt repaired/*.whl
  # The wheel job's tests, with only the files that cibuildwheel gives them.
  venv/bin/python -c '
import shutil, tomllib
from pathlib import Path
job = tomllib.loads(Path("source/pyproject.toml").read_text())["tool"]["cibuildwheel"]
Path("job").mkdir()
for name in job["test-sources"]:
    shutil.move(Path("source", name), "job")
Path("job/command").write_text(job["test-command"])'
  rm -rf source
fi

# Nothing of the checkout or of another environment is within reach.
alone() { env -u HWRKIT_PYTHON -u PYTHONPATH PATH=/usr/bin:/bin "$@"; }
if [[ -d job ]]; then
  venv/bin/pip install --quiet pytest
  (cd job && alone env -u HWRKIT_CORPORA PATH="$place/venv/bin:/usr/bin:/bin" bash command >log) ||
    { tail -n 30 job/log; exit 1; }
fi
alone venv/bin/hwrkit copy-recipes "my recipes"
alone "my recipes/mini_mnist/run.sh" | awk '{ print } $2 < 6 { good++ } END { exit !good }'
alone venv/bin/hwrkit read "my recipes/samples/page.png" | grep -c "de la commune de"
alone venv/bin/hwrkit subset-data-dir --per-class 10 "my recipes/mini_mnist/work/data/train" few
alone venv/bin/hwrkit train few few.mdl
alone venv/bin/python -c '
import hwrkit, numpy, PIL.Image
image = PIL.Image.fromarray(numpy.pad(numpy.zeros((40, 6), "u1"), 20, constant_values=255))
for name in ("a.avif", "a.pdf"):
    image.save(name)
assert hwrkit.load("few.mdl").predict(["a.avif", "a.pdf"]) == ["1", "1"]
from hwrkit.web.pad.server import make_app
assert make_app(None).test_client().get("/static/pad.js").status_code == 200'
