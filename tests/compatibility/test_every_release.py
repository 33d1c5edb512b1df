"""What users made with a release keeps working. Add a folder for each release, and change none."""

import json
import subprocess
import sys

import pytest

from hwrkit.system.config import read_system

from compatibility.interface import arguments_of
from compatibility.pinned import RELEASES, holds, pinned
from helpers import write


def each_key_of(name):
    return [(release, key) for release in RELEASES for key in pinned(release, name)]


@pytest.mark.parametrize("release", RELEASES)
def test_a_script_on_every_documented_python_name(release):
    pytest.importorskip("sklearn")
    output = subprocess.check_output([sys.executable, "-P", RELEASES[release] / "python_names.py"])
    assert json.loads(output) == pinned(release, "python_names.json")


@pytest.mark.parametrize(("release", "program"), each_key_of("programs.json"))
def test_the_flags_and_operands_of_each_program(release, program):
    old, new = pinned(release, "programs.json")[program], arguments_of(program)
    assert new["operands"] == old["operands"]
    for name, flag in old["flags"].items():
        assert set(flag.pop("choices") or ()) <= set(new["flags"][name]["choices"] or ())
        assert holds(new["flags"][name], flag), name
    added = new["flags"].keys() - old["flags"].keys()
    assert not any(new["flags"][name]["required"] for name in added)


@pytest.mark.parametrize(("release", "family"), each_key_of("configs.json"))
def test_every_config_key_is_taken_and_keeps_its_default(release, family):
    configs = pinned(release, "configs.json")[family]
    for config in configs.values():
        found = read_system(write("c.yaml", json.dumps(config))).to_config()
        assert holds(json.loads(json.dumps(found)), configs["complete"])


@pytest.mark.parametrize(("release", "count"), [("e6ca8ff", 39), ("f0b34fc", 54)])
def test_the_configs_of_the_copied_recipes_parse(release, count):
    paths = RELEASES[release].glob("recipes/*/conf/*.yaml")
    assert len([read_system(path) for path in paths]) == count
