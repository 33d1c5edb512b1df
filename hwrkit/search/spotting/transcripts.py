"""Lay the transcript of a page on its lines.

One path goes through the lines in their order. It may leave out a line, and between two lines it
may jump in the transcript. What it costs to leave out a line is measured on that line itself: it is
the cost of its best match in the transcript read backwards, which has the right letters and no
sense. So a hard hand needs no other settings than a neat one.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hwrkit.confidence.logistic import logistic
from hwrkit.kernels.arrays import Array
from hwrkit.search.spotting.chain import IMPOSSIBLE, Chain
from hwrkit.search.spotting.posteriorgram import STEPS
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.search_form import HYPHENS, search_form, search_form_of

DEPTH = 60  # of the posteriorgrams
# Costs, in nats:
SKIP_LINE = 18.0
JUMP_ON = 16.0  # over some of the transcript
JUMP_BACK = 22.0
INTO_WORD = 30.0  # more, for a jump that lands in the middle of one
OFF_BREAK = 3.0  # for ending a line where a transcript that keeps the lines does not
# The log odds that a line's text is right. They were fitted on the dev pages of egs/builtin, to 1,
# its gain, that of the other lines in its run, its neighbours there, and the misfit of its length.
WEIGHTS = np.array([-3.5, 0.9, 0.45, 2.6, -9.3])
GAIN_SCALE = 10.0  # nats, above which a gain counts by its logarithm
MIN_SURE = 0.5
MIN_SURE_SHARE = 0.06  # of the page or of the transcript, for it to be that page's


class Placement(NamedTuple):
    """The text that belongs on a line, which may be none, and the chance that it is right."""

    text: str = ""
    confidence: float = 0.0


class _Span(NamedTuple):
    """A line's stretch of the chain: after the symbol `start`, and up to the symbol `end`."""

    start: int
    end: int
    gain: float  # in nats, over the backward transcript


def lay_transcript(
    lines: Sequence[Array], readings: Sequence[str], transcript: str
) -> list[Placement]:
    """Find the text of each line, from its posteriorgram's entries and its reading.

    Gives none at all if the transcript is of another page.
    """
    text = _Transcript(transcript)
    if not (lines and text.form):
        return [Placement()] * len(lines)
    keeps_lines = 2 * len(text.breaks) > len(lines) + 2
    spans = _without_repeats(_best_path(lines, text, keeps_lines))
    lengths = [len(search_form(reading)) for reading in readings]
    placements = [Placement()] * len(lines)
    sure_symbols = 0
    for run in _runs(spans, text):
        gain = sum(spans[index].gain for index in run)
        for index in run:
            span = spans[index]
            start, end = text.cut_after(span.start), text.cut_after(span.end)
            neighbours = (index != run[0] or not start) + (
                index != run[-1] or end == len(text.text)
            )
            misfit = abs(np.log((span.end - span.start + 4) / (lengths[index] + 5)))
            gains = np.arcsinh(np.divide((span.gain, gain - span.gain), GAIN_SCALE))
            confidence = float(logistic(WEIGHTS @ (1, *gains, neighbours, misfit)))
            if words := text.between(start, end, readings[index]):
                placements[index] = Placement(words, confidence)
            if confidence >= MIN_SURE:
                sure_symbols += span.end - span.start
    is_own = sure_symbols >= MIN_SURE_SHARE * min(sum(lengths), len(text.form))
    return placements if is_own else [Placement()] * len(lines)


class _Transcript:
    """A text, its search form, and the way back from the symbols of that form's chain."""

    def __init__(self, transcript: str) -> None:
        rows = [*filter(None, map(tidy_text, transcript.splitlines()))]
        self.text = "\n".join(rows)
        joined = {found.start() for found in re.finditer(rf"(?<=\w)[{HYPHENS}]\n", self.text)}
        symbols = [" "]
        places = [0]  # of each symbol in the text
        for place, symbol in enumerate(self.text + " "):
            for letter in "" if {place, place - 1} & joined else search_form_of(symbol):
                if letter != " " or symbols[-1] != " ":
                    symbols.append(letter)
                    places.append(place)
        self.form = "".join(symbols).strip()
        self._places = [*places, len(self.text)]
        self._symbols = symbols
        self.breaks = [
            symbol
            for symbol in range(len(symbols))
            if self.text[self.cut_after(symbol) - 1 :][:1] == "\n"
            or self.cut_after(symbol) in (0, len(self.text))
        ]

    def cut_after(self, symbol: int) -> int:
        """Find where the text parts after a symbol. Punctuation stays with its word."""
        if self._symbols[symbol] != " " and self._symbols[symbol + 1] == " ":
            symbol += 1
        if symbol in (0, len(self._symbols) - 1):
            return len(self.text) if symbol else 0
        start, end = self._places[symbol : symbol + 2]
        between = self.text[start:end]
        at = between.rfind("\n") if "\n" in between else between.rfind(" ")
        return start + at + 1 if at >= 0 else end

    def between(self, start: int, end: int, reading: str) -> str:
        """Give a line's text. A word that it splits gets a hyphen if the ink has one."""
        words = tidy_text(self.text[start:end])
        is_split = self.text[end - 1 : end].isalpha() and self.text[end : end + 1].isalpha()
        return f"{words}-" if words and is_split and reading.endswith(tuple(HYPHENS)) else words


def _best_path(lines: Sequence[Array], text: _Transcript, keeps_lines: bool) -> dict[int, _Span]:
    """Find the span of each line that the best path does not leave out."""
    chain, backward = Chain(text.form), Chain(text.form[::-1])
    here = np.arange(len(text.form) + 2)
    tolls = np.full(len(here), OFF_BREAK * STEPS * keeps_lines)
    tolls[text.breaks] = 0
    landings = tolls + INTO_WORD * STEPS * (np.array([*f" {text.form} "]) != " ")
    totals = np.where(here, IMPOSSIBLE, 0)
    steps = []
    for entries in lines:
        null = backward.through(entries, np.zeros(len(here)))[0].min()
        entering, sources = _after_jumps(totals, landings)
        read, starts = chain.through(entries, entering)
        skipped = totals + null + SKIP_LINE * STEPS
        gains = (null - read + entering[starts]) / STEPS
        read = np.where(starts < here, read + tolls, IMPOSSIBLE)
        steps.append((read < skipped, starts, sources, gains))
        totals = np.minimum(read, skipped)
    place = int(_after_jumps(totals, landings)[1][-1])
    spans = {}
    for index, (is_read, starts, sources, gains) in reversed([*enumerate(steps)]):
        if is_read[place]:
            spans[index] = _Span(int(starts[place]), place, float(gains[place]))
            place = int(sources[starts[place]])
    return spans


def _after_jumps(totals: Array, tolls: Array) -> tuple[Array, Array]:
    """Give the cheapest way to stand at each symbol before a line, and where that came from."""
    here = np.arange(len(totals))
    so_far = np.minimum.accumulate(totals)
    earlier = np.maximum.accumulate(np.where(totals == so_far, here, 0))
    costs = np.array(
        [totals, so_far + JUMP_ON * STEPS + tolls, so_far[-1] + JUMP_BACK * STEPS + tolls]
    )
    choice = costs.argmin(axis=0)
    return costs[choice, here], np.choose(choice, [here, earlier, earlier[-1]])


def _without_repeats(spans: dict[int, _Span]) -> dict[int, _Span]:
    """Where a jump back has used some of the transcript twice, keep the line that gains more."""
    kept: dict[int, _Span] = {}
    for index, span in sorted(spans.items(), key=lambda item: -item[1].gain):
        shared = sum(
            max(min(span.end, other.end) - max(span.start, other.start), 0)
            for other in kept.values()
        )
        if shared <= 1:
            kept[index] = span
    return kept


def _runs(spans: dict[int, _Span], text: _Transcript) -> list[list[int]]:
    """Group the lines of which each goes on in the transcript where the one before has ended."""
    runs: list[list[int]] = []
    end = None
    for index, span in sorted(spans.items(), key=lambda item: item[1].start):
        if text.cut_after(span.start) != end:
            runs.append([])
        runs[-1].append(index)
        end = text.cut_after(span.end)
    return runs
