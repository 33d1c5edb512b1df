"""The `Trainer` of models for single characters."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from hwrkit.config.files import PRESETS, path_of_preset, preset_path
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import INK, DataDir
from hwrkit.kernels.arrays import Array, pack_strings
from hwrkit.search.words import spelled
from hwrkit.system.base import BaseSystem
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import System
from hwrkit.system.config import read_system
from hwrkit.system.kinds import CHARACTERS, LINES
from hwrkit.system.pipeline import KeyedBatch, open_features
from hwrkit.system.trained import TrainedModel
from hwrkit.training.characters import schedule, steps
from hwrkit.training.characters.data import stream_with_copies
from hwrkit.training.characters.fusing import train_fused
from hwrkit.training.characters.lm_weight import tune_lm_weight
from hwrkit.training.checkpoints import Checkpoints
from hwrkit.training.scheduling import last_of
from hwrkit.training.statistics import Statistics
from hwrkit.training.trainer import Language, Pass, Trainer

log = logging.getLogger(__name__)

MANY_CLASSES = 300  # from which a 2D-HMM takes too long and too much room
ENOUGH_SAMPLES = 300  # of a class; a preset makes up for fewer with distorted copies
MAX_COPIES = 20
MAX_VIEWS = 500_000  # samples and copies in a pass, beyond which it makes none


class CharacterTrainer(Trainer[System, CharacterModel]):
    def default_preset(self, data: DataDir) -> str:
        name = "ink" if data.script == INK else "images"
        return f"{name}_mqdf" if len(set(data.labels().values())) >= MANY_CLASSES else name

    def system_for(
        self, data: DataDir, preset: StrPath, settings: Mapping[str, object], minutes: float | None
    ) -> BaseSystem:
        if minutes is not None:
            raise HwrkitError(
                "the labels are classes, and minutes is for lines. Leave it out, or use the "
                "preset lines or ink_lines."
            )
        if preset in PRESETS:
            return _fitted(str(preset), data, settings)
        return read_system(path_of_preset(preset), settings)

    def train(
        self,
        system: System,
        data: DataDir,
        dev: DataDir | None,
        origin: TrainedModel | None,
        checkpoints: Checkpoints,
    ) -> CharacterModel:
        if origin:
            raise CHARACTERS.refusal("fine-tuning", LINES)

        def train_member(member: System) -> Iterator[CharacterModel]:
            def models(start: CharacterModel | None) -> Iterator[CharacterModel]:
                return schedule.train(member, data, dev, start)

            # A fusion is weighed with its members as they were before they saw dev.
            last_saved = math.inf if member is system else member.steps_before_dev
            return checkpoints.resumed(member, models, last_saved)

        if system.fusion.members:
            return train_fused(system, data, dev, train_member)
        return last_of(train_member(system))

    def hold_out(self, system: System, data: DataDir) -> tuple[DataDir, DataDir]:
        return steps.hold_out(system, data)

    def initialise(self, system: System, data: DataDir, rest: DataDir) -> CharacterModel:
        return steps.initialise(system, data)

    def align(
        self, model: CharacterModel, batches: Iterable[KeyedBatch], data: DataDir
    ) -> Iterator[tuple[str, Array]]:
        aligner = model.aligner()
        classes_of = steps.known_classes(model, data.labels())
        return (
            pair
            for keys, features in batches
            for pair in zip(keys, aligner.align(features, classes_of(keys)), strict=True)
        )

    def alignment_checker(self, model: CharacterModel) -> Callable[[Array, int], None]:
        return model.aligner().check_alignment

    def accumulate(self, model: CharacterModel, work: Pass) -> Statistics:
        if work.discriminates and (work.alignments or (work.feats and model.scorer.learns_online)):
            raise HwrkitError("--discriminate aligns and shuffles itself. Give it just the data.")
        batches = _features(model, work)
        if work.discriminates:
            return steps.accumulate_epoch(model, batches, work.data.labels(), len(work.data))
        return steps.accumulate(model, batches, work.data.labels(), work.alignments)

    def estimate(self, model: CharacterModel, statistics: Statistics) -> CharacterModel:
        return steps.estimate(model, statistics)

    def calibrate(self, model: CharacterModel, dev: DataDir) -> CharacterModel:
        return steps.calibrate_on(model, dev)

    def with_language(
        self, model: CharacterModel, language: Language, dev: DataDir | None
    ) -> CharacterModel:
        if language.code:
            raise model.kind.refusal("--language", LINES)
        arrays = dict(model.language)
        if language.automaton:
            arrays |= language.automaton._asdict()
        if (words := language.words) is not None:
            if not (usable := sum(len(each) for each in spelled(words, model.labels).values())):
                raise HwrkitError(
                    f"{language.words_name}: the model's labels spell none of its words. "
                    "Check both."
                )
            log.info("the labels spell %d of the %d listed words", usable, len(words))
            arrays["word_list"] = pack_strings(words)
        model = replace(model, language=arrays)
        return tune_lm_weight(model, dev) if dev else model


def _features(model: CharacterModel, work: Pass) -> Iterator[KeyedBatch]:
    if model.system.fusion.members and not model.fusion:
        raise HwrkitError(f"{work.model_name}: has members, which train in turn. Run train-model.")
    if (work.feats or work.alignments) and model.system.training.distort.copies:
        raise HwrkitError(
            f"{work.model_name}: trains on distorted copies, which are made anew. "
            "Give it just the data."
        )
    if work.feats:
        return open_features(model, work.feats)
    return stream_with_copies(model, work.data, work.discriminates and model.scorer.learns_online)


def _fitted(preset: str, data: DataDir, settings: Mapping[str, object]) -> BaseSystem:
    """Fit a preset's distorted copies, held-out share and Gaussians to the amount of data."""
    sizes = sorted(Counter(data.labels().values()).values())
    typical = sizes[len(sizes) // 2]
    given = read_system(preset_path(preset))
    views = min(math.ceil(ENOUGH_SAMPLES / typical), max(MAX_VIEWS // len(data), 1))
    copies = max(min(views - 1, MAX_COPIES), given.training.distort.copies)
    fitted: dict[str, object] = {"training.distort.copies": copies}
    if len(data) < 1000:
        fitted["training.held_out"] = 0.2
    system = read_system(preset_path(preset), settings, fitted)
    if system.model_type == "hmm2d" and "model.gaussians" not in settings:
        # Distorted copies fill the Gaussians, but do not justify more of them.
        gaussians = min(system.model_options.gaussians, math.ceil(1.2 * math.sqrt(typical)))
        system = replace(system, model_options=replace(system.model_options, gaussians=gaussians))
    return system
