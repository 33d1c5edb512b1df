"""Files that a release wrote open in every later one. Add files here, and never change one."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import read_table
from hwrkit.training.layout.labels import Labels

HERE = Path(__file__).parent
MODELS = sorted(path.stem for path in HERE.glob("*.mdl"))
# Rounding to 16 bits magnifies the last bit of a float, in which processors differ.
TOLERANCES = {"cnn-v1": 0.02, "mqdf-v1": 0.02, "pen_directions-v1": 0.02}


def data_of(name):
    return "ink-v1" if name.startswith(("grid", "pen_")) else "images-v1"


@pytest.fixture
def here(monkeypatch):
    monkeypatch.chdir(HERE)  # the data directories hold relative paths


def test_data_directory_version_1(run, here):
    run("validate-data-dir", "images-v1")
    run("validate-data-dir", "ink-v1")
    assert list(DataDir.read("images-v1").labels().values()) == ["01", "a b", "十"] * 2


def test_a_language_model_and_word_list_of_version_1(here):
    samples = [sample for _, sample in DataDir.read("images-v1").samples()]
    assert hwrkit.load("words-v1.mdl").read_words([samples[:2]])[0][0].text == "十十"


@pytest.mark.parametrize("name", MODELS)
def test_a_model_gives_its_stored_scores(here, name):
    samples = [sample for _, sample in DataDir.read(data_of(name)).samples()]
    expected = [row for _, row in read_table(f"ark:{name}.scores")]
    np.testing.assert_allclose(
        hwrkit.load(f"{name}.mdl").scores(samples),
        expected,
        rtol=1e-4,
        atol=TOLERANCES.get(name, 1e-3),
    )


@pytest.mark.parametrize("name", sorted(path.stem for path in HERE.glob("*.stats")))
def test_statistics_still_fit_their_model(run, here, tmp_path, name):
    model = f"{name.rpartition('-')[0]}-v1.mdl"
    run("acc-stats", model, data_of(name), tmp_path / "new")
    run("estimate-model", model, f"{name}.stats", tmp_path / "new", tmp_path / "next.mdl")
    assert hwrkit.load(tmp_path / "next.mdl").labels == ("01", "a b", "十")


@pytest.mark.parametrize("name", ["hmm-v1", "ctc-v1", "ctc_languages-v1"])
def test_a_model_for_lines_still_reads(here, name):
    assert hwrkit.load(f"lines/{name}.mdl").predict(["lines/line.png"]) == ["hat tone the"]


def test_a_layout_model_and_its_labels_of_version_1(here):
    line = np.asarray(Image.open("lines/line.png").convert("L"))[:32, :48]
    means = hwrkit.load("layout/unet-v1.mdl").trained.scorer.maps(line).coarse.mean(axis=(1, 2))
    np.testing.assert_allclose(means, [-1.215, 0.374, 0.041, -0.164, 0.327, 0.058], atol=0.02)
    labels = Labels.decode(Path("layout/utt2layout-v1").read_text().split()[1])
    assert [(track.height, len(track.points)) for track in labels.tracks] == [(28, 3), (27.7, 3)]


def test_an_index_of_version_1():
    index = hwrkit.Index(shutil.copy(HERE / "pages/index-v1.db", "."))
    hits = [index.search(query)[0] for query in ("morning", "checked")]
    assert [(hit.image, hit.box) for hit in hits] == [
        ("a.png", (104, 72, 116, 38)),
        ("b.png", (30, 66, 131, 46)),
    ]


def test_a_model_from_right_to_left_still_reads(here):
    assert hwrkit.load("lines/rtl-v1.mdl").predict(["lines/rtl.png"]) == ["שלום 371 של"]
