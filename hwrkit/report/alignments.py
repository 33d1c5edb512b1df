"""Pictures of the state that each part of a character is aligned with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from hwrkit.errors import HwrkitError
from hwrkit.feats.characters.gradients import Gradients
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.models.hmm2d.grids import equal_parts
from hwrkit.models.hmm2d.scorer import Hmm2D
from hwrkit.models.nnet.state_scorer import StateNetworkScorer
from hwrkit.system.characters.model import CharacterModel

_COLOURS = np.array([colormaps["tab10"](index)[:3] for index in (0, 1, 2, 3, 4, 5, 6, 8, 9)])


class Painted(NamedTuple):
    """One row of the figure."""

    title: str
    pictures: list[Array]  # RGB


def paint_states(model: CharacterModel, samples: Sequence[Sample], classes: Array) -> Painted:
    """Colour each normalised sample by the state of the nearest window."""
    front_end = model.system.front_end
    scorer = model.scorer
    if not (isinstance(front_end, Gradients) and isinstance(scorer, Hmm2D | StateNetworkScorer)):
        raise HwrkitError("only an hmm2d with gradient features has states to draw. Give one.")
    rows = front_end.layout.rows
    grid = scorer.parameters.topology
    pictures = []
    alignments = scorer.align(model.features(samples), classes)
    for canvas, states in zip(front_end.canvases(samples).unpacked(), alignments, strict=True):
        blocks = states.reshape(-1, rows).T
        down, across = map(
            _nearest_block, canvas.shape, front_end.window, front_end.shift, blocks.shape
        )
        row, column = np.divmod(blocks[np.ix_(down, across)], grid.columns)
        # No two states that touch get the same colour.
        colours = _COLOURS[(3 * row + column) % len(_COLOURS)]
        ink = canvas[..., None] / 255
        pictures.append(ink * 0.8 * colours + (1 - ink) * (0.7 + 0.3 * colours))
    return Painted(f"{1 if rows == 1 else 2}D\n{grid.rows}x{grid.columns}", pictures)


def _nearest_block(pixels: int, window: int, shift: int, blocks: int) -> Array:
    windows = (pixels - window) // shift + 1
    nearest = np.rint((np.arange(pixels) - (window - 1) / 2) / shift).clip(0, windows - 1)
    return equal_parts(nearest.astype(int), windows, blocks)  # the decoder may have stretched it


def draw_alignments(rows: Sequence[Painted]) -> Figure:
    columns = len(rows[0].pictures)
    figure = Figure(figsize=(0.5 + columns, len(rows)), layout="constrained")
    for (title, pictures), line in zip(
        rows, figure.subplots(len(rows), columns, squeeze=False), strict=True
    ):
        for picture, axes in zip(pictures, line, strict=True):
            axes.imshow(picture, interpolation="nearest")
            axes.set(xticks=[], yticks=[], frame_on=False)
        line[0].set_ylabel(title, rotation=0, ha="right", va="center")
    return figure
