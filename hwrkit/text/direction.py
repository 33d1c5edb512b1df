"""The direction of a text, and the orders of its symbols.

A text is in *logical order*, in which it is spoken and typed. A model meets its symbols in *scan
order*: as they lie along the line, from the side at which the model's script starts. The two differ
in a *run* against that direction, such as a number in Hebrew. Unicode's bidirectional algorithm
(UAX #9) tells where those are.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, groupby
from typing import Literal

Direction = Literal["ltr", "rtl"]

_FIRST_RIGHT_TO_LEFT = "\u0590"
_LEVEL = re.compile(r"Level\(\s*(\d+)")


def has_right_to_left(text: Iterable[str]) -> bool:
    """Tell whether any symbol belongs to a script that runs from right to left."""
    return any(
        symbol >= _FIRST_RIGHT_TO_LEFT and unicodedata.bidirectional(symbol) in ("R", "AL")
        for symbol in set(text)
    )


def main_direction(texts: Iterable[str], default: Direction = "ltr") -> Direction:
    """Find the direction that most letters of some texts have, or `default` if there are none."""
    counts = _count_classes(texts)
    lead = counts["R"] + counts["AL"] - counts["L"]
    return "rtl" if lead > 0 else "ltr" if lead < 0 else default


def is_mostly_arabic(texts: Iterable[str]) -> bool:
    """Tell whether most letters are of the Arabic script, or of a kindred one such as Syriac."""
    counts = _count_classes(texts)
    return counts["AL"] > counts["R"] + counts["L"]


def line_direction(text: str, usual: Direction | None = None) -> Direction:
    """Find a line's base direction.

    One that has letters of both directions takes the `usual` one, or else that of most of them.
    """
    if not has_right_to_left(text):
        return "ltr"
    if usual and "L" in map(unicodedata.bidirectional, text):
        return usual
    return main_direction([text])


def scan_order(text: str, direction: Direction) -> list[int]:
    """List the indices of a line's symbols, as a model that has this direction meets them."""
    if direction == "ltr" and not has_right_to_left(text):
        return [*range(len(text))]
    from_the_left = visual_order(text, line_direction(text, direction))
    return from_the_left[::-1] if direction == "rtl" else from_the_left


def logical_order(scanned: str, direction: Direction) -> list[int]:
    """Undo `scan_order`: list the indices that put a scanned line into logical order."""
    if direction == "ltr" and not has_right_to_left(scanned):
        return [*range(len(scanned))]
    # The algorithm is nearly its own inverse. But it pairs brackets only in a run that it meets
    # forwards, and needs an Arabic letter before its number, so the line is tried from both ends.
    forwards = scan_order(scanned, direction)
    from_the_other_end = visual_order(scanned[::-1], line_direction(scanned, direction))
    backwards = [len(scanned) - 1 - index for index in from_the_other_end]
    if direction == "ltr":
        backwards.reverse()

    def fits(order: list[int]) -> bool:
        text = "".join(scanned[index] for index in order)
        return [order[index] for index in scan_order(text, direction)] == sorted(order)

    first, second = (backwards, forwards) if direction == "rtl" else (forwards, backwards)
    return first if fits(first) or not fits(second) else second


def visual_order(text: str, base: Direction) -> list[int]:
    """List the indices of a line's symbols as they are shown, from the left."""
    levels = _embedding_levels(text, base)
    order = [*range(len(text))]
    for level in range(max(levels, default=0), 0, -1):  # rule L2
        runs = groupby(order, [each >= level for each in levels].__getitem__)
        order = [index for is_turned, run in runs for index in [*run][:: -1 if is_turned else 1]]
    return order


def _count_classes(texts: Iterable[str]) -> Counter[str]:
    """Count the symbols of each bidirectional class."""
    counts: Counter[str] = Counter()
    for symbol, count in Counter("".join(texts)).items():
        counts[unicodedata.bidirectional(symbol)] += count
    return counts


def _embedding_levels(text: str, base: Direction) -> list[int]:
    """Resolve each symbol's level, which is odd where the text runs to the left."""
    from bidi import get_display

    # Only its report tells the levels, with one for each byte.
    report = get_display(text, base_dir="R" if base == "rtl" else "L", debug=True)
    levels = _LEVEL.findall(str(report).rpartition("levels: [")[2])
    ends = accumulate(len(symbol.encode()) for symbol in text)
    return [int(levels[end - 1]) for end in ends]
