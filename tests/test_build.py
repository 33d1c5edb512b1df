"""setup.py's choice of flags, and what the scripts ask of their machine."""

import json
import os
import platform
import subprocess
import sys

import pytest

from helpers import ROOT, script, write


@pytest.mark.parametrize(
    ("settings", "start"),
    [
        ({"ARCHFLAGS": "-arch x86_64"}, ["-mavx2", "-mfma"]),
        ({"ARCHFLAGS": "-arch arm64 -arch x86_64"}, ["-Xarch_x86_64", "-mavx2", "-Xarch_x86_64"]),
        ({"ARCHFLAGS": "-arch arm64"}, None),
        ({"CC": "echo aarch64-linux-gnu"}, None),
    ],
)
def test_only_code_for_intel_gets_its_flags(settings, start):
    source = (ROOT / "setup.py").read_text().partition("\nWIDER = ")[0]
    stubs = "import json, sys, unittest.mock as m\n"
    for name in ("Cython.Build", "setuptools", "setuptools.errors"):
        stubs += f"sys.modules['{name}'] = m.Mock()\n"
    for name in ("build_ext", "build_py"):
        stubs += f"sys.modules['setuptools.command.{name}'] = m.Mock({name}=object)\n"
    command = [
        sys.executable,
        "-c",
        f"{stubs}{source}\nprint(json.dumps(wider_instruction_sets()))",
    ]
    sets = json.loads(subprocess.check_output(command, env={**os.environ, **settings}))
    assert sets["avx2"][: len(start)] == start if start else not sets


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs a compiler for x86-64")
@pytest.mark.parametrize("level", ["x86-64", "x86-64-v3", "x86-64-v4"])
def test_the_benchmark_of_the_peak_compiles_for_each_instruction_set(level):
    command = ["cc", "-O3", f"-march={level}", f"-I{ROOT}", "-S", "-o-", ROOT / "benchmarks/peak.c"]
    assert "pmaddwd" in subprocess.check_output(command, text=True)


@pytest.mark.parametrize("path", ["bin/read", "egs/mnist/run.sh", "egs/steps/train.sh"])
def test_an_old_bash_gets_one_line(path):
    environment = {**os.environ, "BASH_ENV": write("old", "BASH_VERSION=3.2.57").absolute()}
    [line] = script(path, check=False, env=environment).stderr.splitlines()
    assert "needs bash 4.4 or later, and this is 3.2.57" in line


@pytest.mark.parametrize(
    ("version", "serves"), [("2.4.1+cpu", True), ("2.99", True), ("2.3", False)]
)
def test_any_allowed_pytorch_serves(version, serves):
    write("site/torch-0.dist-info/METADATA", f"Name: torch\nVersion: {version}\n")
    lines = (
        f'source "{ROOT}/egs/utils/environment.sh"; PYTHONPATH=site torch_folder "$HWRKIT_PYTHON"'
    )
    result = subprocess.run(["bash", "-c", lines], capture_output=True, text=True)
    assert (result.returncode == 0, result.stdout) == (serves, f"{os.getcwd()}/site\n" * serves)
