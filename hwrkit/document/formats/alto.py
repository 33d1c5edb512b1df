"""ALTO, of the Library of Congress. It reads versions 2 to 4, and writes new files as 4.

A region's type is the label of its tag, as in eScriptorium. ALTO has no tables, so a table is a
ComposedBlock, and a tag of each cell says where it lies. Nor has it a line's confidence, so that is
the product of its words'.
"""

import math
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from hwrkit.document.elements import Cell, Document, Line, Page, Region, SourceFile, Word
from hwrkit.document.formats.xml_editing import (
    Editor,
    paired_words,
    remove_children,
    replace_children,
)
from hwrkit.document.formats.xml_reading import (
    in_reading_order,
    number_in,
    numbers_in,
    only_page,
    paired,
    parse_root,
    with_words,
)
from hwrkit.document.formats.xml_writing import (
    Ids,
    add,
    encoded,
    ready_for_xml,
    spelled_confidence,
    spelled_points,
    without_lines,
)
from hwrkit.document.geometry import Polygon, box_of, box_polygon, exact_polygon
from hwrkit.errors import located
from hwrkit.text.normal_forms import tidy_text

NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_TYPES_OF_BLOCKS = {
    "TextBlock": "text",
    "ComposedBlock": "text",
    "Illustration": "image",
    "GraphicalElement": "separator",
}
_UNITS_PER_INCH = {"mm10": 254, "inch1200": 1200}
_CELL = "row {}, column {}, rows {}, columns {}"
_CELL_PATTERN = re.compile(_CELL.format(*[r"(\d{1,9})"] * 4))


def read(content: bytes, name: str) -> Document:
    root = parse_root(content, name, "alto", "an ALTO or a PAGE file")
    with located(name):
        sheet = only_page(root)
        unit = root.findtext("Description/MeasurementUnit", "").strip()
        page = Page(
            width=round(number_in(sheet, "WIDTH", 0)),
            height=round(number_in(sheet, "HEIGHT", 0)),
            regions=in_reading_order(_Reader(root).regions_in(sheet), _order_of(root)),
            image_name=root.findtext(".//sourceImageInformation/fileName", "").strip(),
            image_number=int(number_in(sheet, "PHYSICAL_IMG_NR", 1)),
            source=SourceFile("alto", content, _UNITS_PER_INCH.get(unit, 0)),
        )
    return Document(pages=(page,), name=name)


def write(document: Document) -> bytes:
    (page,) = document.pages
    if page.source and page.source.format == "alto":
        return _Editor(page.source.content).edited(page)
    return _Writer().file_of(page)


def is_alto_4(content: bytes) -> bool:
    return NAMESPACE.encode() in content[:4096]


def _order_of(root: Element) -> list[str]:
    """List the ids that the reading order names, or else the blocks as IDNEXT chains them."""
    references = root.iterfind("ReadingOrder//ElementRef")
    if named := [name for each in references for name in each.get("REF", "").split()]:
        return named
    blocks = (each for each in root.iter() if each.tag in _TYPES_OF_BLOCKS)
    following = {each.get("ID", ""): each.get("IDNEXT") for each in blocks}
    chained = set(following.values())
    order: dict[str, None] = {}
    name: str | None
    for name in (each for each in following if each not in chained):
        while name and name not in order:
            order[name] = None
            name = following.get(name)
    return [*order]


class _Reader:
    def __init__(self, root: Element) -> None:
        self._tags = {tag.get("ID"): tag for tag in root.iterfind("Tags/*")}
        self._indices = {line: index for index, line in enumerate(root.iter("TextLine"))}
        blocks = filter(_Editor.is_region, root.iter())
        self._indices |= {block: index for index, block in enumerate(blocks)}
        self._blocks = 0

    def regions_in(self, parent: Element) -> Iterator[Region]:
        for child in parent:
            if child.tag in _TYPES_OF_BLOCKS:
                yield self._region(child)
            else:  # the print space, or a margin
                yield from self.regions_in(child)

    def _region(self, block: Element) -> Region:
        self._blocks += 1
        name = block.get("ID", f"block{self._blocks}")
        kind = block.get("TYPE")
        cell = None
        for tag in (self._tags.get(each) for each in block.get("TAGREFS", "").split()):
            if tag is None:
                continue
            if found := _CELL_PATTERN.fullmatch(tag.get("DESCRIPTION", "")):
                cell = Cell(*map(int, found.groups()))
            else:
                kind = kind or tag.get("LABEL")
        return Region(
            id=name,
            type=kind or _TYPES_OF_BLOCKS[block.tag],
            polygon=_polygon(block),
            lines=tuple(self._line(line, block) for line in block.iterfind("TextLine")),
            regions=tuple(self.regions_in(block)),
            cell=cell,
            source_index=self._indices[block],
        )

    def _line(self, element: Element, block: Element) -> Line:
        def inherited(attribute: str) -> str:
            return element.get(attribute) or block.get(attribute, "")

        with located(f"line {element.get('ID', 'without an ID')}"):
            parts = [part for part in element if part.tag in ("String", "HYP")]
            pieces = [*map(_word, parts)]
            texts = (
                piece.text if part.tag == "HYP" else f" {piece.text}"
                for part, piece in zip(parts, pieces, strict=True)
            )
            baseline = numbers_in(element, "BASELINE")
            line = Line(
                text=tidy_text("".join(texts)),
                confidence=math.prod(piece.confidence for piece in pieces) if pieces else 1.0,
                polygon=_polygon(element),
                baseline=paired(baseline) if baseline[1:] else (),  # before 4.2, one height
                direction="rtl" if inherited("BASEDIRECTION") == "rtl" else "ltr",
                language=inherited("LANG"),
                is_checked=element.get("CS") in ("true", "1"),
                id=element.get("ID", ""),
                source_index=self._indices[element],
            )
            return with_words(line, pieces)


def _word(element: Element) -> Word:
    return Word(
        text=element.get("CONTENT", ""),
        confidence=number_in(element, "WC", 1.0),
        polygon=_polygon(element),
        id=element.get("ID", ""),
        is_typed=element.get("CS") in ("true", "1"),
    )


def _polygon(element: Element) -> Polygon:
    shape = element.find("Shape/Polygon")
    if shape is not None and len(points := paired(numbers_in(shape, "POINTS"))) > 2:
        return points
    if len(box := numbers_in(element, *_BOX)) != 4:
        return ()
    left, top, width, height = box
    return exact_polygon(box_polygon(left, top, left + width, top + height))


class _Writer:
    def __init__(self, ids: Ids | None = None, tags: Element | None = None) -> None:
        self._ids = ids or Ids("page")
        self._tags = Element("Tags") if tags is None else tags
        self._tag_ids: dict[tuple[str, str], str] = {}

    def file_of(self, page: Page) -> bytes:
        root = Element("alto", xmlns=NAMESPACE)
        description = add(root, "Description")
        add(description, "MeasurementUnit", "pixel")
        add(add(description, "sourceImageInformation"), "fileName", page.image_name)
        size = {"WIDTH": page.width, "HEIGHT": page.height}
        sheet = add(
            add(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR=page.image_number, **size
        )
        space = add(sheet, "PrintSpace", HPOS=0, VPOS=0, **size)
        for region in ready_for_xml(page, self._ids).regions:
            self.add_region(space, region)
        if len(self._tags):
            root.insert(1, self._tags)
        return encoded(root)

    def add_region(self, parent: Element, region: Region) -> None:
        tag = "ComposedBlock" if region.regions else "TextBlock"
        if not (region.lines or region.regions):
            tag = next((t for t, kind in _TYPES_OF_BLOCKS.items() if kind == region.type), tag)
        references = []
        if region.type != _TYPES_OF_BLOCKS[tag]:
            references.append(self._tag(region.type, f"block type {region.type}"))
        if region.cell:
            references.append(self._tag("cell", _CELL.format(*region.cell)))
        block = add(parent, tag, ID=region.id, TAGREFS=" ".join(references))
        _set_place(block, region.polygon)
        holder = block
        if region.lines and region.regions:  # a ComposedBlock holds only blocks
            holder = add(block, "TextBlock", ID=self._ids.unique("", "block"))
            _set_place(holder, region.polygon)
        for line in region.lines:
            holder.append(_new_line(line))
        for inner in region.regions:
            self.add_region(block, inner)

    def _tag(self, label: str, description: str) -> str:
        if (label, description) not in self._tag_ids:
            name = self._tag_ids[label, description] = self._ids.unique("", "tag")
            add(self._tags, "OtherTag", ID=name, LABEL=label, DESCRIPTION=description)
        return self._tag_ids[label, description]


def _new_line(line: Line, has_shapes: bool = True) -> Element:
    element = add(
        Element("TextBlock"),
        "TextLine",
        ID=line.id,
        BASELINE=spelled_points(line.baseline, " ") if has_shapes else None,
        LANG=line.language,
        BASEDIRECTION="rtl" if line.direction == "rtl" else None,
        CS="true" if line.is_checked else None,
    )
    _set_place(element, line.polygon, has_shapes)
    for number, word in enumerate(line.words or [_as_one_word(line)]):
        if number:
            add(element, "SP")
        _set_word(add(element, "String", ID=word.id), word, has_shapes)
    return element


def _as_one_word(line: Line) -> Word:
    """Make the one String of a line whose words have no places. No line may be without."""
    return Word(text=line.text, confidence=line.confidence, polygon=line.polygon)


def _set_word(element: Element, word: Word, has_shape: bool) -> None:
    if element.get("CONTENT") != word.text:
        remove_children(element, "ALTERNATIVE", "Glyph")  # which spell the old text
        for attribute in ("CC", "CS", "SUBS_CONTENT", "SUBS_TYPE"):
            element.attrib.pop(attribute, None)
    element.set("CONTENT", word.text)
    element.set("WC", spelled_confidence(word.confidence))
    if word.is_typed:
        element.set("CS", "true")
    if word.polygon:
        _set_place(element, word.polygon, has_shape)


def _set_place(element: Element, polygon: Polygon, has_shape: bool = True) -> None:
    left, top, right, bottom = box_of(polygon)
    element.attrib.update(zip(_BOX, map(str, (left, top, right - left, bottom - top)), strict=True))
    remove_children(element, "Shape")
    if has_shape:
        element.insert(0, shape := Element("Shape"))
        add(shape, "Polygon", POINTS=spelled_points(polygon, " "))


class _Editor(Editor):
    def __init__(self, content: bytes) -> None:
        super().__init__(read(content, "").pages[0], content)
        self._has_shapes = is_alto_4(content)
        self._stored_ids = self._ids()
        self._reordered: set[str | None] = set()  # the ids of their lines and words

    @staticmethod
    def is_region(element: Element) -> bool:
        return element.tag in _TYPES_OF_BLOCKS

    def set_text(self, element: Element, line: Line) -> None:
        _edit_line(element, line, self._has_shapes)

    def reshape(self, element: Element, line: Line) -> None:
        _set_place(element, line.polygon, self._has_shapes or element.find("Shape") is not None)
        element.attrib.pop("BASELINE", None)
        if line.baseline and self._has_shapes:
            element.set("BASELINE", spelled_points(line.baseline, " "))

    def new_line(self, line: Line) -> Element:
        return _new_line(line, self._has_shapes)

    def add_region(self, region: Region) -> None:
        root = self.file.root
        sheet = only_page(root)
        if (space := sheet.find("PrintSpace")) is None:
            space = add(sheet, "PrintSpace")
        tags = root.find("Tags")
        own_tags = Element("Tags") if tags is None else tags
        _Writer(self.file.ids, own_tags).add_region(space, without_lines(region))
        if tags is None and len(own_tags):
            later = (n for n, each in enumerate(root) if each.tag in ("ReadingOrder", "Layout"))
            root.insert(next(later), own_tags)

    def put_lines(self, region: Element, lines: Sequence[Element]) -> None:
        if region.tag != "TextBlock" and lines:
            block = add(region, "TextBlock", ID=self.file.ids.unique("", "block"))
            _set_place(block, _polygon(region), self._has_shapes)
            region = block
        replace_children(region, [], lines, len(region))
        self._reordered |= {each.get("ID") for line in lines for each in line.iter()}

    def finish(self, changed: set[Element]) -> None:
        removed = (self._stored_ids - self._ids() | self._reordered) - {None}
        for group in self.file.root.iterfind(".//ElementRef/.."):
            _drop_references(group, removed)

    def _ids(self) -> set[str | None]:
        return {each.get("ID") for each in self.file.root.iter()}


def _edit_line(element: Element, line: Line, has_shapes: bool) -> None:
    strings = element.findall("String")
    spaces = element.findall("SP")
    if line.words or (line.text and strings[1:]):
        pairs = paired_words(line, [*map(_word, strings)])
    else:
        pairs = [(_as_one_word(line), 0 if strings else None)]
    keeps_spaces = [index for _, index in pairs] == [*range(len(spaces) + 1)]
    parts = []
    for number, (word, index) in enumerate(pairs):
        if number:
            parts.append(spaces[number - 1] if keeps_spaces else Element("SP"))
        parts.append(Element("String") if index is None else strings[index])
        _set_word(parts[-1], word, has_shapes)
    old = [part for part in element if part.tag in ("String", "SP", "HYP")]
    replace_children(element, old, parts, len(element))
    if has_shapes and (line.direction == "rtl" or "BASEDIRECTION" in element.attrib):
        element.set("BASEDIRECTION", line.direction)
    if line.is_checked:
        element.set("CS", "true")
    elif element.get("CS") in ("true", "1"):
        del element.attrib["CS"]


def _drop_references(group: Element, removed: set[str | None]) -> None:
    """Take the ids of what is gone or has moved out of a group of the reading order."""
    for reference in group.findall("ElementRef"):
        if kept := [name for name in reference.get("REF", "").split() if name not in removed]:
            reference.set("REF", " ".join(kept))
        else:
            group.remove(reference)
