"""Write hOCR 1.2, which is XHTML with the geometry in its titles."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from hwrkit.page.results import Page, blocks_of, box_of, spelled_points
from hwrkit.page.xml_writing import add, encoded
from hwrkit.search.readings import Polygon
from hwrkit.version import VERSION

_CAPABILITIES = "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_poly ocrp_wconf"


def as_hocr(pages: Sequence[Page], image_name: str) -> bytes:
    root = Element("html", xmlns="http://www.w3.org/1999/xhtml")
    head = add(root, "head")
    add(head, "meta", content="text/html;charset=utf-8", **{"http-equiv": "Content-Type"})
    add(head, "title", image_name)
    add(head, "meta", name="ocr-system", content=f"hwrkit {VERSION}")
    add(head, "meta", name="ocr-capabilities", content=_CAPABILITIES)
    body = add(root, "body")
    quoted = image_name.replace("\\", "\\\\").replace('"', '\\"')
    for number, page in enumerate(pages):
        title = f'image "{quoted}"; bbox 0 0 {page.width} {page.height}; ppageno {number}'
        sheet = add(body, "div", title=title, **{"class": "ocr_page"})
        for block in blocks_of(page):
            area = _add_shaped(sheet, "div", "ocr_carea", block.polygon)
            paragraph = _add_shaped(area, "p", "ocr_par", block.polygon)
            for line in block.lines:
                element = _add_shaped(paragraph, "span", "ocr_line", line.polygon, line.confidence)
                for word in line.words:
                    part = _add_shaped(element, "span", "ocrx_word", word.polygon, word.confidence)
                    part.text = word.text
    # A browser would take <span/> for a start tag.
    return encoded(root, "<!DOCTYPE html>\n", short_empty_elements=False)


def _add_shaped(
    parent: Element, tag: str, kind: str, polygon: Polygon, confidence: float | None = None
) -> Element:
    title = "bbox {} {} {} {}".format(*box_of(polygon))
    if confidence is not None:
        title += f"; poly {spelled_points(polygon, ' ')}; x_wconf {100 * confidence:.0f}"
    return add(parent, tag, **{"class": kind, "title": title})
