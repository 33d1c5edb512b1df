"""The ways in which people keep lines and their transcripts."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from hwrkit.io.data_dir import DataDir

from helpers import draw, image_bytes, write
from toy_lines import printed

TEXTS = ['"Oh, no', 'he said, "50%ab"', "café  au\u00a0lait", '"so"']
TIDY = ['"Oh, no', 'he said, "50%ab"', "café au lait", '"so"']
IMAGE = image_bytes(printed("a line of text"))


def listed(rows, name="lines/lines.tsv"):
    for index in range(len(TEXTS)):
        write(f"lines/{index}.png", IMAGE)
    return write(name, "\n".join(rows) + "\n")


def bare_tsv():
    return listed(["file\twriter\ttext", *(f"{i}.png\tann\t{t}" for i, t in enumerate(TEXTS))])


def spreadsheet():
    quoted = ('"' + text.replace('"', '""') + '"' for text in TEXTS)
    rows = ["Image;Transcription", *(f"{i}.png;{text}" for i, text in enumerate(quoted))]
    return listed(rows, "lines/list.csv")


def gt_text():
    for index, text in enumerate(TEXTS):
        for form in ("bin", "nrm"):
            write(f"lines/book/{index}.{form}.png", IMAGE)
        write(f"lines/book/{index}.gt.txt", "\ufeff" + text.replace("é", "e\u0301") + "\r\n")
    write("lines/book/no text.png", IMAGE)
    return shutil.make_archive("lines", "zip", "lines")


def pylaia():
    for index in range(len(TEXTS)):
        write(f"images/train/im{index}.jpg", IMAGE)
    spelled = (" ".join(c.replace(" ", "<space>") for c in text) for text in TIDY)
    return write("train.txt", "".join(f"train/im{i} {text}\n" for i, text in enumerate(spelled)))


def iam():
    rows = ["#--- lines.txt ---#"]
    for index, text in enumerate(TIDY):
        write(f"iam/lines/a01/a01-000u/a01-000u-0{index}.png", IMAGE)
        rows.append(
            f"a01-000u-0{index} {'err' if index else 'ok'} 1 2 3 4 5 6 {text.replace(' ', '|')}"
        )
    write("iam/ascii/lines.txt", "\n".join([*rows, "b01-000-00 ok 1 2 3 4 5 6 no|image"]))
    write("iam/ascii/forms.txt", "# forms\na01-000u 042 2 prt 7 5 52 36\n")
    return "iam"


@pytest.mark.parametrize("make", [bare_tsv, spreadsheet, gt_text, pylaia, iam])
def test_each_layout_gives_the_same_transcripts(run, make):
    run("prepare-data", make(), "data")
    run("validate-data-dir", "data")
    data = DataDir.read("data")
    assert data.has_lines
    assert list(data.transcripts().values()) == TIDY
    assert Path("data/text").read_text().splitlines()[2].split()[1:] == ["café", "au", "lait"]
    assert make is not iam or set(data.writers.values()) == {"042"}


def test_numbers_are_transcripts_and_an_empty_one_is_kept(run):
    source = listed(["file\ttext", "0.png\t1200", "1.png\t75", "2.png\t", "3.png\t1200"])
    run("prepare-data", source, "data")
    run("subset-data-dir", "--count=4", "data", "part")
    assert list(DataDir.read("part").transcripts().values()) == ["1200", "75", "", "1200"]
    assert (
        "2.png: has no label" in run.attempt("prepare-data", "--kind=characters", source, "x").err
    )


@pytest.mark.parametrize(
    ("labels", "is_wide"),
    [
        (["new york", "old york"] * 2, True),
        (["alpha", "beta", "a b", "c d"], False),
        ("abcd", True),
    ],
)
def test_what_trained_a_character_model_still_does(run, labels, is_wide):
    source = listed(["file\ttext", *(f"{i}.png\t{label}" for i, label in enumerate(labels))])
    for index in range(4 * (not is_wide)):
        write(f"lines/{index}.png", image_bytes(draw("01", np.random.default_rng(0))))
    run("prepare-data", source, "data")
    assert list(DataDir.read("data").labels().values()) == list(labels)
    assert not DataDir.read("data").has_lines


def test_a_name_in_a_table_that_fits_two_images_is_refused(run):
    table = pylaia()
    write("old/train/im0.png", IMAGE)
    assert "line 1: train/im0 fits 2 images" in run.refuses("prepare-data", table, "data")
