"""The front ends for images of lines: columns of pixels, or sliding windows of gradients."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.characters._directions import DirectionWindows
from hwrkit.feats.characters.gradients import DIRECTIONS
from hwrkit.feats.ink.ink_drawing import InkDrawing
from hwrkit.feats.ink.ink_lines import check_ink_line
from hwrkit.feats.layouts import LineFrames
from hwrkit.feats.line_front_end import LineFrontEnd, NormalisedLine
from hwrkit.feats.lines.text_line import SPAN, TextLine
from hwrkit.feats.pca import MAX_DIM, WithProjection
from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

MAX_WIDTH = 100_000  # pixels
_FAINT = 0.17  # a drawn column with no more ink than this is paper


class NormalisedImage(NamedTuple):
    """A `NormalisedLine`, with a value for each row of the line in each column."""

    columns: Array
    line: TextLine | None = None
    mesh: Array = np.zeros(0)

    @property
    def has_ink(self) -> Array:
        return self.columns.max(axis=1) > _FAINT

    def polygons(self, spans: Array) -> Array:
        assert self.line
        corners = self.line.polygons(self.mesh, spans)
        return self.line.drawing.in_ink(corners) if self.line.drawing else corners

    def strokes(self, spans: Array) -> list[tuple[int, ...]]:
        if not (self.line and self.line.drawing):
            return [()] * len(spans)
        return self.line.drawing.strokes_in(self.polygons(spans))


@dataclass(frozen=True)
class LinePixels(LineFrontEnd):
    """The columns of the line, after its contrast, slope, slant and size are normalised.

    Ink is drawn as an image first.
    """

    height: Annotated[int, Between(8, 128)] = 32
    density: Annotated[float, Between(1, 40)] = 7.0
    deslant: Annotated[float, Between(0, 1)] = 1.0
    erase_neighbours: bool = False
    erase_lone_border: bool = False

    @property
    def layout(self) -> LineFrames:
        return LineFrames(self.height, 1)

    def check(self, sample: Sample) -> None:
        if isinstance(sample, Ink):
            check_ink_line(sample)
        elif sample.shape[1] > MAX_WIDTH:
            raise HwrkitError(
                f"a line is {sample.shape[1]:,} pixels wide, and the limit is {MAX_WIDTH:,}. "
                "Shrink it, or cut it in two."
            )

    def analyse(self, sample: Sample) -> TextLine | None:
        self.check(sample)
        if isinstance(sample, Ink):
            drawing = InkDrawing.of(sample)
            line = drawing and TextLine.find(drawing.image())
        else:
            drawing = None
            line = TextLine.find(sample, self.erase_neighbours)
            if line and self.erase_lone_border and line.is_lone_border:
                return None
        return line._replace(slant=self.deslant * line.slant, drawing=drawing) if line else None

    def normalise(
        self, line: TextLine | None, rng: np.random.Generator | None = None, strength: float = 1
    ) -> NormalisedImage:
        """Redraw an analysed line. With `rng`, its shape, its pen and its paper are distorted."""
        if line is None:
            return NormalisedImage(np.zeros((1, self.height), np.float32))
        mesh = line.mesh(self.height, self.density, rng, strength)
        columns = line.draw(mesh)
        return NormalisedImage(
            _with_other_pen(columns, rng, strength) if rng else columns, line, mesh
        )

    def rows_of(self, line: TextLine | None) -> int:
        """Count the rows of an analysed line's features, undistorted."""
        columns = (len(line.mesh(1, self.density)) - 1) * SPAN if line else 1
        return -(-columns // self.columns_per_row)


@dataclass(frozen=True)
class LineWindows(WithProjection, LinePixels):
    """A window as high as the line slides along it. Its cells hold gradient directions."""

    window_width: Annotated[int, Between(1, 128)] = 12
    shift: Annotated[int, Between(1, 16)] = 1
    cell: Annotated[int, Between(1, 32)] = 4
    pca: Annotated[int, Between(1, MAX_DIM)] | None = 40

    def __post_init__(self) -> None:
        if self.height % self.cell or self.window_width % self.cell:
            raise HwrkitError(f"cell is {self.cell}. Make it divide height and window_width.")
        self.check_projection(self.raw_layout.dim)

    @property
    def raw_layout(self) -> LineFrames:
        return LineFrames(1, self.height * self.window_width // self.cell**2 * DIRECTIONS)

    @property
    def layout(self) -> LineFrames:
        return LineFrames(1, self.pca or self.raw_layout.dim)

    @property
    def columns_per_row(self) -> int:
        return self.shift

    def extract_normalised(self, lines: Sequence[NormalisedLine]) -> Batch:
        # With these margins, window i is centred on column i * shift.
        margins = [(0, 0), (self.window_width // 2, (self.window_width - 1) // 2)]
        canvases = [
            np.pad((255 * line.columns.T + 0.5).astype(np.uint8), margins) for line in lines
        ]
        window = (self.height, self.window_width)
        windows = DirectionWindows(window, (self.cell, self.shift), self.cell, 0.5, True)
        return windows.extract(PackedImages.of(canvases), thread_count())


def _with_other_pen(columns: Array, rng: np.random.Generator, strength: float) -> Array:
    """Make the strokes thinner or thicker.

    Strong distortions also add grain, a ruled line, and gaps.
    """
    power, gain = np.exp(strength * rng.uniform(-1, 1, 2) * (0.5, 0.3)).tolist()
    columns = np.maximum(columns, 1e-12)  # since NumPy is slow to raise a 0 to a power
    columns = (gain * 0.67 ** (1 - power)) * columns**power  # the usual ink stays as dark
    has_grain, has_rule, has_gaps = rng.random(3) < (strength - 0.5) * np.array([0.4, 0.2, 0.8])
    length, height = columns.shape
    if has_grain:
        columns += rng.uniform(0.05, 0.3) * rng.random(columns.shape, np.float32) ** 3
    if has_rule:
        rule = rng.uniform(0.55, 0.95) * height + rng.normal(0, 0.003) * np.arange(length)
        nearness = np.maximum(1 - abs(np.arange(height) - rule[:, None]), 0)
        np.maximum(columns, rng.uniform(0.2, 0.7) * nearness, out=columns)
    for _ in range(1 + length // 30 if has_gaps else 0):
        left, top = rng.integers((length, height))
        columns[left : left + 4, top : top + height // 5] = 0
    return np.minimum(columns, 1)
