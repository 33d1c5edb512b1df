"""`unet`: a U-Net (Ronneberger and others, 2015) that draws maps of a page's writing and rules.

Each level halves the image. On the way back, a level's units are doubled in size and added to
those of the level above. The way ends at the second level, whose positions each give 2 x 2 cells of
the fine maps and one of the coarse maps.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from hwrkit.config.options import Between
from hwrkit.document.lighting import PAPER
from hwrkit.errors import HwrkitError
from hwrkit.feats.page_pixels import PageImage, darkness
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import map_in_threads
from hwrkit.models.family import Family
from hwrkit.models.nnet.runtime._image_layer import ImageLayer
from hwrkit.models.nnet.runtime.layers import ConvLayer, Shape, shapes_of
from hwrkit.models.nnet.runtime.network import ConvNetwork

Values = TypeVar("Values", bound=Any)  # NumPy's or PyTorch's

FINE_CELL, COARSE_CELL = 2, 4  # pixels
# The fine maps are logits: of the middle of a line, of the gap just past each of its ends, of a
# table's level and upright rules, and of a dotted rule.
MIDDLE, END, LEVEL_RULE, UPRIGHT_RULE, DOTS = range(FINE_MAPS := 5)
# The coarse maps are the logit of writing, and of any that is there: the log of its lines' height
# over `line_height`, and for the angle a in which it runs, cos 2a and sin 2a, and cos a and sin a.
WRITING, LOG_SIZE, AXIS, DIRECTION = 0, 1, slice(2, 4), slice(4, 6)
COARSE_MAPS = 6
OUTPUTS = 4 * FINE_MAPS + COARSE_MAPS

TRAINING_ROWS = 256  # of a crop
TILE = 1280  # pixels; the most of a side that is worked on at once
OVERLAP = 128  # pixels of a tile's edge, whose maps come from its neighbour
_VECTOR = 16  # floats in the widest one


class Maps(NamedTuple):
    """What the network draws of one image. Both are float32 (maps, rows, columns)."""

    fine: Array
    coarse: Array


@dataclass(frozen=True)
class UnetOptions:
    """The `model` section: the units of each level."""

    levels: tuple[Annotated[int, Between(_VECTOR, 512)], ...] = (16, 32, 64, 96, 96)

    def __post_init__(self) -> None:
        if not 3 <= len(self.levels) <= 7 or any(units % _VECTOR for units in self.levels):
            raise HwrkitError(f"levels is not 3 to 7 multiples of {_VECTOR}. Change it.")

    def layers(self) -> Iterator[ConvLayer]:
        """Yield the layers in order. A level ends, on the way back, in one of size 1."""
        first, second, *deeper = self.levels
        yield ConvLayer(first, 6, 6, 2, 2)
        yield from (ConvLayer(second, 4, 4, 2, 2), ConvLayer(second, 3, 3))
        for units in deeper:
            yield from (ConvLayer(units, 4, 4, 2, 2), *[ConvLayer(units, 3, 3)] * 2)
        for units in reversed(self.levels[1:-1]):
            yield from (ConvLayer(units, 1, 1), ConvLayer(units, 3, 3))


class PageNetwork(Family):
    """The parameters of a U-Net, and the kernels that run it."""

    kind = "layout"
    options_class = UnetOptions
    reads = PageImage

    def __init__(
        self, options: UnetOptions, layout: PageImage, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        shapes = list(shapes_of(tuple(options.layers()), TRAINING_ROWS, 1))
        self.network = ConvNetwork(_at_their_levels(shapes), OUTPUTS, arrays)
        self.stride = 2 ** len(options.levels)  # of which each side must be a multiple

    def arrays(self) -> Arrays:
        return self.network.arrays

    def describe(self) -> dict[str, object]:
        return self.network.describe()

    def maps(self, lit: Array) -> Maps:
        """Draw the maps of an evenly lit uint8 image, in tiles. They may be a little larger."""
        filling = [(0, -side % self.stride) for side in lit.shape]
        lit = np.pad(lit, filling, constant_values=PAPER)
        fine = np.empty((FINE_MAPS, *np.floor_divide(lit.shape, FINE_CELL)), np.float32)
        coarse = np.empty((COARSE_MAPS, *np.floor_divide(lit.shape, COARSE_CELL)), np.float32)

        def draw(spans: tuple[_Span, ...]) -> None:
            tile = lit[tuple(slice(span.start, span.stop) for span in spans)]
            drawn = as_maps(self.outputs(darkness(tile)[..., None]))
            for whole, part, cell in zip(
                (fine, coarse), drawn, (FINE_CELL, COARSE_CELL), strict=True
            ):
                there, here = zip(*(span.own(cell) for span in spans), strict=True)
                whole[:, *there] = part[:, *here]

        map_in_threads(draw, list(product(*(_spans(side, self.stride) for side in lit.shape))))
        return Maps(fine, coarse)

    def outputs(self, values: Array) -> Array:
        """Run the network from (columns, rows, 1) to (columns / 4, rows / 4, OUTPUTS)."""
        *hidden, linear = self._kernels
        units = through_levels(self.network.shapes, values, lambda n, each: hidden[n].apply(each))
        return linear.apply(units)[..., :OUTPUTS]

    @cached_property
    def _kernels(self) -> list[ImageLayer]:
        shapes = self.network.shapes
        hidden = [
            ImageLayer(shape, *self.network.folded(n), True) for n, shape in enumerate(shapes)
        ]
        output = self.arrays()["output"].astype(np.float32)
        linear = Shape(1, shapes[-1].units, OUTPUTS, (1, 1), (1, 1), (0, 0), 1)
        return [*hidden, ImageLayer(linear, output[:, :-1, None, None], output[:, -1], False)]


def through_levels(
    shapes: Sequence[Shape], values: Values, apply: Callable[[int, Values], Values]
) -> Values:
    """Take (columns, rows, channels) down the levels and up again. `apply` runs layer n."""
    above = []
    for number, shape in enumerate(shapes):
        if shape.stride != (1, 1):
            above.append(values)
        values = apply(number, values)
        if shape.size == (1, 1):
            columns, rows, units = values.shape
            joined = above.pop().reshape(columns, 2, rows, 2, units) + values[:, None, :, None]
            values = joined.reshape(2 * columns, 2 * rows, units)
    return values


def as_maps(outputs: Array) -> Maps:
    """Rearrange the network's (columns, rows, OUTPUTS)."""
    columns, rows, _ = outputs.shape
    by_map = outputs.transpose(2, 1, 0)
    fine = by_map[: 4 * FINE_MAPS].reshape(FINE_MAPS, 2, 2, rows, columns).transpose(0, 3, 1, 4, 2)
    return Maps(fine.reshape(FINE_MAPS, 2 * rows, 2 * columns), by_map[4 * FINE_MAPS :])


def as_outputs(maps: Maps) -> Array:
    """Undo `as_maps`."""
    _, rows, columns = maps.coarse.shape
    fine = maps.fine.reshape(FINE_MAPS, rows, 2, columns, 2).transpose(3, 1, 0, 2, 4)
    return np.concatenate([fine.reshape(columns, rows, -1), maps.coarse.T], axis=2)


class _Span(NamedTuple):
    """A tile's pixels along one side, and those of them whose maps it gives."""

    start: int
    stop: int
    own_start: int
    own_stop: int

    def own(self, cell: int) -> tuple[slice, slice]:
        """Give its own cells in the whole image's maps, and in the tile's."""
        first, end, offset = (each // cell for each in (self.own_start, self.own_stop, self.start))
        return slice(first, end), slice(first - offset, end - offset)


def _spans(length: int, stride: int) -> list[_Span]:
    count = 1 if length <= TILE else -(-length // (TILE - 2 * OVERLAP))
    edges = [length // stride * part // count * stride for part in range(count + 1)]
    return [
        _Span(max(start - OVERLAP, 0), min(stop + OVERLAP, length), start, stop)
        for start, stop in pairwise(edges)
    ]


def _at_their_levels(shapes: Sequence[Shape]) -> list[Shape]:
    """Correct the rows of the layers on the way back, which `shapes_of` takes for a plain stack."""
    corrected = []
    factor = 1
    for shape in shapes:
        corrected.append(shape._replace(rows=shape.rows * factor))
        if shape.size == (1, 1):
            factor *= 2
    return corrected
