"""Change the text of a line. A line is named by its id, and by the version that a person saw."""

from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from hwrkit.document.elements import Line, Page, Word
from hwrkit.document.formats.xml_writing import NEARLY_SURE
from hwrkit.document.geometry import box_around, box_of
from hwrkit.document.placing import word_polygons
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import split_words
from hwrkit.web.guards import ConflictError
from hwrkit.web.review.proof import digest


def names_of(page: Page) -> list[str]:
    """Name each line by its id, or by its place in the file if that has no unique one."""
    ids = [line.id for line in page.lines]
    are_unique = "" not in ids and len(set(ids)) == len(ids)
    return ids if are_unique else [f"#{line.source_index}" for line in page.lines]


def index_of(page: Page, name: str) -> int:
    if name not in (names := names_of(page)):
        raise ConflictError("This line has been deleted elsewhere.")
    return names.index(name)


def version_of(line: Line) -> str:
    """Digest where a line is, and what a person has made of it. A new guess changes nothing."""
    text = line.text if line.is_corrected or line.is_by_a_person else None
    return digest(repr((box_of(line.polygon), line.is_checked, text)).encode())


def with_line(page: Page, index: int, line: Line | None) -> Page:
    return page.with_lines([*page.lines[:index], line, *page.lines[index + 1 :]])


def with_text(page: Page, name: str, seen: str, text: str, is_checked: bool) -> Page:
    """Give a line a person's text, unless someone else has changed it since. No text deletes it."""
    index = index_of(page, name)
    line = page.lines[index]
    text = tidy_text(text)
    if version_of(line) != seen and (line.text != text or not line.is_corrected):
        raise ConflictError("This line has been changed elsewhere.")
    if not text:
        return with_line(page, index, None)
    if line.text == text and version_of(line) != seen:  # so a repeated request unchecks nothing
        is_checked |= line.is_checked
    return with_line(page, index, checked(line, text) if is_checked else typed(line, text))


def checked(line: Line, text: str) -> Line:
    words = (replace(word, confidence=1.0, is_typed=False) for word in typed(line, text).words)
    return line.with_text_of(Line(text=text, words=tuple(words), is_checked=True))


def typed(line: Line, text: str) -> Line:
    """Make a line say a text. The words that stay in their places keep their doubts."""
    old = words_of(line)
    texts = split_words(text)
    words: list[Word] = []
    for block in Levenshtein.opcodes([word.text for word in old], texts):
        own, new = old[block.src_start : block.src_end], texts[block.dest_start : block.dest_end]
        if block.tag == "equal":
            words += own
        else:
            near = own or old[max(block.src_start - 1, 0) : block.src_start + 1]
            around = box_around(word.polygon for word in near) or line.polygon
            polygons = [word.polygon for word in own] if own else [around] * len(new)
            words += [
                Word(text=t, polygon=p, is_typed=True) for t, p in zip(new, polygons, strict=False)
            ]
    was_persons = line.is_by_a_person
    if words and (text != line.text or was_persons) and not any(word.is_typed for word in words):
        surest = int(np.argmax([word.confidence for word in words]))
        words[surest] = replace(words[surest], is_typed=True)  # which keeps the line from guesses
    words = [replace(word, confidence=NEARLY_SURE) if word.is_typed else word for word in words]
    return line.with_text_of(Line(text=text, words=tuple(words)))


def words_of(line: Line) -> list[Word]:
    """List a line's words, also if its file has not placed them."""
    texts = split_words(line.text)
    return [*line.words] or [
        Word(text=text, polygon=polygon, confidence=line.confidence ** (1 / len(texts)))
        for text, polygon in zip(texts, word_polygons(line), strict=True)
    ]
