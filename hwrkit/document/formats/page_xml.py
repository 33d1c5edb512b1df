"""PAGE, of the PRImA Research Lab. It reads the schemas of 2010 to 2019, and writes that of 2019.

What PAGE has no attribute for goes into `custom`, in Transkribus's notation: a region's type that
the schema does not list, and that a line was checked.
"""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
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
from hwrkit.document.geometry import Polygon
from hwrkit.document.placing import with_baseline
from hwrkit.errors import located
from hwrkit.text.normal_forms import tidy_text
from hwrkit.version import VERSION

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TAGS_OF_TYPES = {
    kind: f"{kind.capitalize()}Region"
    for kind in ("table", "image", "graphic", "separator", "chart", "maths", "music", "noise")
}
_TEXT_TYPES = (
    *("paragraph", "heading", "caption", "header", "footer", "page-number", "drop-capital"),
    *("credit", "floating", "signature-mark", "catch-word", "marginalia", "footnote"),
    *("footnote-continued", "endnote", "TOC-entry", "list-label", "other"),
)
# PAGE names languages in English. Any other stays in its file, and is not known to us.
_LANGUAGES = {
    "ar": "Arabic", "cs": "Czech", "da": "Danish", "de": "German", "el": "Greek", "en": "English",
    "es": "Spanish", "fa": "Persian", "fr": "French", "he": "Hebrew", "hi": "Hindi",
    "it": "Italian", "la": "Latin", "nl": "Dutch", "pl": "Polish", "pt": "Portuguese",
    "ru": "Russian", "sv": "Swedish", "zh": "Chinese",
}  # fmt: skip
_LANGUAGE_CODES = {name: code for code, name in _LANGUAGES.items()}
_CELL_ATTRIBUTES = ("rowIndex", "columnIndex", "rowSpan", "colSpan")
_DIRECTIONS = {"ltr": "left-to-right", "rtl": "right-to-left"}
_CHECKED = "checked {value:true;}"
_CUSTOM_INDEX = re.compile(r"readingOrder\s*\{\s*index:\s*(\d{1,9})")
_AFTER_TEXT = ("TextStyle", "UserDefined", "Labels")  # the children that follow a TextEquiv


def read(content: bytes, name: str) -> Document:
    root = parse_root(content, name, "PcGts", "an ALTO or a PAGE file")
    with located(name):
        sheet = only_page(root)
        order = [each for group in sheet.iterfind("ReadingOrder") for each in _references(group)]
        page = Page(
            width=round(number_in(sheet, "imageWidth", 0)),
            height=round(number_in(sheet, "imageHeight", 0)),
            regions=in_reading_order(_Reader(root).regions_in(sheet, 0), order),
            image_name=sheet.get("imageFilename", "").strip(),
            source=SourceFile("page", content),
        )
    return Document(pages=(page,), name=name)


def write(document: Document) -> bytes:
    (page,) = document.pages
    if page.source and page.source.format == "page":
        return _Editor(page.source.content).edited(page)
    return _new_file(page)


class _Reader:
    def __init__(self, root: Element) -> None:
        self._indices = {line: index for index, line in enumerate(root.iter("TextLine"))}
        regions = filter(_Editor.is_region, root.iter())
        self._indices |= {region: index for index, region in enumerate(regions)}
        self._blocks = 0

    def regions_in(self, parent: Element, skew: float) -> list[Region]:
        """`skew` is the `orientation` around it: the degrees clockwise that would set it level."""
        found = [*filter(_Editor.is_region, parent)]
        skew = number_in(parent, "orientation", skew)
        # The index of a cell counts within its row, if it counts at all.
        found = found if parent.tag == "TableRegion" else sorted(found, key=_index_of)
        return [self._region(each, skew) for each in found]

    def _region(self, element: Element, skew: float) -> Region:
        self._blocks += 1
        lines = (
            self._line(each, element)
            for each in sorted(element.iterfind("TextLine"), key=_index_of)
        )
        if skew := number_in(element, "orientation", skew):
            lines = (with_baseline(line, -skew) for line in lines)
        return Region(
            id=element.get("id", f"block{self._blocks}"),
            type=_type_of(element),
            polygon=_points(element, "Coords"),
            lines=tuple(lines),
            regions=tuple(self.regions_in(element, skew)),
            cell=_cell_of(element),
            source_index=self._indices[element],
        )

    def _line(self, element: Element, region: Element) -> Line:
        def inherited(attribute: str) -> str:
            return element.get(attribute) or region.get(attribute, "")

        with located(f"line {element.get('id', 'without an id')}"):
            pieces = [*map(_word, element.iterfind("Word"))]
            text, confidence = _text_of(element)
            line = Line(
                text=tidy_text(text or " ".join(piece.text for piece in pieces)),
                confidence=confidence,
                polygon=_points(element, "Coords"),
                baseline=_points(element, "Baseline"),
                direction="rtl" if inherited("readingDirection") == _DIRECTIONS["rtl"] else "ltr",
                language=_LANGUAGE_CODES.get(inherited("primaryLanguage"), ""),
                is_checked=_CHECKED in element.get("custom", ""),
                id=element.get("id", ""),
                source_index=self._indices[element],
            )
            return with_words(line, pieces)


def _index_of(element: Element) -> float:
    """Give an element's place among its like, by PAGE's attribute or by Transkribus's."""
    custom = _CUSTOM_INDEX.search(element.get("custom", ""))
    return number_in(element, "index", int(custom[1]) if custom else math.inf)


def _references(group: Element) -> Iterator[str]:
    """Yield the ids that a group of the reading order names. An index counts within its group."""
    for member in sorted(group, key=lambda each: number_in(each, "index", math.inf)):
        if region := member.get("regionRef"):
            yield region
        yield from _references(member)


def _type_of(region: Element) -> str:
    if region.tag not in ("TextRegion", "TableCell"):
        return region.tag.removesuffix("Region").lower()
    custom = re.search(r"structure\s*\{[^{}]*?\btype:([^;}]+)", region.get("custom", ""))
    return region.get("type") or (custom[1].strip() if custom else "text")


def _cell_of(region: Element) -> Cell | None:
    attributes = _CELL_ATTRIBUTES
    role = region.find("Roles/TableCellRole")
    if region.tag == "TableCell":  # Transkribus's own element
        attributes = ("row", "col", "rowSpan", "colSpan")
        role = region
    if role is None:
        return None
    pairs = zip(attributes, Cell(0, 0), strict=True)
    return Cell(*(int(number_in(role, name, default)) for name, default in pairs))


def _word(element: Element) -> Word:
    text, confidence = _text_of(element)
    polygon = _points(element, "Coords")
    return Word(text=text, confidence=confidence, polygon=polygon, id=element.get("id", ""))


def _main_reading(element: Element) -> Element | None:
    """Find the TextEquiv with the lowest index."""
    readings = element.findall("TextEquiv")
    return min(readings, key=lambda each: number_in(each, "index", -math.inf), default=None)


def _text_of(element: Element) -> tuple[str, float]:
    if (reading := _main_reading(element)) is None:
        return "", 1.0
    return reading.findtext("Unicode", ""), number_in(reading, "conf", 1.0)


def _points(element: Element, tag: str) -> Polygon:
    if (shape := element.find(tag)) is None:
        return ()
    listed = [number for point in shape.iterfind("Point") for number in numbers_in(point, "x", "y")]
    return paired(numbers_in(shape, "points") or listed)


def _new_file(page: Page) -> bytes:
    page = ready_for_xml(page, Ids("order"))
    root = Element("PcGts", xmlns=NAMESPACE)
    metadata = add(root, "Metadata")
    add(metadata, "Creator", f"hwrkit {VERSION}")
    for tag in ("Created", "LastChange"):
        add(metadata, tag, datetime.now(UTC).isoformat(timespec="seconds"))
    sheet = add(root, "Page", imageWidth=page.width, imageHeight=page.height)
    sheet.set("imageFilename", page.image_name)
    if page.regions:
        order = add(add(sheet, "ReadingOrder"), "OrderedGroup", id="order")
        for index, region in enumerate(page.walk()):
            add(order, "RegionRefIndexed", index=index, regionRef=region.id)
    for region in page.regions:
        _add_region(sheet, region)
    return encoded(root)


def _add_region(parent: Element, region: Region) -> None:
    tag = "TextRegion" if region.lines else _TAGS_OF_TYPES.get(region.type, "TextRegion")
    element = add(parent, tag, id=region.id)
    if tag == "TextRegion" and region.type in _TEXT_TYPES:
        element.set("type", region.type)
    elif tag == "TextRegion" and region.type != "text":
        element.set("custom", f"structure {{type:{re.sub('[;{}]', '_', region.type)};}}")
    _set_coords(element, region.polygon)
    if region.cell:
        places = dict(zip(_CELL_ATTRIBUTES, region.cell, strict=True))
        add(add(element, "Roles"), "TableCellRole", **places)
    for inner in region.regions:
        _add_region(element, inner)
    for line in region.lines:
        element.append(_new_line(line))
    if region.lines:
        _set_text(element, "\n".join(line.text for line in region.lines))


def _new_line(line: Line) -> Element:
    element = add(
        Element("TextRegion"),
        "TextLine",
        id=line.id,
        primaryLanguage=_LANGUAGES.get(line.language),
        readingDirection=_DIRECTIONS["rtl"] if line.direction == "rtl" else None,
        custom=_CHECKED if line.is_checked else None,
    )
    _set_coords(element, line.polygon)
    if line.baseline:
        add(element, "Baseline", points=spelled_points(line.baseline, ","))
    for word in line.words:
        part = add(element, "Word", id=word.id)
        _set_coords(part, word.polygon)
        _set_text(part, word.text, word.confidence)
    _set_text(element, line.text, line.confidence)
    return element


def _set_coords(element: Element, polygon: Polygon, lists_points: bool = False) -> None:
    """Set an element's polygon. The schema of 2010 `lists_points` as children."""
    if (coords := element.find("Coords")) is None:
        element.insert(0, coords := Element("Coords"))
    remove_children(coords, "Point")
    if lists_points:
        for x, y in polygon:
            add(coords, "Point", x=round(x), y=round(y))
    else:
        coords.set("points", spelled_points(polygon, ","))


def _set_text(element: Element, text: str, confidence: float | None = None) -> None:
    """Set an element's main reading. Any others stay."""
    if (reading := _main_reading(element)) is None:
        reading = Element("TextEquiv")
        replace_children(element, [], [reading], _index_before(element, _AFTER_TEXT))
    if reading.find("Unicode") is None:
        add(reading, "Unicode")
    for part in reading:
        if part.tag in ("Unicode", "PlainText"):
            part.clear()
            part.text = text
    if confidence is not None:
        reading.set("conf", spelled_confidence(confidence))


def _index_before(element: Element, tags: tuple[str, ...]) -> int:
    """Find where a new child goes if those with `tags` must follow it."""
    return next((index for index, child in enumerate(element) if child.tag in tags), len(element))


class _Editor(Editor):
    def __init__(self, content: bytes) -> None:
        super().__init__(read(content, "").pages[0], content)

    @staticmethod
    def is_region(element: Element) -> bool:
        return isinstance(element.tag, str) and element.tag.endswith(("Region", "TableCell"))

    def set_text(self, element: Element, line: Line) -> None:
        _edit_line(element, line, self.file.ids)

    def reshape(self, element: Element, line: Line) -> None:
        lists_points = element.find("Coords/Point") is not None
        _set_coords(element, line.polygon, lists_points)
        remove_children(element, "Baseline")
        if line.baseline and not lists_points:
            baseline = Element("Baseline", points=spelled_points(line.baseline, ","))
            element.insert(_index_before(element, ("Coords",)) + 1, baseline)

    def new_line(self, line: Line) -> Element:
        return _new_line(line)

    def add_region(self, region: Region) -> None:
        _add_region(only_page(self.file.root), without_lines(region))

    def put_lines(self, region: Element, lines: Sequence[Element]) -> None:
        if region.tag not in ("TextRegion", "TableCell") and lines:
            inner = add(region, "TextRegion", id=self.file.ids.unique("", "block"))
            _set_coords(inner, _points(region, "Coords"))
            region = inner
        is_indexed = any(_index_of(line) < math.inf for line in lines)
        for index, line in enumerate(lines) if is_indexed else ():
            if "index" in line.attrib:
                line.set("index", str(index))
            own = f"readingOrder {{index:{index}"
            custom, count = _CUSTOM_INDEX.subn(own, line.get("custom", ""))
            line.set("custom", custom if count else f"{own};}} {custom}".strip())
        following = ("TextEquiv", "TextStyle", "CornerPts")
        replace_children(region, [], lines, _index_before(region, following))

    def finish(self, changed: set[Element]) -> None:
        for region in changed:
            if _main_reading(region) is not None:
                texts = (_text_of(each)[0] for each in region.iterfind("TextLine"))
                _set_text(region, "\n".join(texts))


def _edit_line(element: Element, line: Line, ids: Ids) -> None:
    old = element.findall("Word")
    lists_points = element.find("Coords/Point") is not None
    parts = []
    for word, index in paired_words(line, [*map(_word, old)]) if line.words or old else ():
        if index is None:
            part = Element("Word", id=ids.unique("", f"{element.get('id', 'line')}.word"))
        else:
            part = old[index]
        if _text_of(part)[0] != word.text:
            remove_children(part, "Glyph")  # which spell the old text
        if word.polygon:
            _set_coords(part, word.polygon, lists_points)
        _set_text(part, word.text, word.confidence)
        parts.append(part)
    replace_children(element, old, parts, _index_before(element, ("TextEquiv", *_AFTER_TEXT)))
    _set_text(element, line.text, line.confidence)
    if not lists_points and (line.direction == "rtl" or "readingDirection" in element.attrib):
        element.set("readingDirection", _DIRECTIONS[line.direction])
    custom = element.get("custom", "")
    if line.is_checked and _CHECKED not in custom:
        element.set("custom", f"{custom} {_CHECKED}".strip())
    elif _CHECKED in custom and not line.is_checked:
        element.set("custom", custom.replace(_CHECKED, "").strip())
