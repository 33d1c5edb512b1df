"""Tell ALTO and PAGE from other XML, and from each other."""

import re

from hwrkit.document.elements import Page
from hwrkit.document.formats import FORMATS

_ROOT = re.compile(rb"<(?:\w+:|!DOCTYPE\s+)?(alto|PcGts)[\s>\[]")


def layout_format(start: bytes) -> str | None:
    """Tell from the start of a file whether it is "alto" or "page"."""
    if not (found := _ROOT.search(start.replace(b"\0", b""))):  # UTF-16 has the zeros
        return None
    return "alto" if found[1] == b"alto" else "page"


def read_layout(content: bytes, name: str) -> Page:
    """Parse the one page of an ALTO or a PAGE file. Its points are in the file's own units."""
    return FORMATS[layout_format(content) or "alto"].read(content, name).pages[0]
