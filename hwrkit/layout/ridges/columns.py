"""Part the pieces of lines into columns, join them, and put them in reading order."""

import numpy as np

from hwrkit.layout.gutters import widest_gutter
from hwrkit.layout.ridges.tracing import Ridge
from hwrkit.text.direction import Direction

# In spacings:
_MAX_GAP = 6.0  # within a line
_MAX_STEP = 0.48  # up or down, from one piece to the next
_MIN_INK = 0.012  # square spacings, below which a line is a speck


def into_blocks(pieces: list[Ridge], spacing: float, direction: Direction) -> list[list[Ridge]]:
    """Join the pieces into whole lines, in blocks that each read from the top down."""
    if not pieces:
        return []
    if not (gutter := _widest_gutter(pieces, spacing)):
        lines = [line for line in _joined(pieces, spacing) if line.ink > _MIN_INK * spacing**2]
        return [_from_the_top(lines, spacing, direction)] if lines else []
    x, top, bottom = gutter
    parts: list[list[Ridge]] = [[], [], [], []]  # above, first, second and below
    for piece in pieces:
        beside = 1 if (piece.left < x) == (direction == "ltr") else 2
        parts[0 if piece.height <= top else 3 if piece.height >= bottom else beside].append(piece)
    return [block for part in parts for block in into_blocks(part, spacing, direction)]


def _widest_gutter(pieces: list[Ridge], spacing: float) -> tuple[float, float, float] | None:
    left, right, y = np.array([(each.left, each.right, each.height) for each in pieces]).T / spacing
    is_speck = np.array([each.ink for each in pieces]) < 2 * _MIN_INK * spacing**2
    gutter = widest_gutter(left[~is_speck], right[~is_speck], y[~is_speck])
    return gutter and (gutter[0] * spacing, gutter[1] * spacing, gutter[2] * spacing)


def _joined(pieces: list[Ridge], spacing: float) -> list[Ridge]:
    """Join pieces into lines.

    Each piece takes the nearest one to its right that nothing nearer has taken.
    """
    pieces = sorted(pieces, key=lambda piece: piece.left)
    left, right, first, last = (
        np.array([(each.left, each.right, each.y[0], each.y[-1]) for each in pieces]).T / spacing
    )
    gaps = left - right[:, None]
    steps = abs(first - last[:, None])
    can_join = (left > left[:, None]) & (gaps > -0.3) & (gaps < _MAX_GAP)
    can_join &= steps < _MAX_STEP + 0.02 * gaps
    following: dict[int, int] = {}
    taken: set[int] = set()
    for one, other in np.argwhere(can_join)[np.argsort((gaps + 3 * steps)[can_join])].tolist():
        if one not in following and other not in taken:
            following[one] = other
            taken.add(other)
    lines = []
    for index in sorted(set(range(len(pieces))) - taken):
        line = pieces[index]
        while index in following:
            line = line.joined(pieces[index := following[index]])
        lines.append(line)
    return lines


def _from_the_top(lines: list[Ridge], spacing: float, direction: Direction) -> list[Ridge]:
    """Sort lines from the top down.

    Lines that overlap are compared where they do, so that sloping ones keep their order.
    """

    def precedes(one: Ridge, other: Ridge) -> bool:
        first, end = max(one.left, other.left), min(one.right, other.right)
        middle = np.array([(first + end) // 2])
        lower = (other.at(middle) - one.at(middle))[0]
        if end <= first and abs(lower) < spacing / 2:
            return (one.left < other.left) == (direction == "ltr")
        return lower > 0

    ordered: list[Ridge] = []
    for line in sorted(lines, key=lambda line: line.height):
        place = len(ordered)
        while place and precedes(line, ordered[place - 1]):
            place -= 1
        ordered.insert(place, line)
    return ordered
