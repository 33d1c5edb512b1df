"""The work on one page of an input: read it, or read the form on it."""

import os
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from hwrkit.collection.inputs import Input
from hwrkit.document.elements import Page
from hwrkit.document.placing import placed_on
from hwrkit.errors import located
from hwrkit.reading.pages import PageReader

if TYPE_CHECKING:
    from hwrkit.reading.forms import FormReader


def read_page(
    reader: PageReader,
    source: Input,
    number: int,
    proofread: Input | None = None,
    trusts_people: bool = False,
) -> tuple[Page, ...]:
    """Read one page of an input, or all those of a file of ink.

    An ALTO or PAGE file keeps its lines. So does `proofread`, which then stands in for the page.
    If it `trusts_people`, all the texts that they wrote there count as checked.
    """
    if source.is_ink:
        return tuple(map(reader.read_ink, source.inks()))
    with located(source.place):
        reader.check_reads_images()
    scan = source.scan(number)
    layout = placed_on(proofread.stored, scan, proofread.place) if proofread else source.layout
    if layout and trusts_people:
        layout = layout.with_lines(
            replace(line, is_checked=line.is_by_a_person) for line in layout.lines
        )
    image = scan.file.grey(number)
    page = reader.fill_in(image, layout) if layout else reader.read(image)
    lazily = partial(replace(source).scan, number)  # a copy has nothing cached
    return (replace(page, image_name=source.image_name, image_number=number + 1, scan=lazily),)


@dataclass(frozen=True)
class FormJob:
    """Gives the row of a page. It pickles, and each process opens the form once."""

    form: str
    default_model: str
    # Each run has its own, so that no cache holds files that have changed since.
    run_id: bytes = field(default_factory=lambda: os.urandom(8))

    def open(self) -> "FormReader":
        return _opened(self)

    def __call__(self, page: tuple[Input, int]) -> list[str]:
        source, number = page
        file = source.scan(number).file
        image = file.grey(number)
        with located(file.place(number)):
            answers = self.open().read(image).values()
        cells = (cell for text, sure in answers for cell in (text, f"{sure:.4f}"))
        return [row_name(source, number), *cells]


def row_name(source: Input, number: int) -> str:
    """Name a page in the first cell of its row."""
    is_one_of_several = not source.is_layout and source.page_count > 1
    return f"{source.place}:{number + 1:04}" if is_one_of_several else source.place


@lru_cache(1)
def _opened(job: FormJob) -> "FormReader":
    from hwrkit.reading.forms import FormReader  # late, since it brings SciPy and YAML

    return FormReader(job.form, job.default_model)
