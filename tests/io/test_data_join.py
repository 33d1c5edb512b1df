from pathlib import Path

import pytest

from hwrkit.io.data_dir import DataDir, create_data_dir

from helpers import drawn_records
from toy_lines import lines, write_lines


def data_of(name, **options):
    records = drawn_records(3, 0, **options)
    create_data_dir([each._replace(name=name + each.name) for each in records], name)
    return name


def test_weights_multiply_and_outlast_a_subset(run):
    run("combine-data-dirs", "ab", data_of("a") + ":3", data_of("b"))
    run("combine-data-dirs", "all", "ab:0.5", data_of("c:2"))
    run("subset-data-dir", "--count=9", "all", "copy")
    data = DataDir.read("copy")
    assert sorted(data.weights().values()) == [0.5] * 3 + [1] * 3 + [1.5] * 3
    assert len([*data.samples()]) == 9
    assert not [*Path("all").glob("*.ark")]


@pytest.mark.parametrize("weight", ["-1", "nan", "heavy", "101", ""])
def test_a_wrong_weight_is_refused(run, weight):
    assert "from 0 to 100" in run.refuses("combine-data-dirs", "all", f"{data_of('a')}:{weight}")


def test_directories_that_do_not_go_together_are_refused(run):
    assert "earlier directory" in run.refuses("combine-data-dirs", "all", data_of("a"), "a")
    assert "differs from a" in run.refuses(
        "combine-data-dirs", "all", "a", data_of("b", as_ink=True)
    )
    assert not Path("all").exists()


def test_directories_may_use_the_same_keys(run):
    for name in "ab":
        run("prepare-data", write_lines(f"{name}_lines", *lines(2, ord(name))), name)
    run("combine-data-dirs", "all", "a", "b")
    run("validate-data-dir", "all")
    assert DataDir.read("all").keys == ["000.png", "001.png", "2/000.png", "2/001.png"]
