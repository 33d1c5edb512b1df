"""Cut distorted crops out of pages, for a layout network to learn from."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image

from hwrkit.document.geometry import box_polygon, mapped
from hwrkit.document.lighting import PAPER
from hwrkit.io.data_dir import DataDir
from hwrkit.io.spool import Spool
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import gaussian
from hwrkit.layout.tracks import resampled, usual_height
from hwrkit.layout.view import View
from hwrkit.models.nnet.page_scorer import TRAINING_ROWS
from hwrkit.runners.progress import progress
from hwrkit.training.layout.labels import STORED_HEIGHT, Labels, labels_of

# Most crops are about level and at the size at which lines are traced. The others are of any size
# and slope, as in a first look at a page, and narrower.
USUAL_SHARE = 0.62
USUAL_COLUMNS, ODD_COLUMNS = 288, 160
ODD_SIZES = 0.17, 5.0  # relative to the usual
# The shares of the crops that are:
UPSIDE_DOWN = 0.35
FROM_THE_BACK = 0.07  # only faint mirror writing, which is no text
SHOWING_THROUGH = 0.15
FADED = 0.35
BOLD = 0.1  # as a fax or a marker is
# Of real pages. Most of their hands lean forwards, so any other would pass for mirror writing.
SLANTED = 0.45
SLANTS = -0.9, 0.2


class Crop(NamedTuple):
    image: Array  # uint8, TRAINING_ROWS high
    labels: Labels


class Crops:
    """Draws pages as often as their weights say. They wait on disk, and threads may share them."""

    def __init__(self, data: DataDir, line_height: float) -> None:
        self._line_height = line_height
        self._weights = data.weights()
        self._images = Spool(image for _, image in progress(data.samples(), "pages", len(data)))
        self._labels = [labels_of(data, key) for key in data.keys]

    def endless(self, keys: set[str], rng: np.random.Generator) -> Iterator[Crop]:
        """Yield crops of the pages that have those keys."""
        ends = np.cumsum([weight * (key in keys) for key, weight in self._weights.items()])
        before = np.zeros((1, 1), np.float32)
        while True:
            index = int(np.searchsorted(ends, rng.random() * ends[-1], "right"))
            image, labels = self._cut(self._images[index], self._labels[index], rng)
            darkness = PAPER - image.astype(np.float32)
            if rng.random() < FROM_THE_BACK:
                darkness = _from_the_back(darkness, rng)
                labels = Labels([])
            else:
                darkness, before = _weathered(darkness, before, rng), darkness
            if rng.random() < 0.4:
                darkness += rng.uniform(0, 4) * rng.standard_normal(darkness.shape, np.float32)
            yield Crop((PAPER + 0.5 - darkness).clip(0, 255).astype(np.uint8), labels)

    def _cut(self, image: Array, labels: Labels, rng: np.random.Generator) -> Crop:
        if rng.random() < USUAL_SHARE:
            columns = USUAL_COLUMNS
            size = math.exp(rng.normal(0, 0.2))
            angle = rng.choice(
                [0, rng.normal(0, 0.05), rng.uniform(-0.5, 0.5)], p=(0.45, 0.4, 0.15)
            )
        else:
            columns = ODD_COLUMNS
            size = math.exp(rng.uniform(*np.log(ODD_SIZES)))
            angle = rng.choice([rng.normal(0, 0.05), math.pi / 2, rng.uniform(0, math.pi)])
        if rng.random() < UPSIDE_DOWN:
            angle += math.pi
        height = usual_height(labels.tracks) if labels.tracks else STORED_HEIGHT
        scale = size * self._line_height / height
        cos, sin = math.cos(angle), math.sin(angle)
        slant = rng.uniform(*SLANTS) if not labels.rules and rng.random() < SLANTED else 0
        linear = np.array([[1, slant], [0, 1]]) @ np.array([[cos, -sin], [sin, cos]])
        linear = linear @ np.diag([math.exp(rng.normal(-0.05, 0.2)), 1]) / scale
        corner = _middle(image, labels, rng) - linear @ (columns / 2, TRAINING_ROWS / 2)
        to_page = np.vstack([np.column_stack([linear, corner]), [0, 0, 1]])
        # Shrunk first, since a warp skips pixels.
        around = mapped(to_page, box_polygon(0, 0, columns, TRAINING_ROWS))
        view = View.of(image).cropped(around).scaled(min(scale, 1))
        to_view = np.linalg.inv(view.to_original) @ to_page
        warped = Image.fromarray(view.image).transform(
            (columns, TRAINING_ROWS),
            Image.Transform.AFFINE,
            tuple(to_view[:2].flat),
            Image.Resampling.BILINEAR if angle or slant or scale > 1 else Image.Resampling.NEAREST,
            fillcolor=PAPER,
        )
        return Crop(np.asarray(warped), labels.moved(np.linalg.inv(to_page)))


def _middle(image: Array, labels: Labels, rng: np.random.Generator) -> Array:
    """Choose a crop's middle: mostly near a line, and as often a short one as a long one."""
    if labels.tracks and (labels.is_partial or rng.random() < 0.7):
        track = labels.tracks[int(rng.integers(len(labels.tracks)))]
        points = resampled(track.points, track.height)
        near = points[rng.integers(len(points))] + rng.normal(0, 1.5 * track.height, 2)
        return near.clip(0, image.shape[::-1])
    return rng.random(2) * image.shape[::-1]


def _weathered(darkness: Array, other: Array, rng: np.random.Generator) -> Array:
    """Let another crop show through, and blur and fade the ink, at times only in one part."""
    if rng.random() < SHOWING_THROUGH:
        behind = _from_the_back(other, rng)[:, : darkness.shape[1]]
        darkness = darkness.copy()
        darkness[: len(behind), : behind.shape[1]] += behind * min(darkness.max() / PAPER, 1)
    if rng.random() < 0.15:
        darkness = _blurred(darkness, rng.uniform(0.4, 1.1))
    gains = np.full((len(darkness), 1), math.exp(rng.normal(0, 0.2)), np.float32)
    if rng.random() < BOLD:
        darkness = np.maximum(darkness - 15, 0) * rng.uniform(1.5, 5)
    if rng.random() < FADED:
        first, end = np.sort(rng.integers(-len(darkness), 2 * len(darkness), 2)).clip(0)
        gains[first:end] *= math.exp(rng.uniform(-1.4, -0.3))
    return np.minimum(darkness, PAPER) * gains


def _from_the_back(darkness: Array, rng: np.random.Generator) -> Array:
    return rng.uniform(0.1, 0.4) * _blurred(darkness[:, ::-1], rng.uniform(0.2, 1.1))


def _blurred(values: Array, deviation: float) -> Array:
    return gaussian(gaussian(values, deviation, 0, reach=2), deviation, 1, reach=2)
