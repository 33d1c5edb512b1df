"""Each class of a grid chain as a field of arrows."""

import math

import numpy as np
from matplotlib.figure import Figure

from hwrkit.errors import HwrkitError
from hwrkit.models.grid.scorer import GridChain
from hwrkit.report.figures import Lettering
from hwrkit.system.characters.model import CharacterModel

MAX_CLASSES = 100


def draw_arrows(model: CharacterModel) -> Figure:
    """Draw each class's grid.

    An arrow is the mean exit of its cell, and a darker cell is left more often.
    """
    if not isinstance(model.scorer, GridChain):
        raise HwrkitError(f"a model of type {model.system.model_type} has no arrows. Give a grid.")
    labels = model.labels[:MAX_CLASSES]
    grid = (model.scorer.layout.rows, model.scorer.layout.columns)
    across = math.ceil(1.6 * math.sqrt(len(labels)))
    down = math.ceil(len(labels) / across)
    lettering = Lettering(labels)
    figure = Figure(figsize=(1.2 * across, 1.4 * down), layout="constrained")
    for index, label in enumerate(labels):
        axes = figure.add_subplot(down, across, index + 1, xticks=[], yticks=[])
        visits = model.scorer.arrays()["counts"][index].sum(axis=1).reshape(grid)
        left, right, up, below = model.scorer.exits[index].T.reshape(4, *grid)
        axes.imshow(visits, cmap="Blues", vmin=0, vmax=1.6 * max(visits.max(), 1))
        axes.quiver(
            *np.indices(grid)[::-1],
            right - left,
            below - up,
            angles="xy",
            scale_units="xy",
            scale=1,
            pivot="mid",
            width=0.018,
        )
        axes.set_title(lettering.spell(label), font=lettering.font, parse_math=False, pad=2)
    return figure
