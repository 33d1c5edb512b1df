"""Write ALTO 4, or put new text into a user's own ALTO file."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

import numpy as np

from hwrkit.corpora.xml_files import parse_xml
from hwrkit.kernels.arrays import Array
from hwrkit.page.results import Line, Page, blocks_of, box_of, spelled_points
from hwrkit.page.xml_writing import add, encoded
from hwrkit.search.readings import Polygon, Word, as_polygon

NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"


def as_alto(page: Page, image_name: str) -> bytes:
    root = Element("alto", xmlns=NAMESPACE)
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", image_name)
    size = {"WIDTH": page.width, "HEIGHT": page.height}
    sheet = add(add(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR=1, **size)
    space = add(sheet, "PrintSpace", HPOS=0, VPOS=0, **size)
    for block in blocks_of(page):
        region = _add_shaped(space, "TextBlock", block.polygon, ID=block.id)
        for line in block.lines:
            element = _add_shaped(region, "TextLine", line.polygon, ID=line.id)
            if line.baseline:
                element.set("BASELINE", spelled_points(line.baseline, " "))
            _add_words(element, line, np.ones(2))
    return encoded(root)


def is_alto_4(document: bytes) -> bool:
    return NAMESPACE.encode() in document[:4096]


def with_lines(document: bytes, name: str, page: Page, lines: Mapping[int, Line]) -> bytes:
    """The document with new words in the lines of these numbers, from 0. All else stays.

    `page` tells the size in pixels. A line without words is one that a person has checked.
    """
    root = parse_xml(document, name, keeps_namespaces=True)
    if root.tag.startswith("{"):
        namespace = root.tag[1:].partition("}")[0]
        for element in root.iter():
            element.tag = element.tag.removeprefix(f"{{{namespace}}}")
        root.set("xmlns", namespace)
    sheet = next(root.iter("Page"))
    size = np.array([float(sheet.get(side) or 0) for side in ("WIDTH", "HEIGHT")])
    scale = size / (page.width, page.height) if size.min() > 0 else np.ones(2)
    elements = [line for block in root.iter("TextBlock") for line in block.findall("TextLine")]
    for number, line in lines.items():
        element = elements[number]
        element[:] = [part for part in element if part.tag not in ("String", "SP", "HYP")]
        element.attrib.pop("CS", None)
        if line.text and not line.words:
            element.set("CS", "true")
        _add_words(element, line, scale)
    return encoded(root)


def _add_words(element: Element, line: Line, scale: Array) -> None:
    for number, word in enumerate(line.words or [Word(line.text, line.confidence, line.polygon)]):
        if number:
            add(element, "SP")
        polygon = as_polygon(scale * np.array(word.polygon))
        _add_shaped(element, "String", polygon, CONTENT=word.text, WC=float(word.confidence))


def _add_shaped(parent: Element, tag: str, polygon: Polygon, **attributes: object) -> Element:
    left, top, right, bottom = box_of(polygon)
    box = {"HPOS": left, "VPOS": top, "WIDTH": right - left, "HEIGHT": bottom - top}
    element = add(parent, tag, **attributes, **box)
    add(add(element, "Shape"), "Polygon", POINTS=spelled_points(polygon, " "))
    return element
