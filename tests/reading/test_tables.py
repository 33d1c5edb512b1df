"""From rules and lines to cells, and from the image of a table to its spreadsheet."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw

import hwrkit
from hwrkit import Line, Page, Region
from hwrkit.document.elements import Cell
from hwrkit.document.formats.csv_table import read_rows
from hwrkit.layout.grids import find_grids
from hwrkit.reading.tables import with_numbers

import toy_documents
import toy_lines
from toy_boxes import scan
from toy_pages import TEXTS, difference

ROWS = [
    ["name", "town", "year"],
    ["Martin", "Paris", "1904"],
    ["Dubois", "", "1911"],
    ["Moreau", "Nantes", "1923"],
]


def spans(*rows):
    return np.array(rows, float).reshape(-1, 3)


def cell_lines(rows, columns):
    return spans(
        *[
            (2 * row + 1, 6 * column + 1, 6 * column + 4)
            for row in range(rows)
            for column in range(columns)
        ]
    )


def test_a_grid_keeps_its_merged_cells():
    level = spans((0, 0, 18), (2, 0, 18), (4, 0, 12), (6, 0, 18))
    upright = spans((0, 0, 6), (6, 2, 6), (12, 0, 6), (18, 0, 6))
    (grid,) = find_grids(level, upright, cell_lines(3, 3))
    assert [cell for cell in grid.cells if cell[2:] != (1, 1)] == [
        Cell(0, 0, 1, 2),
        Cell(1, 2, 2, 1),
    ]
    assert len(grid.cells) == 7


def test_a_register_has_only_upright_rules():
    (grid,) = find_grids(spans(), spans((6, 0, 10), (12, 0, 10)), cell_lines(5, 3))
    assert (len(grid.ys), len(grid.xs), len(grid.cells)) == (6, 4, 15)


def test_prose_between_two_margins_is_no_table():
    lines = spans(*[(y, 3, 30) for y in range(1, 20, 2)])
    assert not [*find_grids(spans(), spans((2, 0, 20), (31, 0, 20)), lines)]


def test_a_column_of_numbers_mends_its_other_cells():
    texts = ["year", "12", "34", "56", "78", "l5", "Total"]
    cells = tuple(
        Region(cell=Cell(n, 0), lines=(Line(text=t, confidence=0.5),)) for n, t in enumerate(texts)
    )
    page = Page(width=1, height=1, regions=(Region(type="table", regions=cells),))
    mended = with_numbers(page, lambda chosen, pattern: [Line(text="15") for _ in chosen])
    assert mended.text.split() == ["year", "12", "34", "56", "78", "15", "Total"]


def table_image(degrees=0):
    image = Image.new("L", (800, 480), 245)
    pen = ImageDraw.Draw(image)
    for row, texts in enumerate(ROWS):
        for column, text in enumerate(texts):
            left, top = 70 + 220 * column, 100 + 70 * row
            pen.rectangle((left, top, left + 220, top + 70), outline=30, width=2)
            pen.text((left + 25, top + 48), text, 20, toy_lines.font(32), "ls")
    return image.rotate(degrees, Image.BICUBIC, fillcolor=245)


def check(rows):
    assert [[bool(text) for text in row] for row in rows] == [[*map(bool, row)] for row in ROWS]
    assert difference(str(rows), str(ROWS)) < 0.06


@pytest.mark.parametrize("degrees", [0, 4])
def test_a_table_becomes_a_spreadsheet(run, degrees):
    table_image(degrees).save("t.png")
    run("read", "--format=csv", "--output=out", "t.png")
    check(read_rows(Path("out/t.csv").read_bytes(), "t.csv"))


def test_every_format_keeps_the_cells(run):
    table_image().save("t.png")
    (table,) = (page := hwrkit.read("t.png")).tables
    assert page.text.split("\n") == [text for row in table.rows for text in row if text]
    for name in ("page", "alto", "json"):
        page.save(path := Path("t.json" if name == "json" else "t.xml"), name)
        check(hwrkit.load_pages(path)[0].tables[0].rows)
    assert b"TableRegion" in toy_documents.written("page", page)
    assert len(json.loads(Path("t.json").read_text())["pages"][0]["regions"][0]["regions"]) == 12


def test_two_tables_get_a_file_each_and_a_page_without_one_says_so(run):
    Image.fromarray(np.vstack([table_image()] * 2)).save("two.png")
    scan("none.png", TEXTS[:3])
    result = run.attempt(
        "read", "--threads=1", "--format=csv", "--output=out", "two.png", "none.png"
    )
    assert "none.png: has no table" in result.err
    assert sorted(path.name for path in Path("out").glob("*.csv")) == ["two.csv", "two.table2.csv"]
