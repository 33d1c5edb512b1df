"""No run loses a person's work, and none drops a page in silence."""

import json
import os
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.collection.listing import list_inputs
from hwrkit.document.elements import Line
from hwrkit.document.geometry import as_polygon, box_polygon
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Ink
from hwrkit.reading.pages import PageReader
from hwrkit.web.pad.lessons import Lesson
from hwrkit.web.pad.session import Session
from hwrkit.web.review.correcting import checked as checked_line
from hwrkit.web.review.correcting import with_line
from hwrkit.web.review.folder import Folder

from helpers import ROOT, write

MODEL = f"--model={ROOT}/tests/formats/lines/ctc-v1.mdl"
THEIR_PAGE = (
    '<PcGts><Page imageFilename="a.png"><TextRegion><TextLine><Coords points="5,5 90,5 90,25"/>'
    "<TextEquiv><Unicode>{}</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>"
)


def picture(number):
    """Its first pixel tells its number, and the rest differs too."""
    pixels = np.kron(np.random.default_rng(number).integers(256, size=(4, 6)), np.ones((16, 16)))
    pixels[:16, :16] = 20 * number
    return Image.fromarray(pixels.astype(np.uint8))


def scan(path, *numbers):
    first, *others = map(picture, numbers)
    several = {"save_all": True, "append_images": others} if others else {}
    first.save(write(path, b""), **several)


@pytest.fixture(autouse=True)
def numbers_for_text(monkeypatch):
    """Finding lines is not the matter here. A page says its number, and so is quickly read."""

    def read(self, image):
        lines = [
            Line(text=text, confidence=0.5, polygon=as_polygon(box_polygon(5, y, 90, y + 20)))
            for text, y in ((f"page {round(image[4, 4] / 20)}", 5), ("guess", 30))
        ]
        return hwrkit.Page(width=96, height=64, regions=(hwrkit.Region(id="r", lines=(*lines,)),))

    monkeypatch.setattr(PageReader, "read", read)


@pytest.fixture
def read(run):
    return lambda *words: run.attempt("read", MODEL, "--threads=1", *words)


def proofs(folder):
    return Folder(list_inputs([folder]), PageReader(None), None).proofs


def correct(proof, text):
    proof.change(
        PageReader(None), lambda page: with_line(page, 0, checked_line(page.lines[0], text))
    )


def text_of(path):
    return hwrkit.load_pages(path)[0].text


def files(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("given", ["in", "in/a.png"])
def test_checked_lines_stay_until_a_flag_drops_them(read, given):
    scan("in/a.png", 1)
    correct(proofs("in")[0], "by a person")
    assert read("in").out.startswith("by a person\n")
    for name in ("alto", "page", "text"):
        assert read("--output=in", "--overwrite", f"--format={name}", given).code == 0
        assert text_of("in/a.txt" if name == "text" else "in/a.xml").startswith("by a person")
    read("--output=in", "--overwrite", "--format=alto", "--discard-corrections", given)
    assert "person" not in text_of("in/a.xml")


@pytest.mark.parametrize(
    ("name", "content", "format_name"),
    [
        ("a.pdf", "%PDF-1.4 a letter", "pdf"),
        ("a.xml", "<TEI>an edition</TEI>", "alto"),
        ("a.xml", THEIR_PAGE.format("typed"), "alto"),
        ("a.xml", THEIR_PAGE.format(""), "page"),
        ("a.txt", "a transcript", "text"),
        ("a.json", "{}", "json"),
        ("a.html", "<html/>", "hocr"),
    ],
)
def test_a_file_that_we_did_not_write_is_refused_by_name(read, name, content, format_name):
    scan("a.png", 1)
    write(name, content)
    flags = ["--overwrite", "--discard-corrections", f"--format={format_name}"]
    code, _, err = read(*flags, "--output=.", "a.png")
    assert (code, f"{name}: hwrkit did not write it" in err) == (1, True)
    assert Path(name).read_text() == content


def test_a_layout_is_filled_in_where_it_lies_only_if_no_text_is_lost(read):
    scan("a.png", 1)
    for text, code in (("typed", 1), ("", 0)):
        write("a.xml", THEIR_PAGE.format(text))
        assert read("--overwrite", "--format=page", "--output=.", "a.xml").code == code
        assert ("conf=" in Path("a.xml").read_text()) == (code == 0)


@pytest.mark.parametrize("format_name", ["alto", "page", "hocr", "json", "text"])
def test_results_without_a_receipt_are_still_ours(read, format_name):
    scan("in/a.png", 1)
    read(f"--format={format_name}", "--output=out", "in")
    shutil.rmtree("out/.hwrkit")
    if format_name != "text":  # which has no place for a mark
        scan("in/a.png", 2)
    assert read(f"--format={format_name}", "--output=out", "--overwrite", "in").code == 0
    assert text_of(*Path("out").glob("a.*")).startswith(
        "page 1" if format_name == "text" else "page 2"
    )


def test_a_receipt_of_version_1(read):
    shutil.copytree(ROOT / "tests/formats/pages/results-v1", "out")
    scan("a.png", 2)
    assert read("--output=out", "--overwrite", "a.png").code == 0
    assert text_of("out/a.txt").startswith("page 2")


def test_another_format_is_not_taken_for_done(read):
    scan("in/a.png", 1)
    read("--format=alto", "--output=out", "in")
    code, _, err = read("--format=page", "--output=out", "in")
    assert (code, "a.xml: holds ALTO" in err) == (1, True)


@pytest.mark.parametrize("output", ["in", "out"])
def test_each_page_of_a_book_counts_for_itself(read, output):
    scan("in/s.pdf", 1, 2, 3)
    again = ["--format=alto", f"--output={output}", "in"]
    read(*again)
    assert len(proofs(output)) == 3
    correct(proofs(output)[1], "by a person")
    os.remove(f"{output}/s-0001.xml")
    assert "2 are done" in read(*again).err
    firsts = [text_of(f"{output}/s-000{n}.xml").splitlines()[0] for n in (1, 2, 3)]
    assert firsts == ["page 1", "by a person", "page 3"]

    scan("in/s.pdf", 4, 5)
    code, _, err = read("--overwrite", *again)
    assert (code, "s-0002.xml: has checked lines, and its page has changed" in err) == (1, True)
    shades = [
        Image.open(path).convert("L").getpixel((4, 4))
        for path in sorted(Path(output).glob("*.png"))
    ]
    assert (shades, text_of(f"{output}/s-0001.xml")[:6]) == ([80, 40], "page 4")


def test_a_bad_page_is_named_and_tried_again(read, monkeypatch):
    def failing(self, image):
        if image[4, 4] == 40:
            raise hwrkit.HwrkitError("page 2 is bad.")
        return works(self, image)

    scan("s.tif", 1, 2, 3)
    works = PageReader.read
    with monkeypatch.context() as patch:
        patch.setattr(PageReader, "read", failing)
        assert "1 of 3 pages" in read("--output=out", "s.tif").err
    assert [page.text[:6] for page in hwrkit.load_pages("out/s.txt")] == ["page 1", "", "page 3"]
    assert read("--output=out", "s.tif").code == 0
    assert "page 2" in Path("out/s.txt").read_text()


@pytest.mark.parametrize("format_name", ["text", "alto", "pdf"])
def test_no_file_hides_another_and_jobs_in_turn_read_each_once(read, format_name):
    names = ["a.png", "a.tif", "a.k.jpg", "s-0001.png", "z.jfif", "bare"]
    for number, name in enumerate(names):
        picture(number).save(write(f"in/{name}", b""), "TIFF" if name == "a.tif" else "PNG")
    scan("in/s.tif" if format_name == "pdf" else "in/s.pdf", 6, 7)
    before = files()
    for job in (1, 2, 3):
        result = read(f"--format={format_name}", "--output=in", f"--part={job}/3", "in")
        assert (result.code, "done already" in result.err) == (0, False)
    written = [p for p in files().keys() - before if p.suffix in (".txt", ".xml", ".pdf")]
    texts = [page.text[:6] for path in written for page in hwrkit.load_pages(path)]
    assert sorted(texts) == [f"page {number}" for number in range(8)]
    assert before.items() <= files().items()


@pytest.mark.parametrize("output", ["in", "out"])
def test_a_new_image_with_an_old_stem_gets_its_own_name(read, output):
    scan("in/a.jpg", 1)
    read("--format=alto", f"--output={output}", "in")
    scan("in/a.png", 2)
    assert "1 are done" in read("--format=alto", f"--output={output}", "in").err
    assert sorted(path.name for path in Path(output).glob("*.xml")) == ["a.png.xml", "a.xml"]
    if output == "in":
        assert [proof.path.name for proof in proofs("in")] == ["a.xml", "a.png.xml"]


def test_what_looks_like_a_page_and_cannot_be_read_is_named(read):
    scan("in/a.png", 1)
    write("in/b.djvu", "AT&TFORM")
    write("in/notes.md", "not a page")
    code, out, err = read("in")
    assert (code, out[:6], "b.djvu: hwrkit cannot decode" in err, "notes" in err) == (
        1,
        "page 1",
        True,
        False,
    )


def test_training_skips_our_guesses_once_a_line_is_checked(run, read):
    scan("in/a.png", 1)
    scan("in/b.png", 2)
    read("--format=alto", "--output=in", "in")
    assert "4 lines are hwrkit's own guesses" in run.attempt("prepare-data", "in", "all").err
    correct(proofs("in")[1], "by a person")
    scan("in/more/a.png", 3)
    write("in/more/a.xml", THEIR_PAGE.format("typed"))
    assert "skipped 3 lines" in run.attempt("prepare-data", "in", "data").err
    assert sorted(DataDir.read("data").transcripts().values()) == ["by a person", "typed"]


def test_two_pads_lose_no_correction():
    pads = [Session(None, None, "ink.jsonl") for _ in range(2)]
    ink = Ink([[(0, 0), (5, 9)]])
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda n: pads[n % 2].correct(Lesson(str(n), ink, f"w{n}")), range(100)))
    rows = Path("ink.words.jsonl").read_text().splitlines()
    assert len({json.loads(row)["label"] for row in rows}) == 100


@pytest.mark.parametrize("seed", range(6))
def test_generated_runs_edits_and_kills(read, monkeypatch, seed):
    rng = random.Random(seed)
    output = rng.choice(["in", "out"])
    scan("in/a.png", 1)
    scan("in/s.tif", 2, 3)
    theirs = {}  # the bytes of each file that a person wrote or edited
    checked = {}  # the text of each file's checked line
    replace = os.replace

    def run_read():
        writes = count()
        last = rng.choice([rng.randrange(8), 99])

        def dying(*paths):
            if next(writes) >= last:
                raise KeyboardInterrupt
            replace(*paths)

        flags = [f"--format={rng.choice(['alto', 'alto', 'page', 'text', 'pdf'])}"]
        flags += rng.sample(["--overwrite"], rng.randrange(2))
        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", dying)
            read(*flags, f"--output={output}", rng.choice(["in", "in", "in/a.png", "in/s.tif"]))

    def review(step):
        with suppress(hwrkit.HwrkitError, FileNotFoundError):  # there may be nothing to review yet
            proof = rng.choice(proofs(output))
            if proof.path not in theirs:
                correct(proof, f"checked {step}")
                checked[proof.path] = f"checked {step}"

    def edit(step):
        path = Path(output, rng.choice(["a.txt", "s.txt", "a.xml", "s-0002.xml", "a.pdf"]))
        old = path.read_bytes() if path.exists() else b"mine"
        theirs[path] = write(path, old + b"\n" * (step + 1)).read_bytes()

    for step in range(25):
        action = rng.choice(["read"] * 5 + ["review", "review", "edit", "rescan"])
        if action == "rescan":
            scan("in/s.tif", *rng.sample(range(2, 9), rng.randint(1, 3)))
        elif action == "read":
            run_read()
        else:
            {"review": review, "edit": edit}[action](step)
        assert {path: path.read_bytes() for path in theirs} == theirs
        assert {path: text_of(path).splitlines()[0] for path in checked} == checked
