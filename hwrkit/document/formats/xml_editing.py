"""Put new texts and lines into someone's ALTO or PAGE file, and leave all else in it as it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

import numpy as np
from rapidfuzz.distance import Levenshtein

from hwrkit.document.elements import Line, Page, Region, Word
from hwrkit.document.formats.xml_reading import MAX_COORDINATE
from hwrkit.document.formats.xml_writing import DECLARATION, Ids, as_utf8, ready_line, ready_region
from hwrkit.document.geometry import Polygon, box_of
from hwrkit.document.moving import Move, has_place
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import split_words

MIN_OVERLAP = 0.5  # of two boxes along their line, from which they are the same word's


class EditedFile:
    """A file's tree, with its comments, instructions, prefixes and white space.

    ElementTree's own parser drops the first two and renames the prefixes, so expat feeds it here.
    Until the file is `encoded`, tags have no prefix. `content` must have passed `parse_xml`.
    """

    def __init__(self, content: bytes) -> None:
        builder = TreeBuilder(insert_comments=True, insert_pis=True)
        parser = expat.ParserCreate()
        self._doctype = ""
        parser.StartDoctypeDeclHandler = self._keep_doctype
        parser.StartElementHandler = builder.start
        parser.EndElementHandler = builder.end
        parser.CharacterDataHandler = builder.data
        parser.CommentHandler = builder.comment
        parser.ProcessingInstructionHandler = builder.pi
        self._file = builder.start("file", {})  # holds what stands before and after the root
        parser.Parse(content, True)
        self.root = next(part for part in self._file if isinstance(part.tag, str))
        self._prefixes = {}
        for element in self._elements():
            self._prefixes[element], _, element.tag = element.tag.rpartition(":")
        ids = (each.get(name) for each in self._elements() for name in ("id", "ID"))
        self.ids = Ids(*filter(None, ids))

    def encoded(self) -> bytes:
        """Write the file in UTF-8. New elements get the root's prefix."""
        for element in self._elements():
            if prefix := self._prefixes.get(element, self._prefixes[self.root]):
                element.tag = f"{prefix}:{element.tag}"
        parts = [f"{tostring(part, 'unicode')}\n" for part in self._file]
        return as_utf8("".join([DECLARATION, self._doctype, *parts]))

    def _elements(self) -> Iterator[Element]:
        return (each for each in self.root.iter() if isinstance(each.tag, str))

    def _keep_doctype(self, name: str, system: str | None, public: str | None, _: object) -> None:
        place = f' PUBLIC "{public}"' if public else " SYSTEM"
        self._doctype = f'<!DOCTYPE {name}{place} "{system}">\n' if system else ""


class Editor(ABC):
    """Changes a file to hold a page that came from it. A format supplies the elements."""

    def __init__(self, stored: Page, content: bytes) -> None:
        self.stored = stored
        self.file = EditedFile(content)
        self._lines = list(self.file.root.iter("TextLine"))
        self._regions = [each for each in self.file.root.iter() if self.is_region(each)]
        self._parents = {line: each for each in self._regions for line in each.iterfind("TextLine")}

    def edited(self, page: Page) -> bytes:
        """Write the file with the page's texts, and with its lines in their places and order."""
        page = self._in_stored_units(page)
        before = {line.source_index: line for line in self.stored.lines}
        changed = set()
        for line in page.lines:
            if line.source_index is not None:
                element = self._lines[line.source_index]
                if line.is_reshaped:
                    self.reshape(element, line)
                if _says(line) != _says(before[line.source_index]):
                    self.set_text(element, line)
                    changed.add(self._parents[element])
        changed |= self._rearrange(page)
        self.finish(changed)
        return self.file.encoded()

    @staticmethod
    @abstractmethod
    def is_region(element: Element) -> bool: ...

    @abstractmethod
    def set_text(self, element: Element, line: Line) -> None: ...

    @abstractmethod
    def reshape(self, element: Element, line: Line) -> None: ...

    @abstractmethod
    def new_line(self, line: Line) -> Element:
        """Make the element of a line that is ready for XML."""

    @abstractmethod
    def add_region(self, region: Region) -> None:
        """Add a region that is ready for XML after the others, without its lines."""

    @abstractmethod
    def put_lines(self, region: Element, lines: Sequence[Element]) -> None:
        """Put some lines into a region's element, which has none, so that they read in order."""

    @abstractmethod
    def finish(self, changed: set[Element]) -> None:
        """Mend what else depends on the lines of those regions."""

    def _in_stored_units(self, page: Page) -> Page:
        stored = self.stored
        if page.source and page.source.to_page is not None:
            return Move(np.linalg.inv(page.source.to_page), (MAX_COORDINATE,) * 2).page(page)
        if stored.width and stored.height and page.width and page.height:
            scale = np.diag([stored.width / page.width, stored.height / page.height, 1])
            return Move(scale, (stored.width, stored.height)).page(page)
        return page

    def _rearrange(self, page: Page) -> set[Element]:
        """Add, remove and move lines. One without a place stays, since no page can hold it."""
        wanted = {self._element_of(each): each.lines for each in self._with_elements(page)}
        present = {line.source_index for line in page.lines}
        before = {self._element_of(region): region.lines for region in self.stored.walk()}
        new_contents = {}
        for element in {**before, **wanted}:
            old = before.get(element, ())
            unplaced = [
                each for each in old if not has_place(each) and each.source_index not in present
            ]
            new = [*wanted.get(element, ()), *unplaced]
            if [each.source_index for each in wanted.get(element, ())] != [
                each.source_index for each in old if each not in unplaced
            ]:
                new_contents[element] = new
                replace_children(element, element.findall("TextLine"), [], 0)
        for element, lines in new_contents.items():
            self.put_lines(element, [*map(self._line_element, lines)])
        return set(new_contents)

    def _with_elements(self, page: Page) -> Iterator[Region]:
        """Yield the page's regions, after adding those that the file lacks."""
        by_id = {region.id: region.source_index for region in self.stored.walk()}
        for region in page.regions:
            if region.source_index is None and region.id in by_id:
                region = replace(region, source_index=by_id[region.id])
            if region.source_index is None:
                region = ready_region(region, self.file.ids, with_lines=False)
                self.add_region(region)
            yield from region.walk()

    def _element_of(self, region: Region) -> Element:
        if region.source_index is not None:
            return self._regions[region.source_index]
        return next(
            each for each in self.file.root.iter() if region.id in map(each.get, ("id", "ID"))
        )

    def _line_element(self, line: Line) -> Element:
        if line.source_index is not None:
            return self._lines[line.source_index]
        return self.new_line(ready_line(line, self.file.ids))


def _says(line: Line) -> object:
    return line.text, line.is_checked, [(w.text, w.confidence, w.is_typed) for w in line.words]


def paired_words(line: Line, old: Sequence[Word]) -> list[tuple[Word, int | None]]:
    """Pair each word to write with the index of the old one whose element it takes, or None.

    Equal words pair first, and then those that stand in each other's place, so ids live on. A
    word's polygon is empty where the old element's is to stay.
    """
    new = line.words or [Word(text=text) for text in split_words(line.text)]
    taken: list[int | None] = [None] * len(new)
    old_texts = [tidy_text(word.text) for word in old]
    for block in Levenshtein.opcodes(old_texts, [word.text for word in new]):
        if block.tag in ("equal", "replace"):
            taken[block.dest_start : block.dest_end] = range(block.src_start, block.src_end)
    pairs = []
    for word, index in zip(new, taken, strict=True):
        if index is None:
            word = replace(word, polygon=word.polygon or line.polygon)
        elif _are_in_one_place(word.polygon, old[index].polygon):
            word = replace(word, polygon=())
        pairs.append((word, index))
    return pairs


def replace_children(
    parent: Element, old: Sequence[Element], new: Sequence[Element], at: int
) -> None:
    """Put `new` where `old` stood, or at the index `at`, with the indentation of their siblings.

    If `new` are as many as `old`, each takes one's place, so comments between them stay put.
    """
    closing = parent[-1].tail if len(parent) else None
    children = list(parent)
    if len(old) == len(new):
        successors = dict(zip(old, new, strict=True))
        children = [successors.get(child, child) for child in children]
    else:
        at = children.index(old[0]) if old else at
        children[at:] = [*new, *(child for child in children[at:] if child not in old)]
    parent[:] = children
    for child in children:
        if not (child.tail or "").strip():
            child.tail = parent.text if child is not children[-1] else closing


def remove_children(parent: Element, *tags: str) -> None:
    parent[:] = [child for child in parent if child.tag not in tags]


def _are_in_one_place(one: Polygon, other: Polygon) -> bool:
    if not (one and other):
        return False
    boxes = np.array([box_of(one), box_of(other)]).reshape(2, 2, 2)  # box, corner, axis
    shared = boxes[:, 1].min(axis=0) - boxes[:, 0].max(axis=0)
    whole = boxes[:, 1].max(axis=0) - boxes[:, 0].min(axis=0)
    along = whole.argmax()
    return bool(shared.min() >= 0 and shared[along] >= MIN_OVERLAP * whole[along])
