"""Compare what was read of one page with the truth. Both sides are folded first."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from hwrkit.document.cropping import line_height
from hwrkit.document.elements import Line, Page
from hwrkit.document.geometry import as_points, upright_turn
from hwrkit.document.placing import with_baseline
from hwrkit.kernels.arrays import Array
from hwrkit.layout.scores import LineMatches, distances_to, match_lines
from hwrkit.layout.tracks import median
from hwrkit.search.text_errors import best_stretch, right_words
from hwrkit.text.direction import logical_order
from hwrkit.text.normal_forms import folded
from hwrkit.text.words import split_words, word_spans

SURE = 0.8  # the confidence from which a word counts as sure
# In the true lines' usual height:
WORD_DROP = 0.25  # from the middle of a word to where its baseline should be
WORD_REACH = 0.75  # from there to the true baseline
MAX_SHIFT = 3, 2  # rows and columns, by which a table may lie apart from the true one


class Pair(NamedTuple):
    """A true text, and what was read in its place."""

    truth: str
    text: str
    place: Line | None = None  # on the true page

    @property
    def errors(self) -> int:
        return Levenshtein.distance(self.truth, self.text)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """All that the scores need of one page. A part that cannot be told of it is empty."""

    name: str
    true_lines: Sequence[Pair] = ()  # which were given, and read
    sure_words: Sequence[bool] = ()  # of those: whether each is right
    page_lines: Sequence[Pair] = ()  # from the image alone
    stray: int | None = None  # the characters of words that belong to no true line
    matches: LineMatches | None = None
    is_turned: bool = False
    bag: tuple[int, int] = (0, 0)  # the words that both sides have, and all those of both
    cells: Sequence[Pair] = ()


def of_true_lines(true: Sequence[Line], read: Sequence[Line]) -> tuple[list[Pair], list[bool]]:
    """Pair lines that lie in the same places. Also tells whether each sure word is right."""
    pairs = []
    sure_words = []
    for line, reading in zip(true, read, strict=True):
        if truth := folded(line.text):
            pairs.append(Pair(truth, folded(reading.text), line))
            words = [word for word in reading.words if folded(word.text)]
            rights = right_words(truth, " ".join(folded(word.text) for word in words))
            sure_words += [
                right for word, right in zip(words, rights, strict=True) if word.confidence >= SURE
            ]
    return pairs, sure_words


def of_layout(name: str, true: Page, found: Page) -> Comparison:
    """Give each word to the nearest true baseline, so that order and splits cost nothing."""
    lines = [with_baseline(line, 0) for line in true.lines]
    found_lines = [with_baseline(line, 0) for line in found.lines if line.polygon or line.baseline]
    baselines = [as_points(line.baseline) for line in lines]
    height = median([*map(line_height, lines)]) if lines else 1.0
    words = [word for line in found_lines for word in _placed_words(line, height)]
    points = np.array([point for _, point in words]).reshape(-1, 2)
    nearest = np.full(len(words), WORD_REACH * height)
    owners = np.full(len(words), -1)
    places = np.zeros(len(words))
    for number, baseline in enumerate(baselines):
        distances, along = distances_to(points, baseline)
        is_nearer = distances < nearest
        nearest[is_nearer], places[is_nearer] = distances[is_nearer], along[is_nearer]
        owners[is_nearer] = number
    texts = defaultdict(list)
    for index in np.argsort(places, kind="stable"):
        texts[owners[index]].append(words[index][0])
    turns = (upright_turn(line.baseline for line in side) for side in (lines, found_lines))
    return Comparison(
        name=name,
        page_lines=[
            Pair(truth, _as_line(texts[number], line), line)
            for number, line in enumerate(lines)
            if (truth := folded(line.text))
        ],
        stray=sum(map(len, texts[-1])),
        matches=match_lines([as_points(line.baseline) for line in found_lines], baselines, height),
        is_turned=bool(lines and found_lines) and len(set(turns)) > 1,
        bag=_bag(true.text, found.text),
    )


def of_transcript(name: str, truths: Sequence[str], found: Page) -> Comparison:
    """Compare each true line with the stretch of the page's text that fits it best."""
    text = folded(found.text)
    pairs = [
        Pair(truth, text[slice(*best_stretch(truth, text))])
        for truth in map(folded, truths)
        if truth
    ]
    return Comparison(name=name, page_lines=pairs, bag=_bag(" ".join(truths), text))


def of_table(name: str, rows: Sequence[Sequence[str]], found: Page) -> Comparison:
    """Compare cells without their spaces, with the table and the shift that fit best."""

    def cells(table: Sequence[Sequence[str]]) -> dict[tuple[int, int], str]:
        return {
            (row, column): folded(text).replace(" ", "")
            for row, texts in enumerate(table)
            for column, text in enumerate(texts)
        }

    true = cells(rows)
    shifts = list(product(*(range(-most, most + 1) for most in MAX_SHIFT)))
    trials = (
        [
            Pair(text, read.get((row + down, column + across), ""))
            for (row, column), text in true.items()
        ]
        for read in [cells(table.rows) for table in found.tables] or [{}]
        for down, across in shifts
    )
    return Comparison(name=name, cells=min(trials, key=lambda pairs: sum(p.errors for p in pairs)))


def _placed_words(line: Line, height: float) -> Iterator[tuple[str, Array]]:
    """Yield each word and the point below its middle. Words without places share their line."""
    baseline = as_points(line.baseline)
    has_places = line.words and all(word.polygon for word in line.words)
    for number, (start, end) in enumerate(word_spans(line.text)):
        if has_places:
            corners = as_points(line.words[number].polygon)
            point = (corners.min(axis=0) + corners.max(axis=0)) / 2 + (0, WORD_DROP * height)
        else:
            share = (start + end) / 2 / len(line.text)
            along = np.append(0, np.cumsum(np.hypot(*np.diff(baseline, axis=0).T)))
            place = along[-1] * (1 - share if _runs_back(line) else share)
            point = np.array([np.interp(place, along, each) for each in baseline.T])
        if text := folded(line.text[start:end]):
            yield text, point


def _as_line(words: Sequence[str], line: Line) -> str:
    """Join words that are in their order along a line's baseline, in logical order."""
    if _runs_back(line):
        words = words[::-1]
    initials = " ".join(max(word, key=str.isalpha) for word in words)
    order = logical_order(initials, line.direction)
    return " ".join(words[index // 2] for index in order if index % 2 == 0)


def _runs_back(line: Line) -> bool:
    """Tell whether a line's words go against its baseline, which is mostly drawn to the right."""
    return line.direction == "rtl" and line.baseline[-1][0] > line.baseline[0][0]


def _bag(truth: str, text: str) -> tuple[int, int]:
    true, found = (Counter(split_words(folded(each))) for each in (truth, text))
    return (true & found).total(), true.total() + found.total()
