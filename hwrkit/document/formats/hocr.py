"""hOCR 1.2, which is XHTML with the geometry in the titles of its elements."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hwrkit.document.elements import Document, Line, Page, Region, Word
from hwrkit.document.formats.xml_reading import paired, parse_numbers, parse_root, with_words
from hwrkit.document.formats.xml_writing import Ids, add, encoded, ready_for_xml, spelled_points
from hwrkit.document.geometry import Polygon, box_of, box_polygon, exact_polygon
from hwrkit.errors import HwrkitError, located
from hwrkit.text.normal_forms import tidy_text
from hwrkit.version import VERSION

_CAPABILITIES = (
    "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_poly ocrp_wconf ocrp_lang ocrp_dir"
)
_LINE_CLASSES = ("ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat")
_PROPERTY = re.compile(r'(\w+)\s+((?:"(?:\\.|[^"\\])*"|[^;"])*)')


def read(content: bytes, name: str) -> Document:
    """Parse hOCR that is well-formed XML, as ours and Tesseract's are."""
    root = parse_root(content, name, "html", "an hOCR file")
    with located(name):
        if not (pages := tuple(map(_page, _find(root, "ocr_page")))):
            raise HwrkitError("has no ocr_page. Give an hOCR file.")
    return Document(pages=pages, name=name)


def write(document: Document) -> bytes:
    root = Element("html", xmlns="http://www.w3.org/1999/xhtml")
    head = add(root, "head")
    add(head, "meta", content="text/html;charset=utf-8", **{"http-equiv": "Content-Type"})
    add(head, "title", document.pages[0].image_name)
    add(head, "meta", name="ocr-system", content=f"hwrkit {VERSION}")
    add(head, "meta", name="ocr-capabilities", content=_CAPABILITIES)
    body = add(root, "body")
    ids = Ids()
    for number, page in enumerate(document.pages):
        quoted = page.image_name.replace("\\", "\\\\").replace('"', '\\"')
        title = f'image "{quoted}"; bbox 0 0 {page.width} {page.height}; ppageno {number}'
        sheet = add(body, "div", title=title, **{"class": "ocr_page"})
        for region in ready_for_xml(page, ids).walk():
            if region.lines:
                _add_region(sheet, region)
    # To a parser of HTML, <span/> is a start tag, and </meta> a mistake.
    content = encoded(root, "<!DOCTYPE html>\n", short_empty_elements=False)
    return content.replace(b"></meta>", b" />")


def _add_region(sheet: Element, region: Region) -> None:
    area = _add_shaped(sheet, "div", "ocr_carea", region.id, region.polygon)
    paragraph = _add_shaped(area, "p", "ocr_par", "", region.polygon)
    for line in region.lines:
        element = _add_shaped(paragraph, "span", "ocr_line", line.id, line.polygon, line.confidence)
        if line.language:
            element.set("lang", line.language)
        if line.direction == "rtl":
            element.set("dir", "rtl")
        if not line.words:
            element.text = line.text
        for word in line.words:
            part = _add_shaped(element, "span", "ocrx_word", word.id, word.polygon, word.confidence)
            part.text = word.text


def _add_shaped(
    parent: Element,
    tag: str,
    kind: str,
    name: str,
    polygon: Polygon,
    confidence: float | None = None,
) -> Element:
    title = "bbox {} {} {} {}".format(*box_of(polygon))
    if confidence is not None:
        title += f"; poly {spelled_points(polygon, ' ')}; x_wconf {100 * confidence:.0f}"
    return add(parent, tag, **{"class": kind, "id": name, "title": title})


def _find(parent: Element, *kinds: str) -> Iterator[Element]:
    """Yield the outermost elements below `parent` that have one of these classes."""
    for child in parent:
        if set(kinds).isdisjoint(child.get("class", "").split()):
            yield from _find(child, *kinds)
        else:
            yield child


def _page(element: Element) -> Page:
    regions = [
        Region(
            id=area.get("id", ""),
            polygon=() if area is element else _polygon(area),
            lines=tuple(map(_line, _find(area, *_LINE_CLASSES))),
        )
        for area in [*_find(element, "ocr_carea")] or [element]
    ]
    *_, width, height = box_of(_polygon(element))
    quoted = _property(element, "image").strip().removeprefix('"').removesuffix('"')
    return Page(
        width=width,
        height=height,
        regions=tuple(region for region in regions if region.lines),
        image_name=re.sub(r'\\([\\"])', r"\1", quoted),
    )


def _line(element: Element) -> Line:
    pieces = [
        Word(
            text="".join(each.itertext()).strip(),
            confidence=_confidence(each),
            polygon=_polygon(each),
            id=each.get("id", ""),
        )
        for each in _find(element, "ocrx_word")
    ]
    line = Line(
        text=tidy_text(" ".join(piece.text for piece in pieces) or "".join(element.itertext())),
        confidence=_confidence(element),
        polygon=_polygon(element),
        direction="rtl" if element.get("dir") == "rtl" else "ltr",
        language=element.get("lang", ""),
        id=element.get("id", ""),
    )
    with located(f"line {line.id or 'without an id'}"):
        return with_words(line, pieces)


def _property(element: Element, name: str) -> str:
    return dict(_PROPERTY.findall(element.get("title", ""))).get(name, "")


def _numbers(element: Element, name: str) -> list[float]:
    return parse_numbers(_property(element, name), f"the {name} of a <{element.tag}>")


def _confidence(element: Element) -> float:
    return next(iter(_numbers(element, "x_wconf")), 100) / 100


def _polygon(element: Element) -> Polygon:
    if len(polygon := paired(_numbers(element, "poly"))) > 2:
        return polygon
    box = _numbers(element, "bbox")
    return exact_polygon(box_polygon(*box)) if len(box) == 4 else ()
