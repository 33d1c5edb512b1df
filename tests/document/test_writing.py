"""What a format writes is valid, it and other programs read it back, and text stays text."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageOps

from hwrkit import HwrkitError, Page
from hwrkit.document.elements import Document
from hwrkit.document.formats import FORMATS
from hwrkit.document.formats.csv_table import as_csv, read_rows
from hwrkit.document.formats.layout_files import read_layout

from helpers import ROOT, mutations, write
from toy_documents import NAME, PAGE, RICH_PAGE, TEXT, check_schema, with_scan, written
from toy_pages import page

XML = ["alto", "page"]
WHOLE_PAGES = [name for name in FORMATS if name != "csv"]  # which holds only the tables


@pytest.mark.parametrize("name", XML)
@pytest.mark.parametrize(
    "content", [PAGE, RICH_PAGE, Page(width=5, height=5)], ids=["text", "rich", "blank"]
)
def test_xml_is_valid(name, content):
    check_schema(name, written(name, content))


@pytest.mark.parametrize("name", XML)
def test_kraken_and_we_read_the_xml_back(name):
    path = write("a.xml", written(name, PAGE))
    layout = read_layout(Path(path).read_bytes(), "a.xml")
    assert (layout.image_name, [line.text for line in layout.lines]) == (NAME, [TEXT, "b", ""])
    assert [(word.text, word.confidence) for word in layout.lines[1].words] == [("b", 0.25)]
    assert len({line.id for line in layout.lines}) == 3
    kraken = pytest.importorskip("kraken.lib.xml", reason="needs kraken and hwrkit[page-peers]")
    first = kraken.XMLPage(path).get_sorted_lines()[0]
    assert (first.text, np.ravel(first.baseline).tolist()) == (TEXT, [10, 30, 630, 30])


@pytest.mark.parametrize("name", [*XML, "json"])
def test_a_format_gives_back_regions_tables_and_all_that_a_line_has(name):
    assert FORMATS[name].read(written(name, RICH_PAGE), "a").pages == (RICH_PAGE,)


@pytest.mark.parametrize("name", WHOLE_PAGES)
def test_every_format_gives_back_the_text(name):
    pages = [PAGE] if FORMATS[name].has_file_for_each_page else [PAGE, RICH_PAGE]
    found = FORMATS[name].read(written(name, *pages), "a").pages
    assert [each.text.split() for each in found] == [each.text.split() for each in pages]


@pytest.mark.parametrize("name", FORMATS)
def test_what_one_format_reads_every_other_writes(name):
    (stored,) = FORMATS[name].read(written(name, RICH_PAGE), "a").pages
    for other in {*WHOLE_PAGES} - {"pdf"}:
        (found,) = FORMATS[other].read(written(other, stored), "a").pages
        assert found.text == stored.text


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_gives_only_our_error(name):
    refused = 0
    for content in mutations(written(name, RICH_PAGE), 0, 150):
        try:
            FORMATS[name].read(content, "a.file")
        except HwrkitError as error:
            refused += str(error).startswith("a.file")
    assert refused


def test_json_of_the_first_release_opens_and_a_newer_one_is_refused():
    content = (ROOT / "tests/formats/pages/read-v1.json").read_bytes()
    (stored,) = FORMATS["json"].read(content, "a.json").pages
    assert (stored.text, stored.width) == ("The morning\nwas cold", 300)
    assert [each.text for each in stored.lines[0].words[0].characters] == [*"The"]
    with pytest.raises(HwrkitError, match="format 2 is newer"):
        FORMATS["json"].read(content.replace(b'"version": 1', b'"version": 2'), "a.json")


def test_csv_gives_back_cells_that_look_like_formulas():
    rows = [["=1+1", "'tis", 'a,"b"\nc'], ["-5", "", "é"]]
    assert read_rows(as_csv(rows).encode("utf-8-sig"), "a.csv") == rows


def test_hocr():
    content = written("hocr", PAGE, PAGE)
    words = ElementTree.fromstring(content).findall(".//*[@class='ocrx_word']")
    assert [word.text for word in words] == [*TEXT.split(), "b"] * 2
    assert words[0].get("title") == "bbox 10 10 90 40; poly 10 10 90 10 90 40 10 40; x_wconf 25"
    stored = FORMATS["hocr"].read(content, "a").pages[1]
    assert (stored.image_name, stored.width, stored.height) == (NAME, 700, 200)
    assert replace(stored.lines[0].words[0], id="") == PAGE.lines[0].words[0]


def test_a_pdf_shows_the_scan_and_finds_each_word_in_its_place():
    content = FORMATS["pdf"].write(Document(pages=(with_scan(PAGE, "red", dpi=(144, 144)),) * 2))
    _, sheet = pypdfium2.PdfDocument(content)
    text = sheet.get_textpage()
    assert text.get_text_bounded().split() == [*TEXT.split(), "b"]
    left, bottom, _, top = text.get_charbox(text.search("(a)").get_next()[0] + 1, loose=True)
    assert (2 * left, 200 - top - bottom) == pytest.approx((210, 25), abs=2)
    assert np.ptp(sheet.render().to_numpy()[2:-2, 2:-2], axis=(0, 1)).max() < 3
    stored = FORMATS["pdf"].read(content, "a.pdf").pages[0]
    middle = np.mean(stored.lines[0].words[2].polygon, axis=0) * 700 / stored.width
    assert middle == pytest.approx((230, 25), abs=3)


def test_the_program_writes_each_format(run):
    ImageOps.colorize(Image.fromarray(page()), "blue", "white").save("a.png")
    text = run("read", "a.png")
    for name in ("text", "json", "alto", "page", "hocr", "pdf"):
        assert run("read", f"--format={name}", f"--output={name}", "a.png") == ""
    assert Path("text/a.txt").read_text() == text
    content = json.loads(Path("json/a.json").read_text())
    assert [line["text"] for line in content["lines"]] == text.splitlines()
    for name in ("alto/a.xml", "page/a.xml"):
        lines = read_layout(Path(name).read_bytes(), name).lines
        assert [line.text for line in lines] == text.splitlines()
    assert "".join(ElementTree.parse("hocr/a.html").getroot()[1].itertext()).split() == text.split()
    (sheet,) = pypdfium2.PdfDocument("pdf/a.pdf")
    assert sheet.get_textpage().get_text_bounded().split() == text.split()
    assert np.ptp(sheet.render().to_numpy(), axis=2).max() > 150  # the ink is still blue
    # What version 1 had stays.
    stored = json.loads((ROOT / "tests/formats/pages/read-v1.json").read_text())
    assert stored.keys() <= content.keys()
    assert stored["lines"][0].keys() <= content["lines"][0].keys()
    assert stored["lines"][0]["words"][0].keys() <= content["lines"][0]["words"][0].keys()
