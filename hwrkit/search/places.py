"""Place the words and characters of a line in its sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hwrkit.document.elements import Character, Word
from hwrkit.document.geometry import Polygon, as_polygon
from hwrkit.feats.line_front_end import NormalisedLine
from hwrkit.kernels.arrays import Array
from hwrkit.text.words import word_spans


def renumbered(words: tuple[Word, ...], numbers: Sequence[int]) -> tuple[Word, ...]:
    """Renumber the strokes of words that were read from some strokes, which have these numbers
    among all.
    """
    return tuple(replace(word, strokes=tuple(numbers[n] for n in word.strokes)) for word in words)


def placed_words(
    text: str,
    confidences: Array,
    columns: Array,
    are_peaks: bool,
    normalised: NormalisedLine | None,
) -> tuple[Word, ...]:
    """Split a text into words, and place them and their characters.

    `columns` has the normalised column at which each character starts, or peaks as in CTC.

    Without `normalised`, as for stored features, the polygons are empty.
    """
    spans = word_spans(text)
    polygons: list[Polygon] = [()] * (len(text) + len(spans))
    strokes: list[tuple[int, ...]] = [()] * len(spans)
    if spans and normalised and len(normalised.columns) > 1:
        has_ink = normalised.has_ink
        edges = _edges_between_peaks(text, columns, has_ink) if are_peaks else columns
        edges = np.append(edges, len(has_ink)).astype(float)
        of_characters = np.column_stack([edges[:-1], edges[1:]])
        of_words = np.array([_inked(has_ink, edges[start], edges[end]) for start, end in spans])
        for (start, end), (left, right) in zip(spans, of_words, strict=True):
            of_characters[start:end] = of_characters[start:end].clip(left, right)
        polygons = [*map(as_polygon, normalised.polygons(np.vstack([of_characters, of_words])))]
        strokes = normalised.strokes(of_words)
    characters = [
        Character(text=symbol, polygon=polygon)
        for symbol, polygon in zip(text, polygons, strict=False)
    ]
    return tuple(
        Word(
            text=text[start:end],
            confidence=confidence,
            polygon=polygon,
            characters=tuple(characters[start:end]),
            strokes=numbers,
        )
        for (start, end), confidence, polygon, numbers in zip(
            spans, confidences.tolist(), polygons[len(text) :], strokes, strict=True
        )
    )


def _edges_between_peaks(text: str, peaks: Array, has_ink: Array) -> Array:
    """Find the column at which each character starts. Words part in the widest gap between them."""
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
    """Trim the paper off the ends of a span."""
    inked = int(left) + np.flatnonzero(has_ink[int(left) : int(right)])
    return (max(inked[0], left), inked[-1] + 1) if len(inked) else (left, right)
