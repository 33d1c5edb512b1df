"""Images of lines, each with its text in NAME.gt.txt beside it.

kraken, Calamari and Tesseract train on these. An image may have a second suffix, as NAME.bin.png
and NAME.nrm.png have.
"""

import logging
import posixpath
from collections.abc import Iterator

from hwrkit.corpora.image_files import read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.io.images import is_image_name
from hwrkit.io.samples import Record
from hwrkit.io.text import decode_prose
from hwrkit.io.transcripts import Transcript

log = logging.getLogger(__name__)

SUFFIX = ".gt.txt"


def detect(source: Source) -> bool:
    """Tell whether images have their transcripts beside them.

    Texts that only repeat the names of their folders label classes, as `images` reads them.
    """
    return any(
        source.read(text).strip() != posixpath.dirname(text).rpartition("/")[2].encode()
        or "/" not in text
        for text in _pairs(source).values()
        if text
    )


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    pairs = _pairs(source)
    if not options.labelled:
        return read_images(source, ((image, None, None) for image in pairs), options)
    listed = {}
    for image, text in pairs.items():
        if not text:
            log.warning("skipped %s: it has no %s beside it", source.place(image), SUFFIX)
        elif text not in listed:  # and not another form of the same line
            transcript = decode_prose(source.read(text), source.place(text), options.encoding)
            listed[text] = (image, Transcript(transcript), None)
    return read_images(source, listed.values(), options)


def _pairs(source: Source) -> dict[str, str | None]:
    """Find the member that holds each image's text."""
    texts = {name[: -len(SUFFIX)]: name for name in source.ending_in(SUFFIX)}
    stems = {name: posixpath.splitext(name)[0] for name in source.members if is_image_name(name)}
    return {
        image: texts.get(stem) or texts.get(image) or texts.get(posixpath.splitext(stem)[0])
        for image, stem in stems.items()
    }
