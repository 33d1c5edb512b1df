"""Boxes of scans, with their true lines."""

from hwrkit import Line, Page, Region

import toy_documents
from helpers import image_bytes, write
from toy_documents import box
from toy_pages import page


def scan(path, texts):
    size = 640, 110 + 56 * len(texts)
    write(path, image_bytes(page((40, texts), size=size)))
    return size


def true_page(texts, size, image_name="", **fields):
    lines = tuple(
        Line(
            text=text,
            polygon=box(30, y - 34, 50 + 17 * len(text), y + 12),
            baseline=((40, y), (40 + 15 * len(text), y)),
            **fields,
        )
        for text, y in zip(texts, range(100, 9999, 56), strict=False)
    )
    return Page(
        width=size[0], height=size[1], regions=(Region(lines=lines),), image_name=image_name
    )


def stored(stem, texts, format_name="alto", written_as=None, **fields):
    """A scan of some texts, and its file, which says `written_as` if that is given."""
    size = scan(f"{stem}.png", texts)
    true = true_page(written_as or texts, size, f"{stem.rpartition('/')[2]}.png", **fields)
    write(f"{stem}.xml", toy_documents.written(format_name, true))
