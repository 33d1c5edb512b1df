"""Read the boxes of filled-in forms into rows of a table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from hwrkit.confidence.logistic import logistic
from hwrkit.document.cropping import cut_line
from hwrkit.document.elements import Guess
from hwrkit.document.geometry import as_points
from hwrkit.document.lighting import PAPER
from hwrkit.errors import HwrkitError, located
from hwrkit.io.text import read_prose
from hwrkit.kernels.arrays import Array
from hwrkit.layout import fields
from hwrkit.layout.form import Field, Form
from hwrkit.layout.registration import Registration
from hwrkit.reading.segmenters import open_segmenter
from hwrkit.system.model_file import load_model
from hwrkit.system.trained import Ranker, TrainedModel

TICKED = 0.03  # the share of a tick box that is inked, at which both answers are as likely
WRITTEN = 3  # pixels of curved print in a field, for each of its height, that could be writing
BLANK = Guess("", 1.0)


class FormReader:
    """Reads the scans of the form whose YAML file is at `path`."""

    def __init__(self, path: str, default_model: str) -> None:
        form = Form.read(path)
        load = cache(load_model)
        self._path = path
        self._boxes = {}
        self._texts = {}
        with located(path):
            self._registration = Registration(form.image)
            printed = self._registration.printed
            shrinkage = self._registration.view.to_original[0, 0]
            for name, field in form.fields.items():
                box = np.rint(np.divide(field.box, shrinkage)).astype(int).tolist()
                self._boxes[name] = box
                if field.type == "text":
                    with located(f"fields.{name}"):
                        letters = fields.letter_boxes(printed, box, field.letters)
                        model = load(field.model or default_model)
                        self._texts[name] = _TextField.of(model, field, letters)
            if len(set(self.header)) < len(self.header):
                raise HwrkitError("two columns would have one name. Rename a field.")
        curved = {name: fields.curved_print(printed, self._boxes[name]) for name in self._texts}
        self._hints = [
            np.nonzero(marks)
            for name, marks in curved.items()
            if marks.sum() > WRITTEN * self._boxes[name][3]
        ]

    @property
    def header(self) -> list[str]:
        return ["file", *(name + end for name in self._boxes for end in ("", "_confidence"))]

    def read(self, scan: Array) -> dict[str, Guess]:
        darkness, is_seen = self._registration.compared(scan)
        answers = {}
        for name, box in self._boxes.items():
            ink, left, share = fields.written_in(darkness, box)
            if name in self._texts:
                answers[name] = self._texts[name].read(ink, left) if share else BLANK
            else:
                chance = float(logistic(4 * np.log(np.array(share / TICKED + 1e-3))))
                answers[name] = Guess(str(chance > 0.5).lower(), max(chance, 1 - chance))
        self._check_form_is_empty(is_seen, all(answers[name] is BLANK for name in self._texts))
        return answers

    def _check_form_is_empty(self, is_seen: Array, is_blank: bool) -> None:
        """Refuse a form whose boxes hold marks that a scan lacks, or that are all that it has."""
        lacking = sum(is_seen[marks].mean() < 0.6 for marks in self._hints)
        if 2 * (len(self._hints) if is_blank else lacking) >= max(len(self._texts), 1):
            raise HwrkitError(
                f"the image of {self._path} seems to be filled in. Give it one of the empty form."
            )


@dataclass(frozen=True)
class _TextField:
    rank: Ranker
    letter_boxes: Array
    reads_lines: bool
    is_constrained: bool

    @classmethod
    def of(cls, model: TrainedModel, field: Field, letter_boxes: Array) -> "_TextField":
        words = read_prose(field.words).splitlines() if field.words else None
        rank = model.ranker(field.pattern or None, words)
        return cls(rank, letter_boxes, model.kind.has_transcripts, bool(field.pattern or words))

    def read(self, ink: Array, left: int) -> Guess:
        """Read the field's strokes, whose image starts at that column of the form."""
        if len(self.letter_boxes):
            letters = fields.letters_in(ink, self.letter_boxes - left)
            if all(letter is None for letter in letters):
                return BLANK
            if self.reads_lines:
                return self._best(_on_paper(fields.side_by_side(letters)))
            padded = (None if each is None else np.pad(each, 4) for each in letters)
            return _joined(
                Guess(" ", 1) if each is None else self._best(_on_paper(each)) for each in padded
            )
        image = _on_paper(ink)
        if self.reads_lines and not self.is_constrained and fields.may_be_several_lines(ink):
            found = open_segmenter().segment(np.pad(image, 16, constant_values=PAPER), 0)
            rows = [as_points(line.baseline)[:, 1].mean() for line in found.page.lines]
            if rows and np.ptp(rows) > 0.2 * len(found.view.image):
                guesses = (
                    self._best(cut_line(found.view.image, each).image) for each in found.page.lines
                )
                return _joined(guesses, " ")
        return self._best(image)

    def _best(self, image: Array) -> Guess:
        return self.rank([image], 1)[0][0]


def _on_paper(ink: Array) -> Array:
    return PAPER - np.minimum(ink, PAPER)


def _joined(guesses: Iterable[Guess], separator: str = "") -> Guess:
    texts, confidences = zip(*guesses, strict=True)
    return Guess(" ".join(separator.join(texts).split()), math.prod(confidences))
