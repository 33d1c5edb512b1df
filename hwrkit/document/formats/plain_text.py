"""Plain text: a line for a line, and a form feed between pages."""

from hwrkit.document.elements import Document, Line, Page, regions_of
from hwrkit.io.text import decode_prose
from hwrkit.text.normal_forms import tidy_text


def read(content: bytes, name: str) -> Document:
    """Parse pages that have no size, and lines that have no place."""
    pages = []
    for text in decode_prose(content, name).split("\f"):
        lines = [Line(text=tidy) for row in text.split("\n") if (tidy := tidy_text(row))]
        pages.append(Page(width=0, height=0, regions=regions_of(lines)))
    return Document(pages=tuple(pages), name=name)


def write(document: Document) -> bytes:
    return text_of(document).encode(errors="replace")


def text_of(document: Document) -> str:
    return "\f".join(f"{page.text}\n" if page.text else "" for page in document.pages)
