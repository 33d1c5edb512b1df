"""Tell ALTO and PAGE from other XML, and from each other."""

import re
from contextlib import suppress
from xml.parsers import expat

from hwrkit.document.elements import Page
from hwrkit.document.formats import FORMATS
from hwrkit.errors import HwrkitError

_ROOT = re.compile(rb"<(?:\w+:|!DOCTYPE\s+)?(alto|PcGts)[\s>\[]")
_HEADING = re.compile(rb"[^!]*?<(alto|PcGts)\s.*?<Page\s[^>]*[^/>]>", re.DOTALL)


def layout_format(start: bytes) -> str | None:
    """Tell from the start of a file whether it is "alto" or "page"."""
    if not (found := _ROOT.search(start.replace(b"\0", b""))):  # UTF-16 has the zeros
        return None
    return "alto" if found[1] == b"alto" else "page"


def read_heading(content: bytes, name: str) -> Page:
    """Parse only which image an ALTO or a PAGE file is of, which is far quicker than its lines."""
    if heading := _HEADING.match(content):
        try:
            expat.ParserCreate().Parse(content, True)
        except expat.ExpatError:
            return read_layout(content, name)  # which says what is wrong
        closing = b"</Page></PcGts>" if heading[1] == b"PcGts" else b"</Page></Layout></alto>"
        with suppress(HwrkitError):
            return read_layout(heading[0] + closing, name)
    return read_layout(content, name)


def read_layout(content: bytes, name: str) -> Page:
    """Parse the one page of an ALTO or a PAGE file. Its points are in the file's own units."""
    return FORMATS[layout_format(content) or "alto"].read(content, name).pages[0]
