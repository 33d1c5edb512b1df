"""Draw the maps that a layout network should make of a crop, and how much each cell counts."""

import cmath
import math
from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import Track, usual_height
from hwrkit.models.nnet import page_scorer as maps
from hwrkit.models.nnet.page_scorer import COARSE_CELL, FINE_CELL, Maps
from hwrkit.training.layout.labels import Labels

# Lines and rules are traced only at these sizes, relative to the usual one, and up to this slope.
# The fine maps may say anything of the others.
TRACED_SIZES = 0.52, 1.95
TRACED_SLOPE = math.radians(36)
# In a line's heights:
MIDDLE_WIDTH = 0.27
END_GAP = 0.15  # from a line's end to the mark in the map of ends
END_LENGTH = 0.6  # of that mark, across the line
# Of the loss:
END_WEIGHT = 3.0  # around a line's ends, which decide whether lines are joined
RULE_WEIGHT = 0.15
_FINE_WEIGHTS = np.array([0.25, 0.25, RULE_WEIGHT, RULE_WEIGHT, RULE_WEIGHT], np.float32)
_WRITING_WEIGHT = 0.3
_MEASURE_WEIGHTS = np.array([1.2, 0.4, 0.4, 0.6, 0.6], np.float32)  # size, axis and direction
_RULE_WIDTH = 6  # pixels

Stroke = tuple[Array, float]  # points and width, in pixels


def targets_of(labels: Labels, shape: tuple[int, ...], line_height: float) -> tuple[Maps, Maps]:
    """Draw the maps for an image of that shape, and their weights."""
    tracks = [track for track in labels.tracks if _is_seen(track, shape)]
    known = [_extended(track, 1.2, 1.5) for track in tracks] if labels.is_partial else None
    fine, fine_weights = _fine_maps(labels, tracks, shape, line_height)
    coarse, coarse_weights = _coarse_maps(tracks, shape, line_height)
    if known is not None:
        fine_weights *= _drawn(known, shape, FINE_CELL) > 0
        coarse_weights *= _drawn(known, shape, COARSE_CELL) > 0
    return Maps(fine, coarse), Maps(fine_weights, coarse_weights)


def _fine_maps(
    labels: Labels, tracks: Sequence[Track], shape: tuple[int, ...], line_height: float
) -> tuple[Array, Array]:
    def mask(strokes: Iterable[Stroke]) -> Array:
        return _drawn(strokes, shape, FINE_CELL) > 0

    def is_traced(height: float, chord: complex) -> bool:
        is_level = abs(chord.imag) <= math.tan(TRACED_SLOPE) * abs(chord.real)
        return is_level and TRACED_SIZES[0] < height / line_height < TRACED_SIZES[1]

    traced = [track for track in tracks if is_traced(track.height, track.chord)]
    others = [track for track in tracks if not is_traced(track.height, track.chord)]
    ends = [(mark, track.height) for track in traced for mark in _end_marks(track)]
    targets = np.zeros((maps.FINE_MAPS, *np.floor_divide(shape, FINE_CELL)), np.float32)
    targets[maps.MIDDLE] = mask((track.points, MIDDLE_WIDTH * track.height) for track in traced)
    targets[maps.END] = mask((mark, MIDDLE_WIDTH * height) for mark, height in ends)
    weights = np.zeros_like(targets)
    weights[[maps.MIDDLE, maps.END]] = np.where(
        mask((mark, 1.3 * height) for mark, height in ends),
        END_WEIGHT,
        ~mask(_extended(track, 0.6, 1.3) for track in others),
    )
    usual = usual_height(labels.tracks) if labels.tracks else line_height
    if labels.rules and is_traced(usual, 1):
        solid, dotted = (
            [(rule, complex(*(rule[-1] - rule[0]))) for rule in kind] for kind in labels.rules
        )
        for index, rules, turn in (
            (maps.LEVEL_RULE, solid, 1),
            (maps.UPRIGHT_RULE, solid, 1j),
            (maps.DOTS, dotted, 1),
        ):
            along = [rule for rule, chord in rules if is_traced(usual, chord * turn)]
            targets[index] = mask((rule, _RULE_WIDTH) for rule in along)
            weights[index] = 1
    return targets, weights * _FINE_WEIGHTS[:, None, None]


def _coarse_maps(
    tracks: Sequence[Track], shape: tuple[int, ...], line_height: float
) -> tuple[Array, Array]:
    owners = _drawn((_extended(track, 0.1, 0.8) for track in tracks), shape, COARSE_CELL)
    values = np.zeros((maps.COARSE_MAPS, len(tracks) + 1), np.float32)
    for number, track in enumerate(tracks, 1):
        along = cmath.rect(1, cmath.phase(track.chord))
        size = math.log(track.height / line_height)
        values[:, number] = 1, size, (along**2).real, (along**2).imag, along.real, along.imag
    targets = values[:, owners]
    weights = np.full_like(targets, _WRITING_WEIGHT)
    weights[maps.WRITING + 1 :] = _MEASURE_WEIGHTS[:, None, None] * targets[maps.WRITING]
    return targets, weights


def _drawn(strokes: Iterable[Stroke], shape: tuple[int, ...], cell: int) -> Array:
    """Draw each stroke with its number, from 1, on a grid of such cells."""
    image = Image.new("I", (shape[1] // cell, shape[0] // cell))
    pen = ImageDraw.Draw(image)
    for number, (points, width) in enumerate(strokes, 1):
        # Only an odd width has the line in its middle.
        pen.line((points / cell).ravel().tolist(), number, int(width / cell / 2) * 2 + 1)
    return np.asarray(image)


def _is_seen(track: Track, shape: tuple[int, ...]) -> bool:
    (left, top), (right, bottom) = track.points.min(axis=0), track.points.max(axis=0)
    return max(-right, -bottom, left - shape[1], top - shape[0]) < 2 * track.height


def _extended(track: Track, beyond: float, width: float) -> Stroke:
    """Make a band along a track, which is so many heights longer at each end, and so many wide."""
    along = beyond * _along(track)
    points = np.vstack([track.points[0] - along, track.points, track.points[-1] + along])
    return points, width * track.height


def _end_marks(track: Track) -> list[Array]:
    along = _along(track)
    across = END_LENGTH / 2 * np.array([[-along[1], along[0]], [along[1], -along[0]]])
    return [track.points[0] - END_GAP * along + across, track.points[-1] + END_GAP * along + across]


def _along(track: Track) -> Array:
    """Give the step of one height in a track's direction."""
    return (track.points[-1] - track.points[0]) * track.height / max(track.length, 1e-6)
