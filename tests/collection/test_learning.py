"""Plain transcripts, and self-training."""

from pathlib import Path

import pytest

import hwrkit
from hwrkit.io.data_dir import DataDir, in_memory
from hwrkit.training.lines.steps import inherit

from helpers import write
from toy_boxes import scan, stored
from toy_pages import TEXTS, page

OTHER = "It is a truth universally acknowledged, that a single man must be in want of a wife."


def test_align_text_writes_alto_that_train_learns(run):
    scan("box/a.png", TEXTS[:5])
    write(
        "box/a.txt", " ".join([*TEXTS[:2], *TEXTS[3:5]]).replace("house", "hoüse").encode("utf-16")
    )
    scan("box/b.png", TEXTS[4:])
    write("box/b.txt", OTHER)
    scan("box/c.png", TEXTS[:1])
    code, _, err = run.attempt("align-text", "--threads=1", "--output=box", "box")
    assert (code, "b.png: its transcript does not fit" in err) == (1, True)
    assert [path.name for path in Path("box").glob("*.xml")] == ["a.xml"]
    lines = hwrkit.load_pages("box/a.xml")[0].lines
    texts = [TEXTS[0], TEXTS[1].replace("house", "hoüse"), "", *TEXTS[3:5]]
    assert [(line.text, line.is_checked) for line in lines] == [(t, bool(t)) for t in texts]
    lefts = [word.polygon[0][0] for word in lines[0].words]
    assert (lefts == sorted(lefts), len(lefts)) == (True, 6)
    run("prepare-data", "box", "data")
    assert [*DataDir.read("data").transcripts().values()] == [*filter(None, texts)]


def test_a_split_word_keeps_its_hyphen():
    scan("a.png", [TEXTS[0], "when we left the lit-", "tle house by the river"])
    found = hwrkit.align_text("a.png", f"{TEXTS[0]} {TEXTS[1]} by the river")
    assert [line.text for line in found.lines][1:] == [
        "when we left the lit-",
        "tle house by the river",
    ]


def test_our_own_reading_is_no_transcript(run):
    scan("box/a.png", TEXTS[:2])
    run("read", "--output=box", "box")
    assert "has no transcripts" in run.attempt("align-text", "--output=out", "box").err


def test_train_aligns_by_itself_and_names_a_wrong_transcript(run):
    pytest.importorskip("torch")
    for number in range(4):
        texts = [*TEXTS[2 * number : 2 * number + 2], f"and page {number} ends"]
        scan(f"box/{number}.png", texts)
        write(f"box/{number}.txt", " ".join(texts).replace("and page", "and pagĕ"))
    scan("box/wrong.png", TEXTS[:3])
    write("box/wrong.txt", OTHER + " Ω")
    result = run.attempt("train", "--from=builtin:latin", "--set=training.epochs=1", "box", "m.mdl")
    assert "skipped box/wrong.png: its transcript does not fit" in result.err
    assert "round 2 of 2: 12 lines with a person's text, and 0" in result.err
    assert "on 3 held-out lines: " in result.err
    labels = hwrkit.load("m.mdl").labels
    assert ("ĕ" in labels, "Ω" in labels) == (True, False)
    assert not [*Path().glob("*.checkpoint")]


def test_self_training_keeps_the_language_model(run):
    pytest.importorskip("torch")
    for number in range(4):
        scan(f"box/{number}.png", TEXTS)
    before = hwrkit.load("builtin:latin").trained
    after = hwrkit.train_on_pages("box", self_train=True, settings={"training.epochs": 0.5})
    assert after.trained.language.adapted is None
    assert after.trained.system.search == before.system.search
    assert (after.trained.scorer.arrays()["output"] != before.scorer.arrays()["output"]).any()
    assert hwrkit.read("box/0.png", after).lines[0].text == TEXTS[0]


def test_self_training_without_sure_lines_changes_nothing(run):
    scan("box/a.png", TEXTS[:2])
    result = run.attempt("train", "--from=builtin:latin", "--self-train", "box", "m.mdl")
    assert (result.code, "stays as it was" in result.err) == (0, True)
    assert "Add --from" in run.refuses("train", "--self-train", "box", "m.mdl")


def test_self_training_that_harms_the_true_lines_is_undone(run):
    pytest.importorskip("torch")
    for number in range(4):
        stored(f"box/{number}", TEXTS[2 * number : 2 * number + 2])
    scan("box/more.png", TEXTS[:2])
    harsh = ["--set=training.rate=100", "--set=training.epochs=6"]
    result = run.attempt("train", "--from=builtin:latin", "--self-train", *harsh, "box", "m.mdl")
    assert "has not helped" in result.err
    assert hwrkit.read("box/0.png", "m.mdl").lines[0].text == TEXTS[0]


def test_a_new_symbol_does_not_drown_the_old_ones():
    pytest.importorskip("torch")
    line = page()[60:120]
    model = hwrkit.load("builtin:latin").trained
    grown = inherit(model.system, in_memory([line], ["ĕ"], has_lines=True), model)
    assert next(grown.read([line])).text == TEXTS[0]
