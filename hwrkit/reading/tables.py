"""Let a table's columns of numbers help to read their other cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from rapidfuzz.distance import Levenshtein

from hwrkit.document.elements import Line, Page, Region

MIN_NUMBERS = 3  # in a column, for it to be one of numbers
MIN_NUMBER_SHARE = 0.5  # of its lines below its heading
SURE = 0.9  # the confidence from which a line stays as it was read
_SIGNS = r"-+.,:/% "
_NUMBER = re.compile(rf"[{_SIGNS}]*[0-9][{_SIGNS}0-9]*")

# Reads the lines at those places among a page's, and keeps to a regular expression.
Reread = Callable[[Sequence[int], str], Sequence[Line]]


def with_numbers(page: Page, reread: Reread) -> Page:
    """Read the odd cells of each column of numbers again as numbers, and keep those that are close.

    So `l5` and `S0` become 15 and 50, while `Total` and a dash stay.
    """
    lines = list(page.lines)
    for column in _columns(page):
        numbers = [lines[index].text for index in column if _NUMBER.fullmatch(lines[index].text)]
        if len(numbers) < max(MIN_NUMBERS, MIN_NUMBER_SHARE * len(column)):
            continue
        odd = [index for index in column if _may_be_misread(lines[index], max(map(len, numbers)))]
        signs = re.escape("".join(sorted(set("".join(numbers)) & set(_SIGNS))))
        for index, new in zip(odd, reread(odd, f"[0-9{signs}]+") if odd else (), strict=True):
            old = lines[index]
            is_close = abs(len(new.text) - len(old.text)) <= 1 and Levenshtein.distance(
                old.text, new.text
            ) <= max(2, len(old.text) // 2)
            if is_close and _NUMBER.fullmatch(new.text) and new.confidence >= old.confidence / 4:
                lines[index] = old.with_text_of(new)
    return page.with_lines(lines)


def _may_be_misread(line: Line, longest_number: int) -> bool:
    is_odd = any(map(str.isalpha, line.text)) or bool(re.search(r"[|\\()\[\]!]", line.text))
    is_open = line.confidence < SURE and not line.is_corrected
    return is_odd and is_open and len(line.text) <= longest_number + 1


def _columns(page: Page) -> Iterator[list[int]]:
    """Yield the places among the page's lines of each column's. The first row is its heading."""
    places = {id(line): index for index, line in enumerate(page.lines)}

    def is_in_body(region: Region) -> bool:
        return bool(region.cell and region.cell.row and region.cell.column_span == 1)

    for table in page.tables:
        columns: defaultdict[int, list[int]] = defaultdict(list)
        for region in filter(is_in_body, table.regions):
            assert region.cell
            columns[region.cell.column] += [places[id(line)] for line in region.lines if line.text]
        yield from columns.values()
