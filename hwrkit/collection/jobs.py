"""The work on one input: read its pages, or its forms."""

import os
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from hwrkit.collection.inputs import Input
from hwrkit.document.elements import Document
from hwrkit.errors import located
from hwrkit.reading.pages import PageReader

if TYPE_CHECKING:
    from hwrkit.reading.forms import FormReader


def read_input(reader: PageReader, source: Input) -> Document:
    """Read every page of an input. An ALTO or PAGE file keeps its lines."""
    if source.is_ink:
        return Document(pages=tuple(map(reader.read_ink, source.inks())), name=source.place)
    with located(source.place):
        reader.check_reads_images()
    layout = source.layout
    pages = (
        reader.fill_in(image, layout) if layout else reader.read(image) for image in source.images()
    )
    named = tuple(replace(page, image_name=source.image_name) for page in pages)
    return Document(pages=named, name=source.place, pictures=source.pictures)


@dataclass(frozen=True)
class FormJob:
    """Gives a row for each page of an input. It pickles, and each process opens the form once."""

    form: str
    default_model: str
    # Each run has its own, so that no cache holds files that have changed since.
    run_id: bytes = field(default_factory=lambda: os.urandom(8))

    def open(self) -> "FormReader":
        return _opened(self)

    def __call__(self, source: Input) -> list[list[str]]:
        rows = []
        for scan in source.images():
            with located(source.place):
                answers = self.open().read(scan).values()
            rows.append([cell for text, sure in answers for cell in (text, f"{sure:.4f}")])
        numbers = [f":{number:04}" for number in range(1, len(rows) + 1)] if rows[1:] else [""]
        return [[source.place + end, *row] for end, row in zip(numbers, rows, strict=True)]


@lru_cache(1)
def _opened(job: FormJob) -> "FormReader":
    from hwrkit.reading.forms import FormReader  # late, since it brings SciPy and YAML

    return FormReader(job.form, job.default_model)
