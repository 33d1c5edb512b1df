"""Label lines with a model and train it on them, in turn."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from hwrkit.collection.learning.labels import Labels, label_lines
from hwrkit.collection.learning.pages import Gatherer, PageLines
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir, in_memory
from hwrkit.io.fingerprint import combined_digest
from hwrkit.layout.segmenter import Segmenter
from hwrkit.system.lines.model import LineModel
from hwrkit.system.lines.system import LineSystem
from hwrkit.system.model_file import identity, load_model_of, save_model
from hwrkit.system.trained import TrainedModel
from hwrkit.training.checkpoints import Checkpoints
from hwrkit.training.lines import steps
from hwrkit.training.lines.data import hold_out
from hwrkit.training.lines.trainer import LineTrainer
from hwrkit.training.lines.tuning import calibrate_on, compared_with
from hwrkit.training.presets import choose_system

log = logging.getLogger(__name__)

FIRST_ALIGNER = "builtin:latin"  # for a model that starts from nothing
# Each round's share of the training. What is left over is for finding and labelling the lines.
ALIGNING_ROUNDS = (0.15, 0.72)
SELF_TRAINING_ROUNDS = (0.2, 0.25, 0.35)
MIN_OWN_LINES = 15  # for self-training to be worth a try
OWN_TRAINING = {"rate": 0.5, "distortion": 2.0, "dropout": 0.0}  # on lines that it read itself


@dataclass(frozen=True)
class PageTraining:
    """The settings of a training on whole pages. The first three are as for `choose_system`."""

    preset: StrPath | None
    settings: Mapping[str, object]
    minutes: float | None
    self_trains: bool = False
    lm_text: str = ""
    skips_bad: bool = False

    def run(
        self,
        paths: Sequence[str],
        origin: TrainedModel | None,
        segmenter: Segmenter,
        target: StrPath | None = None,
    ) -> LineModel:
        """Train on the pages at some paths. With a `target`, keep checkpoints and save there."""
        tuned = LineModel.expected(origin, "training on pages") if origin else None
        pages = list(Gatherer(segmenter, self.self_trains, self.skips_bad).pages_at(paths))
        log.info("%d lines on %d pages", sum(len(page.images) for page in pages), len(pages))
        checkpoints = Checkpoints(target)
        model = self._rounds(pages, tuned, checkpoints)
        if target:
            save_model(model, target)
        checkpoints.remove()
        return model

    def _rounds(
        self, pages: Sequence[PageLines], origin: LineModel | None, checkpoints: Checkpoints
    ) -> LineModel:
        """Train the model. Self-training gives back `origin` unless it has improved on that."""
        shares = SELF_TRAINING_ROUNDS if self.self_trains else ALIGNING_ROUNDS
        model = origin or load_model_of(LineModel, FIRST_ALIGNER)
        for number, share in enumerate(shares, 1):
            labels = label_lines(model, pages, self.self_trains)
            is_last = number == len(shares)
            is_empty = not labels.true and len(labels.own) < MIN_OWN_LINES
            for misfit in labels.misfits if is_last or is_empty else ():
                log.warning("skipped %s", misfit)
            if is_empty:
                return self._without_labels(origin)
            report = "round %d of %d: %d lines with a person's text, and %d with their own reading"
            log.info(report, number, len(shares), len(labels.true), len(labels.own))
            start = model if origin or not is_last else None
            lines = _all_lines(pages, labels)
            keys = lines.keys
            true, own = (lines.subset(keys[n] for n in each) for each in (labels.true, labels.own))
            system = self._system(lines, start, is_aligner=not (origin or is_last))
            dev, rest = hold_out(system, true) if true else (true, true)
            data = lines.subset([*rest.keys, *own.keys])
            checkpoints.depend_on(combined_digest([labels, start and identity(start)]))
            trained = LineTrainer().train(
                self._for_round(system, share, len(own) > len(rest)),
                data,
                dev.subset([]),
                start,
                checkpoints,
            )
            system = replace(system, search=model.system.search) if start else system
            model = replace(trained, system=system, calibration=model.calibration)
        return self._finished(model, origin, rest, dev)

    def _system(self, data: DataDir, start: LineModel | None, is_aligner: bool) -> LineSystem:
        """Choose a round's system. The user's is not for a model that only aligns."""
        preset, settings = (None, {}) if is_aligner else (self.preset, self.settings)
        return cast(LineSystem, choose_system(data, preset, settings, self.minutes, start))

    def _for_round(self, system: LineSystem, share: float, is_mostly_own: bool) -> LineSystem:
        """Shorten a training to a round, which leaves the language model alone."""
        old = system.training
        changes: dict[str, Any] = {
            "minutes": old.minutes and share * old.minutes,
            "epochs": max(share * old.epochs, 0.001),
        }
        for key, value in OWN_TRAINING.items() if is_mostly_own else ():
            if f"training.{key}" not in self.settings:
                changes[key] = value
        language = replace(system.language, order=0, word_order=0)
        return replace(system, training=replace(old, **changes), language=language)

    def _finished(
        self, model: LineModel, origin: LineModel | None, true: DataDir, dev: DataDir
    ) -> LineModel:
        """Add the language of the true texts alone, and measure the model on held-out ones."""
        if true or self.lm_text:
            model = steps.with_language(model, replace(true, lm_text=self.lm_text))
        if not dev:
            return replace(model, calibration=model.calibration.unmeasured())
        model = calibrate_on(model, dev)
        if origin and not compared_with(origin, model, dev) and self.self_trains:
            log.warning("self-training has not helped, so the model stays as it was")
            return calibrate_on(origin, dev)
        return model

    def _without_labels(self, origin: LineModel | None) -> LineModel:
        if not (origin and self.self_trains):
            raise HwrkitError("no line could be given its text. Check the transcripts.")
        log.warning("too few lines are read surely to learn from, so the model stays as it was")
        return replace(origin, calibration=origin.calibration.unmeasured())


def _all_lines(pages: Sequence[PageLines], labels: Labels) -> DataDir:
    """Make a data directory of every line, so that each has the same key in all rounds."""
    images = [image for page in pages for image in page.images]
    texts = (labels.true.get(n) or labels.own.get(n, "") for n in range(len(images)))
    writers = (page.name for page in pages for _ in page.images)
    return in_memory(images, texts, writers, has_lines=True)
