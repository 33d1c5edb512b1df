"""What is read in a line: its text, and the place of each word and character in the image."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hwrkit.confidence.line_calibration import word_spans
from hwrkit.feats.line_front_end import DrawnLine
from hwrkit.io.text import to_token
from hwrkit.kernels.arrays import Array
from hwrkit.search.guesses import Guess

Polygon = tuple[tuple[float, float], ...]  # (x, y) in the sample, clockwise from the top left


class Character(NamedTuple):
    text: str
    polygon: Polygon


class Word(NamedTuple):
    """`confidence` is the chance that it is wholly right. In ink, it has `strokes`, from 0."""

    text: str
    confidence: float
    polygon: Polygon
    characters: tuple[Character, ...] = ()
    strokes: tuple[int, ...] = ()


class Reading(NamedTuple):
    """`confidence` is the chance that all of `text` is right. `alternatives` are the next best."""

    text: str
    confidence: float
    words: tuple[Word, ...] = ()
    alternatives: tuple[Guess, ...] = ()

    @property
    def guesses(self) -> list[Guess]:
        """This text and its alternatives."""
        return [Guess(self.text, self.confidence), *self.alternatives]


def as_polygon(points: Array) -> Polygon:
    """Rounded to a tenth, or more finely if it is small, as ink in metres is."""
    decimals = 1 if abs(points).max(initial=100) >= 100 else 6
    return tuple(map(tuple, points.round(decimals).tolist()))


def renumbered(words: tuple[Word, ...], numbers: Sequence[int]) -> tuple[Word, ...]:
    """For words that were read from some of the strokes, which have these numbers among all."""
    return tuple(word._replace(strokes=tuple(numbers[n] for n in word.strokes)) for word in words)


def as_plain(value: Any) -> Any:
    """For JSON: named tuples become dictionaries, and numbers are rounded."""
    if hasattr(value, "_asdict"):
        return {name: as_plain(field) for name, field in value._asdict().items()}
    if isinstance(value, tuple):
        return [*map(as_plain, value)]
    return round(value, 6) if isinstance(value, float) else value


def as_json_line(key: str, reading: Reading) -> str:
    """With every field by its name, and a line feed."""
    return json.dumps({"key": key} | as_plain(reading), ensure_ascii=False) + "\n"


def as_ctm(key: str, reading: Reading) -> str:
    """NIST's CTM, with pixels from the left in place of seconds: a line for each word."""
    lines = []
    for word in reading.words:
        across = [x for x, _ in word.polygon] or [0]
        place = f"{min(across):.0f} {max(across) - min(across):.0f}"
        lines.append(f"{key} 1 {place} {to_token(word.text)} {word.confidence:.4f}\n")
    return "".join(lines)


def alternatives_of(confidence: float, gaps: Mapping[str, float]) -> tuple[Guess, ...]:
    """Rivals get their odds against the best text, within what that leaves of 1."""
    odds = np.exp(-np.array(list(gaps.values())))
    scale = min(confidence, (1 - confidence) / max(odds.sum(), 1e-12))
    return tuple(map(Guess, gaps, (scale * odds).tolist()))


def placed_words(
    text: str, confidences: Array, columns: Array, are_peaks: bool, drawn: DrawnLine | None
) -> tuple[Word, ...]:
    """`columns` has the drawn column at which each character starts, or peaks as in CTC.

    Without `drawn`, as for stored features, the polygons are empty.
    """
    spans = word_spans(text)
    polygons: list[Polygon] = [()] * (len(text) + len(spans))
    strokes: list[tuple[int, ...]] = [()] * len(spans)
    if spans and drawn and len(drawn.columns) > 1:
        has_ink = drawn.has_ink
        edges = _edges_between_peaks(text, columns, has_ink) if are_peaks else columns
        edges = np.append(edges, len(has_ink)).astype(float)
        of_characters = np.column_stack([edges[:-1], edges[1:]])
        of_words = np.array([_inked(has_ink, edges[start], edges[end]) for start, end in spans])
        for (start, end), (left, right) in zip(spans, of_words, strict=True):
            of_characters[start:end] = of_characters[start:end].clip(left, right)
        polygons = [*map(as_polygon, drawn.polygons(np.vstack([of_characters, of_words])))]
        strokes = drawn.strokes(of_words)
    characters = list(map(Character, text, polygons))
    return tuple(
        Word(text[start:end], confidence, polygon, tuple(characters[start:end]), numbers)
        for (start, end), confidence, polygon, numbers in zip(
            spans, confidences.tolist(), polygons[len(text) :], strokes, strict=True
        )
    )


def _edges_between_peaks(text: str, peaks: Array, has_ink: Array) -> Array:
    """The column at which each character starts. Words part in the widest gap between them."""
    edges = np.append(0, (peaks[:-1] + peaks[1:]) / 2)
    for place in (place for place, character in enumerate(text) if character == " "):
        first, end = int(peaks[place - 1]), int(peaks[place + 1]) + 1
        inked = np.concatenate([[-1], np.flatnonzero(has_ink[first:end]), [end - first]])
        widest = int(np.diff(inked).argmax())
        has_gap = inked[widest + 1] - inked[widest] > 1
        middle = first + (inked[widest] + inked[widest + 1] + 1) / 2 if has_gap else peaks[place]
        edges[place : place + 2] = middle
    return np.maximum.accumulate(edges)


def _inked(has_ink: Array, left: float, right: float) -> tuple[float, float]:
    """The span without the paper at its ends."""
    inked = int(left) + np.flatnonzero(has_ink[int(left) : int(right)])
    return (max(inked[0], left), inked[-1] + 1) if len(inked) else (left, right)
