"""The types for pages that f0b34fc had, on top of today's document."""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from hwrkit.collection.inputs import Input
from hwrkit.document import elements
from hwrkit.document.formats import alto
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.geometry import as_points
from hwrkit.document.moving import fitted_to
from hwrkit.kernels.arrays import Array


class _NamedTuple(tuple[Any, ...]):
    """Called with an old named tuple's values, as a pickle calls it, it makes today's element."""

    element: ClassVar[Any]

    def __new__(cls, *values: Any, **named: Any) -> Any:
        return cls.element(**dict(zip(cls.element._fields, values, strict=False)), **named)


class Character(_NamedTuple):
    element = elements.Character


class Word(_NamedTuple):
    element = elements.Word


class Reading(_NamedTuple):
    element = elements.Reading


class Line(_NamedTuple):
    element = elements.Line


class Page(tuple[Any, ...]):
    def __new__(cls, lines: Any, width: int, height: int) -> Any:
        return elements.Page(width=width, height=height, regions=elements.regions_of(lines))


def as_alto(page: elements.Page, image_name: str) -> bytes:
    return alto.write(elements.Document(pages=(page._replace(image_name=image_name),)))


class LayoutLine(NamedTuple):
    polygon: Array
    baseline: Array
    text: str


class Layout:
    def __init__(self, page: elements.Page) -> None:
        self.page = page
        self.size = page.width, page.height
        self.lines = [
            LayoutLine(as_points(line.polygon), as_points(line.baseline), line.text)
            for line in page.lines
        ]

    @classmethod
    def parse(cls, data: bytes, name: str) -> Self:
        return cls(read_layout(data, name))

    def lines_on(self, image: Array) -> list[LayoutLine]:
        return Layout(fitted_to(self.page, image)).lines


class Document:
    def __init__(self, origin: str, member: str, place: str, stem: str) -> None:
        self._input = Input(origin, member, place, stem)
        self.images = self._input.images

    @cached_property
    def layout(self) -> Layout | None:
        return Layout(self._input.layout) if self._input.layout else None
