"""What a document is made of: `Page` > `Region` > `Line` > `Word`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from importlib import import_module
from itertools import groupby
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from hwrkit.document.geometry import Polygon
from hwrkit.document.tuple_like import TupleLike
from hwrkit.text.direction import Direction, line_direction

if TYPE_CHECKING:
    from hwrkit.io.atomic import StrPath
    from hwrkit.io.images import Scan
    from hwrkit.kernels.arrays import Array

_NOT_TEXT = ("image", "graphic", "graphiczone", "separator", "chart", "linedrawing", "noise")
_MAX_ROWS, _MAX_COLUMNS = 10_000, 1000  # of a table, whatever places a file gives its cells


class Guess(NamedTuple):
    """A label or a text, and the chance that it is right."""

    label: str
    confidence: float


@dataclass(frozen=True, kw_only=True)
class Character(TupleLike):
    """One grapheme cluster of a word, such as a letter with its marks, and its polygon."""

    text: str
    polygon: Polygon = ()

    _fields = ("text", "polygon")


@dataclass(frozen=True, kw_only=True)
class Word(TupleLike):
    """A part of a line that white space separates from the next.

    Attributes:
        text: With any punctuation that clings to it.
        confidence: The chance that all of `text` is right. It is 1 where a file states none.
        polygon: Its corners as (x, y), clockwise from the top left.
        characters: Each with its own polygon, if a model has placed them.
        strokes: In ink, the numbers of its strokes, from 0.
        id: The one that its file gave it, or "".
        is_typed: Whether a person has corrected it, in a line that is not checked yet.
    """

    text: str
    confidence: float = 1.0
    polygon: Polygon = ()
    characters: tuple[Character, ...] = ()
    strokes: tuple[int, ...] = ()
    id: str = ""
    is_typed: bool = False

    _fields = ("text", "confidence", "polygon", "characters", "strokes")


@dataclass(frozen=True, kw_only=True)
class Line(TupleLike):
    """A line of writing: where it is, and what it says.

    Attributes:
        text: In NFC and logical order, with single spaces. It is "" until the line is read.
        confidence: The chance that all of `text` is right. It is 1 where a file states none.
        polygon: Its outline, as (x, y) points.
        baseline: The points that its letters stand on, from its left end. Ink has none.
        words: One for each word of `text`, or none if their places are not known.
        alternatives: The next best texts, if they were asked for.
        direction: "ltr" or "rtl".
        language: A code such as "fr", or "" if it is not known.
        is_checked: Whether a person has proofread it.
        id: The one that its file gave it, or "".
        block: The id of the region that holds it.
    """

    text: str = ""
    confidence: float = 1.0
    polygon: Polygon = ()
    baseline: Polygon = ()
    words: tuple[Word, ...] = ()
    alternatives: tuple[Guess, ...] = ()
    direction: Direction = "ltr"
    language: str = ""
    is_checked: bool = False
    id: str = ""
    block: str = ""
    # Which of the lines in the page's `source` it is, since ids may be missing or repeated.
    source_index: int | None = field(default=None, repr=False, compare=False)
    is_reshaped: bool = field(default=False, repr=False, compare=False)  # since it came from there
    # What else its ink could say, if the recogniser was asked to keep that.
    posteriorgram: Any = field(default=None, repr=False, compare=False)

    _fields: ClassVar[tuple[str, ...]] = (
        "text",
        "confidence",
        "polygon",
        "words",
        "baseline",
        "id",
        "block",
    )

    @property
    def guesses(self) -> list[Guess]:
        """Its text, and then its alternatives."""
        return [Guess(self.text, self.confidence), *self.alternatives]

    @property
    def is_corrected(self) -> bool:
        """Whether a person has checked it, or typed in it. No guess replaces such a line."""
        return self.is_checked or any(word.is_typed for word in self.words)

    @property
    def is_by_a_person(self) -> bool:
        """Whether a person checked its text, or wrote it: a stored guess has a confidence."""
        return self.is_checked or (bool(self.text) and self.confidence == 1)

    def with_text_of(self, other: "Line") -> Self:
        """Make a line in this one's place that says what `other` says."""
        usual: Direction = "rtl" if "rtl" in (self.direction, other.direction) else "ltr"
        return replace(
            self,
            direction=line_direction(other.text, usual) if other.text else self.direction,
            text=other.text,
            confidence=other.confidence,
            words=other.words,
            alternatives=other.alternatives,
            language=self.language or other.language,
            is_checked=other.is_checked,
            posteriorgram=other.posteriorgram,
        )


class Reading(Line):
    """A line that was read from a sample of its own, and so lies on no page."""

    _fields = ("text", "confidence", "words", "alternatives")


class Cell(NamedTuple):
    """A region's place in its table. Rows and columns count from 0."""

    row: int
    column: int
    row_span: int = 1
    column_span: int = 1


@dataclass(frozen=True, kw_only=True)
class Region:
    """A part of a page, such as a paragraph, a note in the margin, a picture or a table.

    Attributes:
        id: Its name, which its lines have as their `block`.
        type: "text", "table", "image", "separator", or what its file says, such as "marginalia".
        polygon: Its outline, as (x, y) points. It is empty if it is not known.
        lines: Its own lines, in reading order.
        regions: The regions inside it, in reading order. Those of a table are its cells.
        cell: Its `row`, `column`, `row_span` and `column_span`, if it is a cell of a table.
    """

    id: str = ""
    type: str = "text"
    polygon: Polygon = ()
    lines: tuple[Line, ...] = ()
    regions: tuple["Region", ...] = ()
    cell: Cell | None = None
    source_index: int | None = field(default=None, repr=False, compare=False)  # as a line's

    def __post_init__(self) -> None:
        if any(line.block != self.id for line in self.lines):
            named = tuple(replace(line, block=self.id) for line in self.lines)
            object.__setattr__(self, "lines", named)

    @property
    def holds_text(self) -> bool:
        """Whether its type is one that may have lines, and not a picture, a rule or the like."""
        return self.type.lower() not in _NOT_TEXT

    @property
    def rows(self) -> list[list[str]]:
        """The texts of a table's cells, row by row. A merged cell's is in its first place."""
        cells = {each.cell: each for each in self.regions if each.cell}
        if not cells:
            return []
        first_row, first_column = (min(cell[axis] for cell in cells) for axis in (0, 1))
        height = min(max(cell.row + cell.row_span for cell in cells) - first_row, _MAX_ROWS)
        width = max(cell.column + cell.column_span for cell in cells) - first_column
        rows = [[""] * min(width, _MAX_COLUMNS) for _ in range(height)]
        for (row, column, _, _), region in cells.items():
            texts = (line.text for part in region.walk() for line in part.lines)
            own = rows[min(row - first_row, height - 1)]
            place = min(column - first_column, len(own) - 1)
            own[place] = " ".join(filter(None, (own[place], *texts)))
        return rows

    def walk(self) -> Iterator["Region"]:
        """Yield this region and all those inside it, in reading order."""
        yield self
        for region in self.regions:
            yield from region.walk()


class SourceFile(NamedTuple):
    """The file that a page was parsed from. Its writer keeps what we do not model in it."""

    format: str
    content: bytes
    units_per_inch: float = 0  # of its points, unless they are pixels
    to_page: "Array | None" = None  # the 3 x 3 matrix from those, if it does more than fit the size


@dataclass(frozen=True, kw_only=True)
class Page(TupleLike):
    """A page's regions and lines.

    Attributes:
        width: Of its image in pixels, after any turn that the EXIF tag asks for. Ink keeps its
            own units.
        height: Likewise.
        regions: In reading order.
        image_name: The name of its image's file, or "".

    Example:
        >>> page = hwrkit.read("page.jpg")
        >>> doubtful = [line.text for line in page.lines if line.confidence < 0.5]
    """

    width: int
    height: int
    regions: tuple[Region, ...] = ()
    image_name: str = ""
    image_number: int = field(default=1, repr=False, compare=False)  # among that file's pages
    source: SourceFile | None = field(default=None, repr=False, compare=False)
    scan: "Callable[[], Scan] | None" = field(default=None, repr=False, compare=False)

    _fields = ("lines", "width", "height")

    @property
    def lines(self) -> tuple[Line, ...]:
        """The lines of all its regions, in reading order."""
        return tuple(line for region in self.walk() for line in region.lines)

    @property
    def text(self) -> str:
        """The text of its lines, with a line feed between them."""
        return "\n".join(line.text for line in self.lines if line.text)

    @property
    def tables(self) -> tuple[Region, ...]:
        """The regions that have cells, in reading order. Each has its texts as `rows`."""
        return tuple(each for each in self.walk() if any(part.cell for part in each.regions))

    def walk(self) -> Iterator[Region]:
        """Yield every region, those inside others too, in reading order."""
        for region in self.regions:
            yield from region.walk()

    def with_lines(self, lines: Iterable[Line | None]) -> Self:
        """Make the page with one of `lines` in the place of each of its own. None removes one."""
        following = iter(lines)

        def refilled(region: Region) -> Region:
            own = [next(following) for _ in region.lines]
            kept = tuple(line for line in own if line is not None)
            return replace(region, lines=kept, regions=tuple(map(refilled, region.regions)))

        return replace(self, regions=tuple(map(refilled, self.regions)))

    def save(self, path: "StrPath", format: str | None = None, image: Any = None) -> None:
        """Write the page to a file, whole or not at all.

        Args:
            path: Where to write it. Missing folders are made, and a file there is replaced.
            format: "text", "json", "alto", "page", "hocr", "pdf" or "csv". By default the suffix
                tells, and ".xml" means the format that the page came in, or else ALTO.
            image: The page's image, which a PDF needs if the page was not read from a file.

        Raises:
            HwrkitError: The format is not known, or it needs an image and there is none.
            OSError: The file cannot be written.

        Example:
            >>> hwrkit.read("page.jpg").save("page.pdf")
        """
        # By name, since the formats are made of this module's classes.
        import_module("hwrkit.document.saving").save_page(self, path, format, image)

    def _replace(self, **changes: object) -> Self:
        if (lines := changes.pop("lines", None)) is not None:
            changes["regions"] = regions_of(lines)  # type: ignore[arg-type]
        return super()._replace(**changes)


@dataclass(frozen=True, kw_only=True)
class Document:
    """The pages of one file, as a format reads and writes them. `name` is where they are from."""

    pages: tuple[Page, ...]
    name: str = ""


def regions_of(lines: Iterable[Line]) -> tuple[Region, ...]:
    """Make a region of each run of lines that name the same `block`."""
    runs = groupby(lines, lambda line: line.block)
    return tuple(Region(id=block, lines=tuple(run)) for block, run in runs)
