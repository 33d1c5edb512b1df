"""One HTML page about a decode of lines, which needs no other file."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image

from hwrkit.feats.ink.ink_drawing import InkDrawing
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Ink, Sample
from hwrkit.report.decodes import mcnemar
from hwrkit.report.html import Rate, as_png, render
from hwrkit.report.line_decodes import LineOutcome, confusions_of, surest_words
from hwrkit.report.wer import edit_distance
from hwrkit.search.text_errors import differences
from hwrkit.text.words import split_words

MAX_LINES, MAX_CONFUSIONS = 50, 30
MAX_PICTURE = (2000, 96)  # pixels across and down


def render_line_page(data: DataDir, decodes: Sequence[tuple[str, list[LineOutcome]]]) -> str:
    """Write the page about the first of the named decodes, and how a second one compares."""
    name, outcomes = decodes[0]
    wrong = [line for line in outcomes if line.errors]
    worst = sorted(wrong, key=lambda line: -line.errors)[:MAX_LINES]
    samples = dict(data.subset(line.key for line in worst).samples())
    writers = data.writers
    by_writer = defaultdict(list)
    for line in outcomes:
        by_writer[writers[line.key]].append(line)
    rates = sorted(map(_rate, by_writer, by_writer.values()), key=lambda rate: -rate.share)
    word_errors = sum(
        edit_distance(split_words(line.truth), split_words(line.text)).errors for line in wrong
    )
    return render(
        "lines.html",
        title=name,
        totals=[_rate(*decode) for decode in decodes],
        words=Rate("", word_errors, sum(len(split_words(line.truth)) for line in outcomes)),
        lines=Rate("", len(wrong), len(outcomes)),
        comparison=_comparison(outcomes, decodes[1][1]) if len(decodes) > 1 else None,
        by_writer=rates if len(rates) < len(outcomes) else [],
        confusions=confusions_of(wrong).most_common(MAX_CONFUSIONS),
        surest=surest_words(outcomes),
        worst=[
            (
                line.key,
                line.errors,
                line_picture(samples[line.key]),
                differences(line.truth, line.text),
            )
            for line in worst
        ],
    )


def _rate(name: str, lines: Iterable[LineOutcome]) -> Rate:
    errors, characters = np.sum([(line.errors, len(line.truth)) for line in lines], axis=0).tolist()
    return Rate(name, errors, characters)


def _comparison(first: list[LineOutcome], second: list[LineOutcome]) -> dict[str, float]:
    gaps = [theirs.errors - ours.errors for ours, theirs in zip(first, second, strict=True)]
    wins = sum(gap > 0 for gap in gaps)
    losses = sum(gap < 0 for gap in gaps)
    return {"first": wins, "second": losses, "p": mcnemar(wins, losses)}


def line_picture(sample: Sample) -> str:
    """Draw a line small enough for a page of many, as a PNG in base 64."""
    if isinstance(sample, Ink):
        drawing = InkDrawing.of(sample)
        sample = drawing.image() if drawing else np.full((1, 1), 255, np.uint8)
    image = Image.fromarray(sample)
    image.thumbnail(MAX_PICTURE)
    return as_png(np.asarray(image))
