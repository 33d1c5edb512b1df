"""Write PAGE 2019, of the PRImA Research Lab."""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from hwrkit.page.results import Page, blocks_of, spelled_points
from hwrkit.page.xml_writing import add, encoded
from hwrkit.search.readings import Polygon
from hwrkit.version import VERSION

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"


def as_page_xml(page: Page, image_name: str) -> bytes:
    root = Element("PcGts", xmlns=NAMESPACE)
    metadata = add(root, "Metadata")
    add(metadata, "Creator", f"hwrkit {VERSION}")
    for tag in ("Created", "LastChange"):
        add(metadata, tag, datetime.now(UTC).isoformat(timespec="seconds"))
    size = {"imageWidth": page.width, "imageHeight": page.height}
    sheet = add(root, "Page", imageFilename=image_name, **size)
    if blocks := list(blocks_of(page)):
        order = add(add(sheet, "ReadingOrder"), "OrderedGroup", id="order")
    for index, block in enumerate(blocks):
        add(order, "RegionRefIndexed", index=index, regionRef=block.id)
        region = _add_shaped(sheet, "TextRegion", block.id, block.polygon)
        for line in block.lines:
            element = _add_shaped(region, "TextLine", line.id, line.polygon)
            if line.baseline:
                add(element, "Baseline", points=spelled_points(line.baseline, ","))
            for number, word in enumerate(line.words, 1):
                part = _add_shaped(element, "Word", f"{line.id}.word{number}", word.polygon)
                add(add(part, "TextEquiv", conf=float(word.confidence)), "Unicode", word.text)
            add(add(element, "TextEquiv", conf=float(line.confidence)), "Unicode", line.text)
        add(add(region, "TextEquiv"), "Unicode", "\n".join(line.text for line in block.lines))
    return encoded(root)


def _add_shaped(parent: Element, tag: str, name: str, polygon: Polygon) -> Element:
    element = add(parent, tag, id=name)
    add(element, "Coords", points=spelled_points(polygon, ","))
    return element
