"""Place the words and characters of a line in its sample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hwrkit.document.elements import Character, Word
from hwrkit.document.geometry import Polygon, as_polygon
from hwrkit.feats.line_front_end import NormalisedLine
from hwrkit.kernels.arrays import Array
from hwrkit.text.direction import Direction, scan_order
from hwrkit.text.symbols import grapheme_spans
from hwrkit.text.words import word_spans

_PAPER, _INK = b"\0", b"\1"  # a line's columns as bytes, which Python searches quickly


class Alignment(NamedTuple):
    """Where a text's symbols lie in a normalised line. All of it is in scan order."""

    line: NormalisedLine
    columns: Array  # at which each symbol starts, or peaks as in CTC
    are_peaks: bool
    direction: Direction


def renumbered(words: tuple[Word, ...], numbers: Sequence[int]) -> tuple[Word, ...]:
    """Renumber the strokes of words that were read from some strokes, which have these numbers
    among all.
    """
    return tuple(replace(word, strokes=tuple(numbers[n] for n in word.strokes)) for word in words)


def placed_words(text: str, confidences: Array, alignment: Alignment | None) -> tuple[Word, ...]:
    """Split a text into words and those into grapheme clusters, and place both.

    Without an `alignment`, as for stored features, the polygons are empty.
    """
    spans = word_spans(text)
    graphemes = [grapheme_spans(text, *span) for span in spans]
    parts = [span for each in graphemes for span in each]
    polygons: list[Polygon] = [()] * (len(spans) + len(parts))
    strokes: list[tuple[int, ...]] = [()] * len(spans)
    if spans and alignment and len(alignment.line.columns) > 1:
        of_words, of_symbols = _columns_of(text, alignment)
        starts = [start for start, _ in parts]
        # A space lies inside no word, so it has bounds that never count.
        lefts = np.minimum.reduceat(of_symbols[:, 0], starts)
        rights = np.maximum.reduceat(of_symbols[:, 1], starts)
        bounds = np.vstack([of_words, np.column_stack([lefts, rights])])
        if alignment.direction == "rtl":
            bounds = len(alignment.line.columns) - bounds[:, ::-1]
        corners = as_polygon(alignment.line.polygons(bounds).reshape(-1, 2))
        polygons = [corners[first : first + 4] for first in range(0, len(corners), 4)]
        from_the_left = np.argsort(bounds[: len(spans), 0], kind="stable")
        found = alignment.line.strokes(bounds[from_the_left])
        strokes = [found[place] for place in np.argsort(from_the_left)]
    of_parts = iter(polygons[len(spans) :])
    return tuple(
        Word(
            text=text[start:end],
            confidence=confidence,
            polygon=polygon,
            characters=tuple(Character(text=text[a:b], polygon=next(of_parts)) for a, b in own),
            strokes=numbers,
        )
        for (start, end), own, confidence, polygon, numbers in zip(
            spans, graphemes, confidences.tolist(), polygons[: len(spans)], strokes, strict=True
        )
    )


def _columns_of(text: str, alignment: Alignment) -> tuple[Array, Array]:
    """Find the first column and the end of each word, and of each symbol, counted in scan order."""
    line, columns, are_peaks, direction = alignment
    order = scan_order(text, direction)
    scanned = "".join([text[index] for index in order])
    inks = line.has_ink[:: -1 if direction == "rtl" else 1].tobytes()
    edges = _edges_between_peaks(scanned, columns, inks) if are_peaks else columns
    edges = np.append(edges, len(inks)).astype(float)
    limits = np.full((len(text), 2), (np.inf, -np.inf))
    for start, end in word_spans(scanned):
        limits[start:end] = _inked(inks, edges[start], edges[end])
    own = np.column_stack([edges[:-1], edges[1:]]).clip(limits[:, :1], limits[:, 1:])
    bounds = np.where(np.isfinite(limits), own, limits)
    places = np.argsort(order)
    pieces = (_longest_piece(places[start:end].tolist()) for start, end in word_spans(text))
    return np.array([(bounds[first, 0], bounds[last, 1]) for first, last in pieces]), bounds[places]


def _longest_piece(places: list[int]) -> tuple[int, int]:
    """Find the first and the last of the most places in a row.

    A word has several pieces if its comma lies at the far end of a run.
    """
    pieces: list[list[int]] = []
    for place in sorted(places):
        if pieces and pieces[-1][1] == place - 1:
            pieces[-1][1] = place
        else:
            pieces.append([place, place])
    first, last = max(pieces, key=lambda piece: piece[1] - piece[0])
    return first, last


def _edges_between_peaks(text: str, peaks: Array, inks: bytes) -> Array:
    """Find the column at which each character starts. Words part in the widest gap between them."""
    edges = np.append(0, (peaks[:-1] + peaks[1:]) / 2)
    for place in (place for place, character in enumerate(text) if character == " "):
        first, end = int(peaks[place - 1]), int(peaks[place + 1]) + 1
        between = inks[first:end].ljust(end - first, _PAPER)
        gap = max(between.split(_INK), key=len)
        middle = first + between.find(gap) + len(gap) / 2 if gap else peaks[place]
        edges[place : place + 2] = middle
    return np.maximum.accumulate(edges)


def _inked(inks: bytes, left: float, right: float) -> tuple[float, float]:
    """Trim the paper off the ends of a span."""
    span = int(left), int(right)
    first = inks.find(_INK, *span)
    return (max(first, left), inks.rfind(_INK, *span) + 1) if first >= 0 else (left, right)
