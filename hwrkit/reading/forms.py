"""Read the boxes of filled-in forms into rows of a table."""

from functools import cache

import numpy as np
from scipy import ndimage

from hwrkit.confidence.logistic import logistic
from hwrkit.document.elements import Guess
from hwrkit.document.lighting import PAPER
from hwrkit.errors import HwrkitError, located
from hwrkit.io.text import read_prose
from hwrkit.kernels.arrays import Array
from hwrkit.layout.form import Field, Form
from hwrkit.layout.registration import Registration
from hwrkit.system.model_file import load_model
from hwrkit.system.trained import Ranker, TrainedModel

_INK = 30  # grey levels below the paper
_OVERFLOW = 0.35  # of a box's height, by which its writing may leave it
_MARK = 0.2  # of its shorter side; ink that is smaller both ways is dust, unless it has company
_TICKED = 0.03  # the share of a tick box that is inked, at which both answers are as likely


class FormReader:
    """Reads the scans of the form whose YAML file is at `path`."""

    def __init__(self, path: str, default_model: str) -> None:
        form = Form.read(path)
        load = cache(load_model)
        self._fields = form.fields
        self._readers = {}
        with located(path):
            self._registration = Registration(form.image)
            if len(set(self.header)) < len(self.header):
                raise HwrkitError("two columns would have one name. Rename a field.")
            for name, field in form.fields.items():
                if field.type == "text":
                    with located(f"fields.{name}"):
                        self._readers[name] = _ranker(load(field.model or default_model), field)

    @property
    def header(self) -> list[str]:
        return ["file", *(name + end for name in self._fields for end in ("", "_confidence"))]

    def read(self, scan: Array) -> dict[str, Guess]:
        darkness = self._registration.handwriting(scan)
        shrinkage = self._registration.view.to_original[0, 0]
        answers = {}
        for name, field in self._fields.items():
            box = np.rint(np.divide(field.box, shrinkage)).astype(int)
            ink, share = _written_in(darkness, *box.tolist())
            if field.type == "tick":
                chance = float(logistic(4 * np.log(np.array(share / _TICKED + 1e-3))))
                answers[name] = Guess(str(chance > 0.5).lower(), max(chance, 1 - chance))
            else:
                image = PAPER - np.minimum(ink, PAPER)
                answers[name] = self._readers[name]([image], 1)[0][0] if share else Guess("", 1.0)
        return answers


def _ranker(model: TrainedModel, field: Field) -> Ranker:
    words = read_prose(field.words).splitlines() if field.words else None
    return model.ranker(field.pattern or None, words)


def _written_in(
    darkness: Array, left: int, top: int, width: int, height: int
) -> tuple[Array, float]:
    """Find the strokes that lie mostly in the box, and the share of it that they ink."""
    margin = int(_OVERFLOW * height)
    above = min(margin, top)
    before = min(margin, left)
    around = darkness[top - above : top + height + margin, left - before : left + width + margin]
    parts, count = ndimage.label(around > _INK, np.ones((3, 3)))
    inside = np.bincount(
        parts[above : above + height, before : before + width].flat, None, count + 1
    )
    is_own = inside > 0.4 * np.bincount(parts.flat)
    is_own[0] = False
    sizes = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(parts)]
    if not (np.array(sizes)[is_own[1:]] > _MARK * min(width, height)).any():
        return around, 0.0
    own = ndimage.binary_dilation(is_own[parts], iterations=2)
    return around * own, inside[is_own].sum() / (width * height)
