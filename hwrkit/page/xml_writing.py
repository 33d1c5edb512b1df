"""Build XML with ElementTree, which escapes the text."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """A new last child. A float is a confidence, and gets four places."""
    spelled = {
        name: f"{value:.4f}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, spelled)
    element.text = text
    return element


def encoded(root: Element, preamble: str = "", short_empty_elements: bool = True) -> bytes:
    """Indented, and in UTF-8. A character that XML forbids becomes U+FFFD."""
    indent(root)
    text = tostring(root, "unicode", short_empty_elements=short_empty_elements)
    text = _NOT_IN_XML.sub("\ufffd", text)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{preamble}{text}\n'.encode()
