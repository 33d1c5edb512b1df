"""The columns of a page's tables, whose cells help to read each other."""

from collections import defaultdict
from collections.abc import Iterator

from hwrkit.document.elements import Page


def columns_of(page: Page) -> Iterator[list[int]]:
    """Yield the places among the page's lines of each column's. A wider cell is in no column."""
    places = {id(line): index for index, line in enumerate(page.lines)}
    for table in page.tables:
        columns: defaultdict[int, list[int]] = defaultdict(list)
        for region in table.regions:
            if region.cell and region.cell.column_span == 1:
                columns[region.cell.column] += [places[id(line)] for line in region.lines]
        yield from columns.values()
