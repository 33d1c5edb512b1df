"""A `PageReader` takes any segmenter and any recogniser."""

import numpy as np

import hwrkit
from hwrkit import Line, Page, Region, Word
from hwrkit.document.elements import Cell
from hwrkit.layout.segmenter import SEGMENTERS, Segmentation
from hwrkit.layout.view import View
from hwrkit.reading.pages import PageReader

from helpers import ROOT, image_bytes, write
from toy_documents import box
from toy_pages import TEXTS, page


class HalfSizeTable:
    def segment(self, image, rotate=None):
        cells = tuple(
            Region(id=f"c{n}", cell=Cell(0, n), lines=(Line(polygon=box(left, 10, right, 20)),))
            for n, (left, right) in enumerate([(10, 20), (30, 49)])
        )
        table = Region(id="t", type="table", regions=cells)
        return Segmentation(View.of(image).reduced(2), Page(width=50, height=25, regions=(table,)))


class Widths:
    direction = "ltr"

    def with_columns(self, columns):
        return self

    def read(self, samples):
        for image in samples:
            text = f"wide{image.shape[1]}"
            yield Line(text=text, words=(Word(text=text, polygon=box(3, 3, 8, 8)),))

    def unconstrained(self):
        return self

    def check(self, sample):
        pass


def test_the_regions_of_a_segmenter_get_the_texts_of_a_recogniser():
    result = PageReader(Widths(), HalfSizeTable()).read(np.zeros((50, 100), np.uint8))
    assert (result.text, result.width, result.height) == ("wide16\nwide25", 100, 50)
    cell = result.regions[0].regions[1]
    assert (cell.cell, cell.lines[0].polygon) == (Cell(0, 1), box(60, 20, 98, 40))
    assert cell.lines[0].words[0].polygon == box(60, 20, 70, 30)


def test_the_manuals_segmenter_serves_the_program_and_python(run, monkeypatch):
    manual = (ROOT / "docs/extending.md").read_text().partition("## Add a segmenter")[2]
    write("whole_image.py", manual.partition("```py\n")[2].partition("```")[0])
    monkeypatch.syspath_prepend(".")
    monkeypatch.setitem(SEGMENTERS, "whole", "whole_image:WholeImage")
    write("a.png", image_bytes(page()[60:120]))
    (line,) = hwrkit.read("a.png", segmenter="whole").lines
    assert (line.text, line.polygon) == (TEXTS[0], box(0, 0, 1000, 60))
    assert run("read", "--segmenter=whole", "a.png") == f"{TEXTS[0]}\n"
    assert "Did you mean ridges?" in run.refuses("read", "--segmenter=ridge", "a.png")
