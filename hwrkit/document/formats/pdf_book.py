"""Bind the pages of many files into one searchable PDF."""

import io
from collections.abc import Sequence
from itertools import groupby

from pypdf import PdfReader, PdfWriter

from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import pdf


def bound(pages: Sequence[Page], titles: Sequence[str]) -> bytes:
    """Write pages that all have their scans, with a bookmark for each."""
    writer = PdfWriter()
    scanned = ((page, page.scan()) for page in pages if page.scan)
    for file, group in groupby(scanned, lambda pair: pair[1].file):
        own, scans = zip(*group, strict=True)
        sheets = PdfReader(io.BytesIO(pdf.write(Document(pages=own)))).pages
        for sheet in [sheets[scan.number] for scan in scans] if file.is_pdf else sheets:
            writer.add_page(sheet)
    for number, title in enumerate(titles):
        writer.add_outline_item(title=title.encode(errors="replace").decode(), page_number=number)
    writer.page_mode = "/UseOutlines"
    writer.write(result := io.BytesIO())
    return result.getvalue()
