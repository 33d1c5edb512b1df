"""One HTML page with the hits of a search as strips of their pages, which needs no other file."""

import logging
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.collection.index.searching import Hit
from hwrkit.collection.index.store import PageKey
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.images import ScanFile
from hwrkit.report.html import as_png, render

log = logging.getLogger(__name__)

MAX_STRIP = (1400, 110)  # pixels across and down
MARGIN = 0.3  # around a line, in the heights of its hit
MARKER = (200, 40, 30)


def render_hits(found: Mapping[str, Sequence[Hit]]) -> str:
    """Write the page, from the hits of each query."""
    by_page = defaultdict(list)
    for hit in (hit for hits in found.values() for hit in hits):
        by_page[hit.key].append(hit)
    strips: dict[int, str] = {}
    for key, hits in by_page.items():
        try:
            image = _image_of(key)
        except (HwrkitError, OSError):
            log.warning("%s: cannot be read any more, so its hits have no pictures", key.place())
            continue
        strips |= {id(hit): _strip(image, hit) for hit in hits}
    results = [(query, [(h, strips.get(id(h))) for h in hits]) for query, hits in found.items()]
    return render("hits.html", title=", ".join(found), results=results)


def _image_of(key: PageKey) -> Image.Image:
    content = Source(key.file).read(key.member or os.path.basename(key.file))
    return Image.fromarray(ScanFile(content, key.place()).grey(key.number))


def _strip(page: Image.Image, hit: Hit) -> str:
    margin = int(MARGIN * min(hit.box[2:])) + 2
    left, top, width, height = hit.line_box
    corner = np.maximum((left - margin, top - margin), 0)
    end = np.minimum((left + width + margin, top + height + margin), page.size).clip(corner + 1)
    strip = page.crop((*corner.tolist(), *end.tolist()))
    strip.thumbnail(MAX_STRIP if width > height else MAX_STRIP[::-1])
    scale = strip.width / (end[0] - corner[0])
    start = (hit.box[:2] - corner) * scale
    strip = strip.convert("RGB")
    outline = [*(start - 2).tolist(), *(start + np.multiply(hit.box[2:], scale) + 2).tolist()]
    ImageDraw.Draw(strip).rectangle(outline, outline=MARKER, width=3)
    return as_png(np.asarray(strip))
