"""A sheet of misread samples."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from hwrkit.feats.characters.pixels import square_pictures
from hwrkit.io.samples import Sample
from hwrkit.report.figures import Lettering

_PICTURE, _CELL_WIDTH, _CELL_HEIGHT, _TITLE = 56, 76, 84, 30  # in pixels


class Mistake(NamedTuple):
    sample: Sample
    truth: str
    guesses: Sequence[str]


def draw_mistakes(mistakes: Sequence[Mistake], total: int) -> Figure:
    """Draw a sheet of misread samples.

    `total` counts the mistakes that were left off the sheet too.
    """
    columns = max(math.ceil(math.sqrt(len(mistakes))), 8)
    width = columns * _CELL_WIDTH
    height = math.ceil(len(mistakes) / columns) * _CELL_HEIGHT + _TITLE
    figure = Figure(figsize=(width / 100, height / 100))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0), autoscale_on=False)
    axes.set_axis_off()
    axes.text(6, 20, f"{len(mistakes)} of {total} mistakes.  True label: best guess, second guess")
    lettering = Lettering(label for _, truth, guesses in mistakes for label in (truth, *guesses))
    for index, (sample, truth, guesses) in enumerate(mistakes):
        row, column = divmod(index, columns)
        middle = (column + 0.5) * _CELL_WIDTH
        top = _TITLE + row * _CELL_HEIGHT
        extent = (middle - _PICTURE / 2, middle + _PICTURE / 2, top + _PICTURE, top)
        picture = square_pictures([sample], _PICTURE)[0]
        axes.imshow(picture, cmap="gray_r", vmin=0, vmax=255, extent=extent)
        caption = f"{lettering.spell(truth)}: {', '.join(map(lettering.spell, guesses))}"
        axes.text(
            middle,
            top + _PICTURE + 14,
            caption,
            ha="center",
            font=lettering.font,
            size=min(9, 90 / len(caption)),
            parse_math=False,
        )
    return figure
