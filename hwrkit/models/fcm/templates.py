"""Templates: which neighbours of a pixel form its context.

A cell is (down, right) from the pixel being coded, so causal cells have down <= 0.
"""

from hwrkit.errors import HwrkitError, suggest

Cell = tuple[int, int]

WINDOW = 7
MAX_DEPTH = WINDOW * WINDOW - 1
MAX_DRAWN_SIDE = 31


def _zigzag_rank(up: int, left: int) -> tuple[int, int]:
    diagonal = up + left
    return diagonal, up if diagonal % 2 else left


_RANKS = {
    "horizontal": lambda up, left: (up, left),
    "vertical": lambda up, left: (left, up),
    "zigzag": _zigzag_rank,
}


def template_cells(template: str, depth: int | None) -> list[Cell]:
    """List the cells of a named template of some depth, or of a drawing."""
    if template in _RANKS:
        if depth is None:
            raise HwrkitError(f"the template {template} needs a depth. Set one up to {MAX_DEPTH}.")
        window = [(up, left) for up in range(WINDOW) for left in range(WINDOW)]
        window.sort(key=lambda cell: _RANKS[template](*cell))
        return [(-up, -left) for up, left in window[1 : depth + 1]]
    if template.isalpha() and not set(template) <= set("xXO"):
        raise HwrkitError(f"unknown template {template}. {suggest(template, _RANKS)}")
    if depth is not None:
        raise HwrkitError("a drawn template has no depth. Remove the depth, or name a template.")
    return _parse_drawing(template)


def _parse_drawing(drawing: str) -> list[Cell]:
    rows = ["".join(line.split()) for line in drawing.splitlines() if line.strip()]
    marks = [(mark, y, x) for y, row in enumerate(rows) for x, mark in enumerate(row)]
    for mark, y, _ in marks:
        if mark not in "x.XO":
            raise HwrkitError(f"row {y + 1} of the template holds '{mark}'. Use x . X and O.")
    coded = [(y, x) for mark, y, x in marks if mark in "XO"]
    if len(coded) != 1:
        raise HwrkitError(
            f"the template marks {len(coded)} pixels as coded. Mark one: O, or X to make it part "
            "of its own context."
        )
    if len({len(row) for row in rows}) > 1:
        raise HwrkitError("the template's rows differ in length. Fill them with dots.")
    if max(len(rows), len(rows[0])) > MAX_DRAWN_SIDE:
        raise HwrkitError(
            f"the template is over {MAX_DRAWN_SIDE} cells across. Make it smaller, and start a "
            "drawing of several rows with 'template: |'."
        )
    [(coded_y, coded_x)] = coded
    return [(y - coded_y, x - coded_x) for mark, y, x in marks if mark in "xX"]


def extent(cells: set[Cell]) -> list[range]:
    """Find the rows and the columns that hold the cells and the coded pixel."""
    return [range(min(side), max(side) + 1) for side in zip((0, 0), *cells, strict=True)]


def draw_template(cells: set[Cell]) -> str:
    """Draw cells as the picture of dots and crosses that a config takes."""
    downs, rights = extent(cells)
    marks = dict.fromkeys(cells, "x") | {(0, 0): "X" if (0, 0) in cells else "O"}
    return "\n".join(" ".join(marks.get((down, right), ".") for right in rights) for down in downs)
