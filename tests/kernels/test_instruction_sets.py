"""The kernels' own tests, run again on each narrower build that this processor can run."""

import os
import subprocess
import sys

import pytest

from hwrkit.kernels._cpu import instruction_sets
from hwrkit.kernels.cpu import chosen_instruction_set
from hwrkit.models.fcm import _coder

from helpers import ROOT, script


def test_the_chosen_build_is_loaded():
    name = chosen_instruction_set()
    assert os.path.basename(os.path.dirname(_coder.__file__)) == name.replace("portable", "fcm")


@pytest.mark.parametrize("name", instruction_sets()[:-1])
def test_kernels(name):
    paths = [
        "tests/models",
        "--ignore=tests/models/test_families.py",
        "--ignore=tests/models/nnet/test_cnn.py",  # test_stack.py has its kernel
        "tests/feats",
        "tests/formats",
        f"{__file__}::test_the_chosen_build_is_loaded",
    ]
    result = subprocess.run(
        [sys.executable, "-P", "-m", "pytest", "-q", "-p", "no:cacheprovider", *paths],
        cwd=ROOT,
        env={**os.environ, "HWRKIT_SIMD": name, "HWRKIT_CORPORA": ""},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout


def test_an_unknown_build_is_refused(toy):
    environment = {**os.environ, "HWRKIT_SIMD": "mmx"}
    result = script("bin/model-info", toy.model, env=environment, check=False)
    assert "HWRKIT_SIMD is mmx" in result.stderr
