"""Give the lines of a page their texts from its plain transcript."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein

from hwrkit.collection.inputs import Input
from hwrkit.collection.stored import written_beside
from hwrkit.document.elements import Line, Page, Word
from hwrkit.document.geometry import box_around
from hwrkit.errors import HwrkitError
from hwrkit.io.text import decode_prose
from hwrkit.search.spotting.posteriorgram import Posteriorgram
from hwrkit.search.spotting.transcripts import MIN_SURE, Placement, lay_transcript
from hwrkit.text.words import split_words

OTHER_PAGE = "its transcript does not fit its writing. Check that it is of this page."


def transcripts_of(source: Input) -> dict[int, str]:
    """Read the NAME.txt beside an input, by the number of each page. Form feeds part a book's."""
    if source.is_ink or not (found := written_beside(source, ".txt")):
        return {}
    text = decode_prose(*found)
    parts = text.split("\f")
    if source.is_layout or source.page_count == 1 or not "".join(parts[1:]).strip():
        parts = [text] * source.page_count  # each page finds its own stretch
    return {n: parts[n] for n in source.numbers if n < len(parts) and parts[n].strip()}


def placements_on(readings: Sequence[Line], transcript: str) -> list[Placement]:
    """Lay a transcript on lines that have been read, with their posteriorgrams if they have any."""
    entries = [
        (line.posteriorgram or Posteriorgram.of_text(line.text)).entries for line in readings
    ]
    return lay_transcript(entries, [line.text for line in readings], transcript)


def aligned(page: Page, transcript: str) -> Page:
    """Put a transcript in the place of a page's readings. Checked lines stay as they are.

    A line that is sure of its text becomes checked, and one that the transcript lacks has none.
    """
    placements = placements_on(page.lines, transcript)
    if not any(text for text, _ in placements):
        raise HwrkitError(OTHER_PAGE)
    return page.with_lines(map(_with_text, page.lines, placements))


def _with_text(line: Line, placement: Placement) -> Line:
    if line.is_corrected:
        return line
    is_sure = placement.confidence >= MIN_SURE
    confidence = 1.0 if is_sure else placement.confidence
    texts = split_words(placement.text)
    words = tuple(
        replace(word, confidence=confidence ** (1 / len(texts))) for word in _placed(texts, line)
    )
    return line.with_text_of(
        Line(text=placement.text, confidence=confidence, words=words, is_checked=is_sure)
    )


def _placed(texts: Sequence[str], reading: Line) -> list[Word]:
    """Place words on the characters of a line's reading, by the best alignment of the two texts."""
    characters = (each for word in reading.words for each in word.characters)
    polygons = [each.polygon for each in characters for _ in each.text]
    read = "".join(word.text for word in reading.words)
    if not texts or not polygons or len(polygons) != len(read):
        return []
    places = []  # of each symbol of the texts in what was read
    for block in Levenshtein.opcodes("".join(texts), read):
        count, span = block.src_end - block.src_start, block.dest_end - block.dest_start
        places += [min(block.dest_start + span * n // count, len(read) - 1) for n in range(count)]
    words = []
    first = 0
    for text in texts:
        own = polygons[places[first] : places[first + len(text) - 1] + 1]
        words.append(Word(text=text, polygon=box_around(own)))
        first += len(text)
    return words
