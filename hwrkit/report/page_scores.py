"""One HTML page with the scores of `evaluate` and its worst lines, which needs no other file."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from hwrkit.collection.evaluation.comparing import Comparison
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.collection.evaluation.truths import Truth
from hwrkit.document.cropping import cut_line
from hwrkit.errors import HwrkitError
from hwrkit.report.html import Rate, render
from hwrkit.report.line_page import MAX_LINES, line_picture
from hwrkit.search.text_errors import differences


def render_page_scores(scores: Scores, truths: Sequence[Truth], pages: Sequence[Comparison]) -> str:
    """Write the page. `pages` has the comparison with each of the truths."""
    pairs = [page.page_lines or page.true_lines or page.cells for page in pages]
    rates = [
        Rate(page.name, sum(pair.errors for pair in own), sum(len(pair.truth) for pair in own))
        for page, own in zip(pages, pairs, strict=True)
    ]
    wrong = [(index, pair) for index, own in enumerate(pairs) for pair in own if pair.errors]
    worst = sorted(wrong, key=lambda each: -each[1].errors)[:MAX_LINES]
    image_of = lru_cache(1)(lambda index: truths[index].image())
    pictures = {}
    for rank, (index, pair) in sorted(enumerate(worst), key=lambda each: each[1][0]):
        with suppress(HwrkitError):  # results can be scored without their images
            if pair.place:
                pictures[rank] = line_picture(cut_line(image_of(index), pair.place).image)
    return render(
        "page_scores.html",
        title="Scores",
        scores=scores,
        by_page=sorted(rates, key=lambda rate: -rate.share),
        confusions=[((truth, text), times) for truth, text, times in scores.confusions],
        worst=[
            (pages[index].name, pair.errors, pictures.get(rank), differences(pair.truth, pair.text))
            for rank, (index, pair) in enumerate(worst)
        ],
    )
