import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import hwrkit
from hwrkit.collection.listing import list_inputs
from hwrkit.document.elements import Document
from hwrkit.document.formats import page_xml
from hwrkit.reading.pages import PageReader
from hwrkit.reading.recogniser import ModelRecogniser
from hwrkit.web.review.proofs import open_proofs
from hwrkit.web.review.server import make_app

from helpers import ROOT, image_bytes, read_records, write
from toy_pages import SAMPLE, TEXTS
from toy_pages import page as printed_page

SMALL = printed_page((40, TEXTS[:2]), size=(600, 220))


def as_page_xml(page):
    return page_xml.write(Document(pages=(replace(page, image_name="a.png"),)))


def client_of(*paths, output=None):
    reader = PageReader(ModelRecogniser(hwrkit.load("builtin:latin").trained))
    return make_app(open_proofs(list_inputs(paths), reader, output)).test_client()


def test_a_correction_is_saved_and_a_later_run_goes_on_from_it():
    write("in/a.png", image_bytes(SMALL))
    assert (
        client_of("in", output=Path("out")).post("/pages/0/lines/1", json={"text": " <a>\n&"}).json
    )
    lines = client_of("in", output=Path("out")).get("/pages/0").json["lines"]
    assert [(line["checked"], line["text"][:5]) for line in lines] == [
        (False, "The m"),
        (True, "<a> &"),
    ]
    assert [record.label for record in read_records("out")] == ["<a> &"]


def test_a_page_file_is_never_overwritten_and_its_correction_is_trained_on():
    write("in/a.png", image_bytes(SMALL))
    before = as_page_xml(hwrkit.read(SMALL))
    before = re.sub(rb' conf="[^"]*"', b"", before.replace(b"when", b"WHEN"))  # as if typed
    write("in/page/a.xml", before)
    for text in ("first try", "mine"):
        client_of("in").post("/pages/0/lines/0", json={"text": text})
    assert Path("in/page/a.xml").read_bytes() == before
    assert [record.label[:4] for record in read_records("in")] == ["mine", "WHEN"]


def test_a_page_file_shows_its_doubtful_words_and_keeps_them_for_later():
    write("in/a.png", image_bytes(SMALL))
    page = hwrkit.read(SMALL)
    doubts = [{1}, {0, 3}]
    lines = [
        replace(
            line,
            words=[
                replace(word, confidence=0.5 if n in doubtful else 0.9)
                for n, word in enumerate(line.words)
            ],
        )
        for line, doubtful in zip(page.lines, doubts, strict=True)
    ]
    write("in/a.xml", as_page_xml(page.with_lines(lines)))

    def shown():
        return [line["doubtful"] for line in client_of("in").get("/pages/0").json["lines"]]

    assert shown() == [[1], [0, 3]]
    client_of("in").post("/pages/0/lines/0", json={"text": "The evening was cold"})
    assert shown() == [[], [0, 3]]


@pytest.mark.parametrize(
    ("route", "options", "status"),
    [
        ("/pages/0/lines/0", {"json": {"text": "a"}, "headers": {"Host": "example.org"}}, 403),
        ("/pages/0/lines/0", {"json": {"text": "a"}, "headers": {"Origin": "null"}}, 403),
        ("/pages/0/lines/0", {"data": '{"text": "a"}'}, 415),
        ("/pages/0/lines/0", {"json": {"text": 1}}, 400),
        ("/pages/0/lines/2", {"json": {"text": "a"}}, 400),
        ("/pages/1/lines/0", {"json": {"text": "a"}}, 404),
    ],
)
def test_requests_are_checked(route, options, status):
    write("a.png", image_bytes(SMALL))
    assert client_of("a.png").post(route, **options).status_code == status
    assert not Path("a.xml").exists()


def test_proofreading_by_the_keyboard_alone(page):
    write("in/b.png", image_bytes(SMALL))
    shutil.copy(SAMPLE, "in/a.png")
    command = [ROOT / "bin/review", "--port=0", "in"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.set_viewport_size({"width": 1280, "height": 800})
            page.goto(server.stdout.readline())
            page.locator("#status", has_text="0 of 17").wait_for()
            for key in ("Enter", "ArrowDown", "ArrowDown", "Alt+ArrowDown"):
                page.keyboard.press(key)
            page.wait_for_function("() => [...document.images].every((each) => each.naturalWidth)")
            page.screenshot(path="review.png")
            marks = page.locator("mark").count()
            page.keyboard.type("<i>x</i>")
            assert page.locator("mark").count() == marks - 1
            page.keyboard.press("PageDown")
            page.locator("#status", has_text="0 of 2 ").wait_for()
            page.keyboard.type("oops")
            page.keyboard.press("Escape")
            page.keyboard.press("PageUp")
            page.locator("#status", has_text="2 of 17").wait_for()
            assert page.locator("#lines i").count() == 0
        finally:
            server.terminate()
    assert sum("<i>x</i>" in record.label for record in read_records("in")) == 1
    assert not Path("in/b.xml").exists()
