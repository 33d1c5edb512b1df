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
from hwrkit.document.lighting import PAPER
from hwrkit.layout.cell_ink import CellInk
from hwrkit.layout.grids import find_grids
from hwrkit.reading.tables import columns_of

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
    (grid,) = find_grids(level, upright, cell_lines(3, 3)[1:])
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


def test_texts_that_keep_to_their_columns_part_a_row_without_rules():
    level = spans(*[(y, 0, 18) for y in range(0, 10, 2)])
    upright = spans((0, 0, 8), (6, 2, 8), (12, 2, 8), (18, 0, 8))
    (parted,) = find_grids(level, upright, cell_lines(4, 3)[1:])
    assert len(parted.cells) == 12
    (merged,) = find_grids(level, upright, np.vstack([(1, 4, 14), cell_lines(4, 3)[3:]]))
    assert merged.cells[0] == Cell(0, 0, 1, 3)


def ink_of_cell(*strokes, shade=30):
    """A page of 20 pixels for a height, with a cell from (1, 1) to (5, 3)."""
    image = Image.new("L", (120, 80), PAPER)
    for stroke in strokes:
        ImageDraw.Draw(image).line(stroke, shade, 2)
    return CellInk(np.asarray(image), lambda points: 20 * points)


def test_a_faint_rule_is_a_wall_and_a_letters_stem_is_none():
    wall = np.array([3, 1, 3])
    assert ink_of_cell((57, 20, 63, 60), shade=PAPER - 25).has_rule(wall, 1)
    assert not ink_of_cell((60, 30, 60, 50)).has_rule(wall, 1)
    assert ink_of_cell((20, 62, 60, 58)).has_rule(wall, 0)


def test_a_lone_mark_is_found_unless_it_is_a_speck_or_comes_from_another_cell():
    cell = 1, 1, 5, 3
    assert ink_of_cell((60, 30, 60, 50)).lone_mark(cell) == pytest.approx([2, 2.95, 3.1], abs=0.1)
    for strokes in [], [(60, 40, 61, 41)], [(60, 10, 60, 40)], [(50, 40, 51, 40), (70, 40, 71, 40)]:
        assert ink_of_cell(*strokes).lone_mark(cell) is None


def test_a_column_of_numbers_helps_to_read_its_other_cells():
    latin = hwrkit.load("builtin:latin").trained

    def scores(*frames):
        chances = np.full((2 * len(frames) + 1, len(latin.labels) + 1), 1e-6, np.float32)
        chances[::2, 0] = 1
        for number, frame in enumerate(frames):
            for symbol, chance in frame.items() if isinstance(frame, dict) else [(frame, 1)]:
                chances[2 * number + 1, 1 + latin.labels.index(symbol)] = chance
        return np.log(chances)

    doubtful = scores({"a": 0.6, "4": 0.4})
    cells = [doubtful, *(scores(*text) for text in ["Total", "12", "3", "56", "7", "9"])]
    assert latin.decoder()["en"].decode(doubtful).text == "a"
    in_column = latin.decoder().of_column("en", cells).decode_all(cells)
    assert [best.text for best in in_column[:3]] == ["4", "Total", "12"]


def test_a_cell_of_several_columns_is_in_none():
    places = Cell(0, 0, 1, 2), Cell(1, 0), Cell(1, 1), Cell(2, 0), Cell(2, 1)
    cells = tuple(Region(cell=cell, lines=(Line(),)) for cell in places)
    page = Page(width=1, height=1, regions=(Region(type="table", regions=cells),))
    assert [*columns_of(page)] == [[1, 3], [2, 4]]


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
