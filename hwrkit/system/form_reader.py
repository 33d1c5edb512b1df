"""Read the boxes of filled-in forms into rows of a table."""

import csv
import dataclasses
import io
import os
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import numpy as np
from scipy import ndimage

from hwrkit.confidence.logistic import logistic
from hwrkit.corpora.documents import Document
from hwrkit.corpora.line_cutting import PAPER
from hwrkit.errors import HwrkitError, located
from hwrkit.io.text import read_prose
from hwrkit.kernels.arrays import Array
from hwrkit.page.form import Field, Form
from hwrkit.page.registration import Registration
from hwrkit.search.guesses import Guess
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.model_file import AnyModel, for_lines, load_model

_INK = 30  # grey levels below the paper
_OVERFLOW = 0.35  # of a box's height, by which its writing may leave it
_MARK = 0.2  # of its shorter side; ink that is smaller both ways is dust, unless it has company
_TICKED = 0.03  # the share of a tick box that is inked, at which both answers are as likely
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class FormReader:
    def __init__(self, path: str, default_model: str) -> None:
        form, load = Form.read(path), cache(load_model)
        self._fields, self._readers = form.fields, {}
        with located(path):
            self._registration = Registration(form.image)
            if len(set(self.header)) < len(self.header):
                raise HwrkitError("two columns would have one name. Rename a field.")
            for name, field in form.fields.items():
                if field.type == "text":
                    with located(f"fields.{name}"):
                        self._readers[name] = _reader(load(field.model or default_model), field)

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
                answers[name] = self._readers[name](image) if share else Guess("", 1.0)
        return answers


@dataclasses.dataclass(frozen=True)
class FormJob:
    """Gives a row for each page of a document. It pickles, and each process opens the form once."""

    form: str
    default_model: str
    # Each run has its own, so that no cache holds files that have changed since.
    run_id: bytes = dataclasses.field(default_factory=lambda: os.urandom(8))

    def open(self) -> FormReader:
        return _opened(self)

    def __call__(self, document: Document) -> list[list[str]]:
        rows = []
        for scan in document.images():
            with located(document.place):
                answers = self.open().read(scan).values()
            rows.append([cell for text, sure in answers for cell in (text, f"{sure:.4f}")])
        numbers = [f":{number:04}" for number in range(1, len(rows) + 1)] if rows[1:] else [""]
        return [[document.place + end, *row] for end, row in zip(numbers, rows, strict=True)]


@lru_cache(1)
def _opened(job: FormJob) -> FormReader:
    return FormReader(job.form, job.default_model)


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    """A cell that a spreadsheet would take for a formula gets an apostrophe first."""
    cells = (["'" * cell.startswith(_FORMULA_STARTS) + cell for cell in row] for row in rows)
    csv.writer(text := io.StringIO()).writerows(cells)
    return text.getvalue()


def _reader(model: AnyModel, field: Field) -> Callable[[Array], Guess]:
    if isinstance(model, CharacterModel) and not (field.pattern or field.words):
        return lambda image: model.nbest([image], 1, False)[0][0]
    lines = for_lines(model, "a pattern or a list of words")
    words = read_prose(field.words).splitlines() if field.words else None
    decoder = lines.decoder(field.pattern, words)
    return lambda image: next(lines.read([image], 1, decoder, False)).guesses[0]


def _written_in(
    darkness: Array, left: int, top: int, width: int, height: int
) -> tuple[Array, float]:
    """The strokes that lie mostly in the box, and the share of it that they ink."""
    margin = int(_OVERFLOW * height)
    above, before = min(margin, top), min(margin, left)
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
