"""The scores of some pages together."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import reduce
from typing import Any, Self

import numpy as np
from rapidfuzz.distance import Levenshtein

from hwrkit.collection.evaluation.comparing import Comparison, Pair
from hwrkit.confidence.intervals import bootstrap_interval
from hwrkit.layout.scores import LineMatches
from hwrkit.search.text_errors import differences
from hwrkit.text.words import split_words

MIN_PAGES_TO_DRAW = 8  # for an interval; with fewer, the lines are drawn instead
CONFUSIONS = 10


@dataclass(frozen=True, kw_only=True)
class Scores:
    """How well some pages were read. Rates are in percent, and None where the truth cannot tell.

    Attributes:
        pages: How many were scored.
        lines: Their true lines that have a text.
        characters: Those of these lines.
        line_cer: The characters that are wrong when the true lines are given.
        line_wer: The same for words.
        page_cer: The characters that are wrong when only the image is given.
        page_wer: The same for words.
        stray: The characters that were read where no true line is, against the true ones.
        line_f: The F-measure of the lines that were found.
        word_f: The F-measure of each page's words as a bag.
        table_cer: The characters that are wrong in the cells of tables.
        sure_words_right: Of the true lines' words with a confidence of 0.8 or more.
        turned_pages: How many were read another way up than the truth has them.
        intervals: For each character error rate, its range with 95% confidence.
        confusions: The commonest errors, as (written, read, times).

    Example:
        >>> print(hwrkit.evaluate("corrected/").page_cer)
    """

    pages: int
    lines: int
    characters: int
    line_cer: float | None
    line_wer: float | None
    page_cer: float | None
    page_wer: float | None
    stray: float | None
    line_f: float | None
    word_f: float | None
    table_cer: float | None
    sure_words_right: float | None
    turned_pages: int
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    confusions: Sequence[tuple[str, str, int]] = ()

    @classmethod
    def of(cls, pages: Sequence[Comparison]) -> Self:
        parts = {
            "line_cer": [page.true_lines for page in pages if page.true_lines],
            "page_cer": [page.page_lines for page in pages if page.page_lines],
            "table_cer": [page.cells for page in pages if page.cells],
        }
        true_lines, page_lines, cells = (
            [p for each in part for p in each] for part in parts.values()
        )
        counted = [
            pair for page in pages for pair in page.page_lines or page.true_lines or page.cells
        ]
        placed = [page for page in pages if page.matches]
        matches = reduce(LineMatches.plus, filter(None, (p.matches for p in placed)), LineMatches())
        sure = [right for page in pages for right in page.sure_words]
        shared, words = np.sum([(0, 0), *(page.bag for page in pages)], axis=0).tolist()
        runs = (run for truth, text, _ in true_lines or counted for run in differences(truth, text))
        confusions = Counter(run for run in runs if run[0] != run[1]).most_common(CONFUSIONS)
        return cls(
            pages=len(pages),
            lines=sum(bool(pair.truth) for pair in counted),
            characters=sum(len(pair.truth) for pair in counted),
            line_cer=_error_rate(true_lines),
            line_wer=_error_rate(true_lines, split_words),
            page_cer=_error_rate(page_lines),
            page_wer=_error_rate(page_lines, split_words),
            stray=_percent(
                sum(page.stray or 0 for page in placed),
                sum(len(pair.truth) for page in placed for pair in page.page_lines),
            ),
            line_f=round(100 * matches.f, 2) if placed else None,
            word_f=_percent(2 * shared, words),
            table_cer=_error_rate(cells),
            sure_words_right=_percent(sum(sure), len(sure)),
            turned_pages=sum(page.is_turned for page in pages),
            intervals={name: _interval(part) for name, part in parts.items() if part},
            confusions=[(truth, text, times) for (truth, text), times in confusions],
        )

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def extent(self) -> str:
        return f"{self.pages} pages, {self.lines} lines, {self.characters} characters"

    def rows(self) -> list[tuple[str, str, str]]:
        """List each score that is known for a reader: its name, its value, and what follows."""

        def errors(name: str, words: float | None = None) -> str:
            low, high = self.intervals.get(name, (0, 0))
            text = f"of characters wrong ({low:.1f} to {high:.1f})"
            return text if words is None else f"{text}, and {words:.1f}% of words"

        rows = [
            ("line CER", self.line_cer, "%", errors("line_cer", self.line_wer)),
            ("page CER", self.page_cer, "%", errors("page_cer", self.page_wer)),
            ("table CER", self.table_cer, "%", errors("table_cer")),
            ("stray", self.stray, "%", "more characters, where no true line is"),
            ("line F", self.line_f, " ", f"with {self.turned_pages} pages turned"),
            ("word F", self.word_f, " ", ""),
            ("sure words", self.sure_words_right, "%", "are right"),
        ]
        return [(name, f"{x:.1f}{unit}", rest) for name, x, unit, rest in rows if x is not None]

    def __str__(self) -> str:
        lines = [self.extent]
        lines += [f"{name:10} {value:>6} {rest}".rstrip() for name, value, rest in self.rows()]
        if listed := [f"{truth!r} as {text!r} {times}" for truth, text, times in self.confusions]:
            lines.append(f"confusions: {', '.join(listed)}")
        return "\n".join(lines)


def _error_rate(pairs: Sequence[Pair], split: Callable[[str], Sequence[str]] = str) -> float | None:
    errors = sum(Levenshtein.distance(split(pair.truth), split(pair.text)) for pair in pairs)
    return _percent(errors, sum(len(split(pair.truth)) for pair in pairs))


def _percent(part: int, whole: int) -> float | None:
    return round(100 * part / whole, 2) if whole else None


def _interval(pages: Sequence[Sequence[Pair]]) -> tuple[float, float]:
    """Draw whole pages if there are enough, since the lines of one page err alike."""
    groups = pages if len(pages) >= MIN_PAGES_TO_DRAW else [[p] for each in pages for p in each]
    errors = [sum(pair.errors for pair in group) for group in groups]
    low, high = bootstrap_interval(errors, [sum(len(p.truth) for p in group) for group in groups])
    return round(100 * low, 2), round(100 * high, 2)
