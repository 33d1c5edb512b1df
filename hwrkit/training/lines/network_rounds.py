"""Train a network for lines in rounds, after each of which it is measured and can be saved."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, cast

import numpy as np

from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import in_batches
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import map_in_threads
from hwrkit.lm.line_language import LineLanguage
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.training.ctc import CtcTrainer, Example
from hwrkit.models.nnet.training.network import SHARES, scheduled_rate, training_threads
from hwrkit.runners.progress import progress
from hwrkit.search.line_decoder import LineDecoder
from hwrkit.system.lines.model import LineModel
from hwrkit.training.lines.data import is_usable, nothing_to_learn, why_unusable
from hwrkit.training.lines.tuning import count_errors, some_scored

log = logging.getLogger(__name__)

ROUND_STEPS = 250
WATCHED_FRAMES = 12_000  # of dev, on which each round is measured
FINE_TUNING_RATE = 0.4
MAX_STRENGTH = 1.3  # of the distortions
MIN_SECONDS = 2.0  # of training, however long the preparations took

Line = tuple[Any, Array]  # as the front end measured it, and the symbols of its transcript


@dataclass
class _Clock:
    """How far training is: by its epochs or by its time, whichever is further."""

    planned_lines: float
    planned_seconds: float
    lines: float = 0
    seconds: float = 0

    @property
    def share(self) -> float:
        return min(max(self.lines / self.planned_lines, self.seconds / self.planned_seconds), 1)


def train_network(
    model: LineModel, data: DataDir, dev: DataDir, deadline: float, is_fine_tuning: bool
) -> Iterator[LineModel]:
    """Yield the model after each round, with the state that a resumed run needs.

    `deadline` is on the clock of time.monotonic. A resumed run keeps the time that it had left.
    """
    settings = model.system.training
    lines = _measured_lines(model, data)
    trainer = CtcTrainer(cast(CtcNetwork, model.scorer), model.trainer_state)
    fresh = [settings.epochs * len(lines), max(deadline - time.monotonic(), MIN_SECONDS)]
    clock = _Clock(*map(float, model.trainer_state.get("clock", fresh)))
    rate = settings.rate * (FINE_TUNING_RATE if is_fine_tuning else 1)
    with training_threads() as pool:
        begun = time.monotonic() - clock.seconds
        while clock.share < 1:
            examples = (_examples(model, lines, clock, strip) for strip in range(SHARES))
            sources = [trainer.strips(each, settings.batch) for each in examples]
            losses = []
            for _ in progress(range(ROUND_STEPS), "steps", ROUND_STEPS, logs=False):
                now = rate * scheduled_rate(clock.share)
                loss, seen = trainer.step(sources, settings.batch, now, pool)
                losses.append(loss)
                clock.lines += seen
                clock.seconds = time.monotonic() - begun
                if clock.share >= 1:
                    break
            model = replace(
                model,
                scorer=model.scorer.like(trainer.arrays()),
                iteration=model.iteration + 1,
                trainer_state={**trainer.state(), "clock": np.array([*vars(clock).values()])},
            )
            summary = f"{clock.share:.0%}, epoch {clock.lines / len(lines):.1f}"
            log.info("%s: loss %.3f%s", summary, np.mean(losses), _dev_report(model, dev))
            yield model


def _measured_lines(model: LineModel, data: DataDir) -> list[Line]:
    front_end = model.system.front_end
    transcripts = data.transcripts()
    lines = []
    rng = np.random.default_rng(model.system.training.seed)
    for keys, samples in in_batches(progress(data.samples(), "lines", len(data))):
        measured = map_in_threads(front_end.analyse, samples)
        for key, sample, line in zip(keys, samples, measured, strict=True):
            if is_usable(model, key, transcripts[key], front_end.rows_of(line)):
                lines.append((line, model.symbols_of(transcripts[key])))
                for excerpt, text in front_end.excerpts(sample, transcripts[key], rng):
                    part = front_end.analyse(excerpt)
                    if not why_unusable(model, text, front_end.rows_of(part)):
                        lines.append((part, model.symbols_of(text)))
    if not lines:
        raise nothing_to_learn(data.path)
    return lines


def _examples(model: LineModel, lines: list[Line], clock: _Clock, strip: int) -> Iterator[Example]:
    """Yield endless distorted lines.

    The strips share out each epoch, from where the clock stands.
    """
    settings = model.system.training
    front_end = model.system.front_end
    rng = np.random.default_rng([settings.seed, model.iteration, strip])
    shuffled_for = -1
    order = np.zeros(0, int)
    for number in count(int(clock.lines) + strip, SHARES):
        epoch, place = divmod(number, len(lines))
        if epoch != shuffled_for:
            shuffled_for = epoch
            order = np.random.default_rng([settings.seed, epoch]).permutation(len(lines))
        line, symbols = lines[order[place]]
        # Distortions only help once lines recur, and the end should see lines as they are read.
        strength = min(0.4 + 0.15 * math.sqrt(epoch), 0.6 + 4 * (1 - clock.share), MAX_STRENGTH)
        normalised = front_end.normalise(line, rng, settings.distortion * strength)
        yield model.project(front_end.extract_normalised([normalised])).rows, symbols


def _dev_report(model: LineModel, dev: DataDir) -> str:
    if not dev:
        return ""
    lines = some_scored(model, dev, WATCHED_FRAMES)
    best_path = replace(model.system.search, use_lm=False, beam=2)
    errors = count_errors(
        LineDecoder(model.scorer.topology, model.labels, LineLanguage(), best_path), lines
    )
    share = errors / max(sum(len(text) for _, text in lines), 1)
    return f", dev {share:.2%} of characters wrong without the language model"
