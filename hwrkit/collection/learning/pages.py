"""Gather the lines of pages that have true lines, plain transcripts, or neither."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from hwrkit.collection.inputs import Input
from hwrkit.collection.jobs import row_name
from hwrkit.collection.learning.aligning import transcripts_of
from hwrkit.collection.listing import list_inputs
from hwrkit.corpora.source import Source
from hwrkit.document.cropping import cut_to_store
from hwrkit.document.elements import Line
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import fitted_to
from hwrkit.errors import HwrkitError
from hwrkit.io.images import is_image_name
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count
from hwrkit.layout.segmenter import Segmenter
from hwrkit.runners.progress import progress

log = logging.getLogger(__name__)

MIN_TRANSCRIPT = 3  # words; NAME.txt with fewer is a label, and its image no page


class PageLines(NamedTuple):
    name: str
    images: Sequence[Array]  # of its lines, in reading order
    texts: Sequence[str]  # that a person gave each line, or ""
    transcript: str  # of the whole page, or ""


def has_plain_transcripts(paths: Sequence[str]) -> bool:
    """Tell whether a person's NAME.txt lies beside a page that has no text in a NAME.xml."""
    for path in paths:
        source = Source(path)
        stems = {member[:-4] for member in source.ending_in(".txt")}
        images = [member.rpartition(".")[0] for member in source.members if is_image_name(member)]
        if images and (source.is_single_file or stems.intersection(images)):
            texts = (t for each in list_inputs([path]) for t in _needed_transcripts(each).values())
            if any(len(text.split()) >= MIN_TRANSCRIPT for text in texts):
                return True
    return False


def _needed_transcripts(source: Input) -> dict[int, str]:
    """Read an input's transcripts, unless a person has given its own lines their texts."""
    texts = transcripts_of(source)
    lines = (
        [line for line in source.stored.lines if line.text] if texts and source.is_layout else []
    )
    return {} if lines and all(line.is_by_a_person for line in lines) else texts


@dataclass(frozen=True)
class Gatherer:
    """Cuts the lines out of pages. Those with no text at all are taken only if it `takes_all`."""

    segmenter: Segmenter
    takes_all: bool
    skips_bad: bool

    def pages_at(self, paths: Sequence[str]) -> Iterator[PageLines]:
        sources = [each for each in list_inputs(paths) if not each.is_ink]
        with ThreadPoolExecutor(thread_count()) as pool:
            for pages in progress(pool.map(self._pages_of, sources), "files", len(sources)):
                yield from pages

    def _pages_of(self, source: Input) -> list[PageLines]:
        try:
            return [page for n in source.numbers if (page := self._lines_of(source, n))]
        except HwrkitError as error:
            if not self.skips_bad:
                raise
            log.warning("skipped %s", error)
            return []

    def _lines_of(self, source: Input, number: int) -> PageLines | None:
        layout = source.layout
        transcript = _needed_transcripts(source).get(number, "")
        stored: Sequence[Line] = layout.lines if layout else ()
        if not (self.takes_all or transcript or any(line.is_by_a_person for line in stored)):
            return None
        image = source.scan(number).file.grey(number)
        if layout and stored:
            lit, lines = ready_to_cut(image), fitted_to(layout, image).lines
        else:
            found = self.segmenter.segment(image)
            lit, lines = found.view.image, found.page.lines
        images = [cut_to_store(lit, line) for line in lines]
        texts = [line.text if line.is_by_a_person else "" for line in lines]
        return PageLines(row_name(source, number), images, texts, transcript)
