import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.document.formats.layout_files import read_layout

from helpers import image_bytes, script, write
from toy_pages import TEXTS, difference, page


def small_page(number):
    return page((40, TEXTS[number : number + 2]), size=(600, 220))


@pytest.fixture
def pages():
    for number, name in enumerate(["a.png", "b c.png", "more/a.png", "z.png"]):
        write(f"pages/{name}", image_bytes(small_page(number)))


def test_a_damaged_page_is_named_and_a_rerun_skips_what_is_done(run, pages):
    write("pages/bad.png", image_bytes(small_page(0))[:200])
    code, _, err = run.attempt("read", "--output=pages/out", "pages")
    assert (code, "pages/bad.png: not an image" in err, "1 of 5" in err) == (1, True, True)
    assert difference(Path("pages/out/more/a.txt").read_text(), " ".join(TEXTS[2:4])) < 0.1
    write("pages/out/a.txt", "corrected")
    write("pages/bad.png", image_bytes(small_page(5)))
    assert "4 are done" in run.attempt("read", "--output=pages/out", "pages").err
    assert Path("pages/out/a.txt").read_text() == "corrected"
    assert "village" in Path("pages/out/bad.txt").read_text()
    again = ["read", "--output=pages/out", "--overwrite", "pages/a.png"]
    assert "--discard-corrections" in run.refuses(*again)
    run(*again, "--discard-corrections")
    assert "morning" in Path("pages/out/a.txt").read_text()


def test_jobs_read_each_page_once(run, pages):
    script("egs/steps/read.sh", "--nj=3", "pages", "out dir")
    found = [path.read_text() for path in sorted(Path("out dir").rglob("*.txt"))]
    assert "\f".join(found) == run("read", "--threads=1", "pages")


@pytest.mark.parametrize("name", ["book.tif", "book.pdf"])
def test_a_file_of_several_pages(run, name):
    first, second = (Image.fromarray(small_page(number)) for number in (0, 4))
    first.save(write(f"in/{name}", b""), save_all=True, append_images=[second], resolution=200)
    content = json.loads(run("read", "--format=json", "in"))
    assert [line["page"] for line in content["lines"]] == [1, 1, 2, 2]
    assert difference(content["text"].split("\f")[1], " ".join(TEXTS[4:6])) < 0.1
    assert "Use --output" in run.refuses("read", "--format=alto", "in")
    run("read", "--format=alto", "--output=in", "in")
    assert "2 are done" in run.attempt("read", "--format=alto", "--output=in", "in").err
    run("prepare-data", "in", "data")
    assert len(Path("data/text").read_text().splitlines()) == 4


def test_given_lines_are_kept_and_their_text_is_filled_in(run):
    write("a.png", image_bytes(small_page(0)))
    lines = "".join(
        f'<TextLine id="l{n}"><Coords points="-5,{y} 900,{y} 900,{y + 46} -5,{y + 46}"/></TextLine>'
        for n, y in enumerate([122, 66, 400])
    )
    write(
        "a.xml",
        f'<PcGts><Page imageFilename="a.png"><TextRegion>{lines}</TextRegion></Page></PcGts>',
    )
    found = read_layout(run("read", "--format=alto", "a.xml").encode(), "").lines
    assert [line.id for line in found] == ["l0", "l1", "l2"]
    assert difference(" ".join(line.text for line in found), f"{TEXTS[1]} {TEXTS[0]}") < 0.1
    assert (np.min(found[0].polygon), np.max(found[0].polygon)) == (0, 600)
    assert run("read", ".").splitlines() == [found[0].text, found[1].text]
    assert hwrkit.read("a.xml").lines[0].text == found[0].text
    assert "input itself" in run.refuses("read", "--format=page", "--output=.", "a.xml")


def test_fine_tuning_on_what_was_read(run, pages):
    pytest.importorskip("torch")
    run("read", "--format=page", "--output=pages", "--threads=1", "pages")
    run("train", "pages", "my.mdl", "--from=builtin:latin", "--set=training.epochs=1")
    assert hwrkit.load("my.mdl").trained.language.adapted
    assert difference(run("read", "--model=my.mdl", "pages/a.png"), " ".join(TEXTS[:2])) < 0.1


def test_refusals(run, toy, pages):
    assert "Did you mean builtin:latin?" in run.refuses("read", "--model=builtin:latn", "pages")
    assert "single characters" in run.refuses("read", f"--model={toy.model}", "pages")
    assert "--output" in run.refuses("read", "--format=hocr", "pages")
    assert "two inputs" in run.refuses("read", "--output=o", "pages/a.png", "pages/more/a.png")
    assert "--part" in run.refuses("read", "--part=3/2", "pages")
    Image.new("1", (12_000, 9_000)).save("huge.png")
    assert "huge.png: an image of 12000 x 9000" in run.refuses("read", "huge.png")
