"""One HTML page about a decode, which needs no other file."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hwrkit.confidence.rejection import rejection_curve
from hwrkit.feats.characters.pixels import square_pictures
from hwrkit.io.data_dir import DataDir
from hwrkit.report.decodes import Outcome, mcnemar
from hwrkit.report.html import Rate, as_png, render

MAX_PICTURES, MAX_CONFUSIONS = 120, 30
MAX_REJECTED = 0.3


def render_page(data: DataDir, decodes: Sequence[tuple[str, list[Outcome]]]) -> str:
    """Write the page about the first of the named decodes, and how a second one compares."""
    name, outcomes = decodes[0]
    wrong = sorted((o for o in outcomes if not o.is_right), key=lambda o: -o.confidence)
    samples = dict(data.subset(o.key for o in wrong[:MAX_PICTURES]).samples())
    writers = data.writers
    has_writers = len(set(writers.values())) < len(data)
    return render(
        "page.html",
        totals=[
            Rate(title, sum(not o.is_right for o in found), len(found)) for title, found in decodes
        ],
        title=name,
        comparison=_comparison(outcomes, decodes[1][1]) if len(decodes) > 1 else None,
        by_label=_rates((o.truth, o) for o in outcomes),
        by_writer=_rates((writers[o.key], o) for o in outcomes) if has_writers else [],
        confusions=Counter((o.truth, o.guesses[0]) for o in wrong).most_common(MAX_CONFUSIONS),
        mistakes=[
            (o, as_png(255 - square_pictures([samples[o.key]], 64)[0]))
            for o in wrong[:MAX_PICTURES]
        ],
        curve=_curve(outcomes),
    )


def _rates(named: Iterable[tuple[str, Outcome]]) -> list[Rate]:
    samples = Counter[str]()
    errors = Counter[str]()
    for name, outcome in named:
        samples[name] += 1
        errors[name] += not outcome.is_right
    return sorted(
        (Rate(name, errors[name], n) for name, n in samples.items()),
        key=lambda r: (-r.share, r.name),
    )


def _comparison(first: list[Outcome], second: list[Outcome]) -> dict[str, Any]:
    pairs = Counter((a.is_right, b.is_right) for a, b in zip(first, second, strict=True))
    only_first = pairs[True, False]
    only_second = pairs[False, True]
    return {
        "only_first": only_first,
        "only_second": only_second,
        "p": mcnemar(only_first, only_second),
    }


def _curve(outcomes: list[Outcome]) -> dict[str, Any]:
    """Compute the rejection curve, as points in a box of 100 x 100."""
    rejected, errors = rejection_curve(
        np.array([o.confidence for o in outcomes]), np.array([o.is_right for o in outcomes])
    )
    shares = np.linspace(0, MAX_REJECTED, 151)
    heights = errors[np.searchsorted(rejected, shares, "right") - 1]
    top = max(heights.max(), 0.001)
    points = zip(100 * shares / MAX_REJECTED, 100 - 100 * heights / top, strict=True)
    return {
        "points": " ".join(f"{x:.1f},{y:.1f}" for x, y in points),
        "top": top,
        "right": MAX_REJECTED,
    }
