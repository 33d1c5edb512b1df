import json
import shutil
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader

import hwrkit
from hwrkit.reading.pages import PageReader
from hwrkit.text.hyphens import joined_word

from helpers import write
from toy_boxes import scan, stored


@pytest.fixture
def letters(monkeypatch):
    monkeypatch.delattr(PageReader, "read")
    monkeypatch.delattr(PageReader, "fill_in")
    stored("box/p10", ["ple of ten"], "page")
    stored("box/p2", ["page two is an exam-"], is_checked=True)
    stored("box/P1", ["page one", "a guess"], confidence=0.4)


def test_one_text_in_natural_order(run, letters):
    result = run.attempt("export", "--join=box/all.txt", "box")
    assert "3 pages and 4 lines, of which nobody has checked 2" in result.err
    expected = "page one\na guess\n\fpage two is an exam-\n\fple of ten\n"
    assert Path("box/all.txt").read_text() == expected == run("export", "box")
    assert "an example\n\fof ten" in run("export", "--dehyphenate", "box")


def test_one_pdf_with_bookmarks_that_is_no_input_afterwards(run, letters):
    scan("box/p3.png", ["never read"])
    for _ in range(2):
        assert "p3: has no stored text" in run.attempt("export", "--join=box/all.pdf", "box").err
    book = PdfReader("box/all.pdf")
    assert [each.title for each in book.outline] == ["P1", "p2", "p3", "p10"]
    assert [book.get_destination_page_number(each) for each in book.outline] == [0, 1, 2, 3]
    assert [page.extract_text().split()[:2] for page in book.pages] == [
        ["page", "one"],
        ["page", "two"],
        [],
        ["ple", "of"],
    ]


def test_texts_and_images_may_lie_apart(run, letters):
    run("export", "--format=json", "--output=out", "box")
    shutil.copytree("box", "scans", ignore=shutil.ignore_patterns("*.xml"))
    run("export", "--format=page", "--output=pages", "scans", "out")
    shutil.rmtree("box")
    assert run("export", "pages") == run("export", "out")
    assert "its image is missing" in run.refuses("export", "--join=a.pdf", "pages")
    assert hwrkit.export(["scans", "pages"], join="a.pdf") == 2
    assert len(PdfReader("a.pdf").pages) == 3


def test_a_book_keeps_its_pages(run):
    scan("a.png", ["one"])
    Image.open("a.png").save(
        write("in/b.pdf", ""), save_all=True, append_images=[Image.open("a.png")], resolution=200
    )
    run("read", "--format=alto", "--output=out", "--segmenter=ridges", "in")
    run("read", "--format=json", "--output=in", "--segmenter=ridges", "in")
    for folder in ("in", "out"):
        run("export", f"--join={folder}.pdf", folder)
        book = PdfReader(f"{folder}.pdf")
        assert [each.title for each in book.outline] == ["b-0001", "b-0002"]
        assert [page.extract_text().strip() for page in book.pages] == ["one", "one"]


def test_a_rerun_brings_its_own_files_up_to_date_and_no_others(run, letters):
    run("export", "--output=out", "box")
    stored("box/p2", ["corrected"])
    stored("box/p10", ["corrected too"])
    write("out/p10.txt", "mine")
    assert "p10.txt: " in run.attempt("export", "--output=out", "box").err
    assert [Path(f"out/{name}.txt").read_text() for name in ("p2", "p10")] == [
        "corrected\n",
        "mine",
    ]
    assert "Give another name" in run.refuses("export", "--join=out/p10.txt", "box")


def test_json_joins_too(run, letters):
    assert len(json.loads(run("export", "--format=json", "box"))["pages"]) == 3


@pytest.mark.parametrize("has_image", [True, False])
def test_a_damaged_page_is_named_and_the_others_are_written(run, letters, has_image):
    damaged = Path("box/p2.xml")
    damaged.write_bytes(damaged.read_bytes()[:-40])
    if not has_image:
        Path("box/p2.png").unlink()
    result = run.attempt("export", "--output=out", "box")
    assert result.code == 1
    assert "p2.xml" in result.err
    assert "1 of 3 pages failed" in result.err
    assert sorted(path.name for path in Path("out").glob("*.txt")) == ["P1.txt", "p10.txt"]
    joined = run.attempt("export", "--join=all.txt", "box")
    assert joined.code == 1
    assert "p2.xml" in joined.err.splitlines()[-1]
    assert not Path("all.txt").exists()


def test_a_file_of_several_pages_is_not_written_without_its_damaged_one(run, letters):
    first, second = (Image.open(f"box/{name}.png") for name in ("P1", "p2"))
    Path("book").mkdir()
    first.save("book/b.tif", save_all=True, append_images=[second])
    write("book/b-0001.txt", "one")
    write("book/b-0002.json", '{"version": 1, "pages": [')
    result = run.attempt("export", "--output=out", "book")
    assert result.code == 1
    assert "b-0002.json" in result.err
    assert not Path("out/b.txt").exists()


def test_refusals(run, letters):
    scan("bare/a.png", ["one"])
    assert "no stored text" in run.refuses("export", "bare")
    assert "Use --output" in run.refuses("export", "--join=a.xml", "box")
    assert "no format" in run.refuses("export", "--join=a.doc", "box")
    write("bare/a.txt", "one")
    assert "no places" in run.refuses("export", "--join=a.pdf", "bare")


@pytest.mark.parametrize(
    ("first", "second", "word"),
    [
        ("(exam-", "ple),", "(example),"),
        ("procu¬", "-reur", "procureur"),
        ("Jean-", "Paul", "Jean-Paul"),
        ("peut-", "être", "peut-être"),
        ("1914-", "1918", None),
        ("-", "and", None),
    ],
)
def test_split_words(first, second, word):
    assert joined_word(first, second, {"peut-être"}) == word
