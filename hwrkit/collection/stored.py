"""Find what is stored about a page: its results, and what a person wrote beside it."""

import posixpath
from pathlib import Path

from hwrkit.collection.inputs import Input
from hwrkit.collection.results import page_name
from hwrkit.corpora.pages import receipt_of
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import FORMATS, choose_format
from hwrkit.document.formats.layout_files import layout_format
from hwrkit.errors import located
from hwrkit.io.atomic import StrPath

# Those that hold the most come first. `review` saves NAME.alto.xml beside another's NAME.xml.
SUFFIXES = (".alto.xml", ".xml", ".json", ".html", ".hocr", ".txt", ".csv")


def parse_document(content: bytes, place: str) -> Document:
    """Parse a file of any format, by its name."""
    with located(place):
        name = choose_format(place)
    name = (layout_format(content) or name) if name == "alto" else name
    return FORMATS[name].read(content, place)


def load_document(path: StrPath) -> Document:
    return parse_document(Path(path).read_bytes(), str(path))


def find_stored(folder: Path, source: Input, number: int) -> Page | None:
    """Find a page in a folder of results: in a file of its own, or in that of its whole book."""
    own = page_name(source, number)
    for stem in dict.fromkeys((own, source.stem, posixpath.basename(own))):
        for path in (folder / (stem + suffix) for suffix in SUFFIXES):
            if path.is_file():
                pages = load_document(path).pages
                index = number if stem == source.stem != own else 0
                if index < len(pages):
                    return pages[index]
    return None


def written_beside(source: Input, suffix: str) -> tuple[bytes, str] | None:
    """Read the file of an input's name with another suffix, unless it is as hwrkit wrote it.

    Returns its content and its place.
    """
    if not (found := source.beside(suffix)):
        return None
    home, member = found
    content = home.read(member)
    receipt = receipt_of(home, member)
    return None if receipt and receipt.covers(content) else (content, home.place(member))
