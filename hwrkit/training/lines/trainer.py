"""The `Trainer` of models for lines."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from importlib.util import find_spec

from hwrkit.config.files import path_of_preset
from hwrkit.config.options import parse_options
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import INK, DataDir
from hwrkit.kernels.arrays import Array
from hwrkit.lm.languages import Languages
from hwrkit.lm.line_language import LanguageOptions
from hwrkit.system.base import BaseSystem
from hwrkit.system.config import read_system
from hwrkit.system.kinds import CHARACTERS
from hwrkit.system.lines.model import LineModel
from hwrkit.system.lines.system import LineSystem, LineTraining
from hwrkit.system.pipeline import KeyedBatch, open_features
from hwrkit.system.trained import TrainedModel
from hwrkit.text.direction import is_mostly_arabic, main_direction
from hwrkit.text.symbols import SPACE_TOKEN
from hwrkit.training.checkpoints import Checkpoints
from hwrkit.training.lines import schedule, steps
from hwrkit.training.lines.data import hold_out, usable_lines
from hwrkit.training.lines.tuning import calibrate_on, compared_with
from hwrkit.training.scheduling import last_of
from hwrkit.training.statistics import Statistics
from hwrkit.training.trainer import Language, Pass, Trainer

log = logging.getLogger(__name__)

ARABIC_PRESET = "arabic_lines"
HMM_SUFFIX = "_hmm"  # after the name of a network's preset, for the GMM-HMM of the same data
MIN_KNOWN_SHARE = 0.95  # of the symbols in the transcripts
# Otherwise a network soon has one hand's few lines by heart, and is too sure of its mistakes.
GENTLE_TRAINING = {"training.rate": 0.25, "training.dropout": 0.1, "training.distortion": 1.3}


class LineTrainer(Trainer[LineSystem, LineModel]):
    def default_preset(self, data: DataDir) -> str:
        texts = data.transcripts().values()
        if main_direction(texts) == "rtl":
            return ARABIC_PRESET if is_mostly_arabic(texts) else "lines"
        return "ink_lines" if data.script == INK else "lines"

    def retuned_keys(self, origin: TrainedModel, data: DataDir) -> Mapping[str, object]:
        """Go gently in a script that a network knows, and draw Arabic as its preset does."""
        model = LineModel.expected(origin, "fine-tuning")
        if model.direction == "rtl" or model.system.front_end.follows_pen:
            return {}
        known = set(model.labels)
        symbols = "".join(data.transcripts().values())
        if sum(symbol in known for symbol in symbols) >= MIN_KNOWN_SHARE * len(symbols):
            return GENTLE_TRAINING if model.scorer.is_network else {}
        if (preset := self.default_preset(data)) != ARABIC_PRESET:
            return {}
        preset += "" if model.scorer.is_network else HMM_SUFFIX
        features = read_system(path_of_preset(preset)).to_config()["features"]
        return {f"features.{key}": features[key] for key in ("density", "deslant")}

    def system_for(
        self, data: DataDir, preset: StrPath, settings: Mapping[str, object], minutes: float | None
    ) -> BaseSystem:
        with located("--minutes"):
            parse_options(LineTraining, {"minutes": minutes}, "training")
        if preset in ("lines", ARABIC_PRESET, "ink_lines") and not find_spec("torch"):
            log.warning(
                "PyTorch is missing, so this trains a GMM-HMM. For a network, which makes far "
                "fewer errors, install hwrkit[torch] and train again."
            )
            preset = f"{preset}{HMM_SUFFIX}"
        timed = {} if minutes is None else {"training.minutes": minutes}
        return read_system(path_of_preset(preset), settings, timed)

    def train(
        self,
        system: LineSystem,
        data: DataDir,
        dev: DataDir | None,
        origin: TrainedModel | None,
        checkpoints: Checkpoints,
    ) -> LineModel:
        tuned = LineModel.expected(origin, "fine-tuning") if origin else None

        def models(start: LineModel | None) -> Iterator[LineModel]:
            return schedule.train(system, data, dev, start, tuned)

        model = last_of(checkpoints.resumed(system, models))
        measured_on = tuned and (hold_out(system, data)[0] if dev is None else dev)
        if tuned and measured_on and not compared_with(tuned, model, measured_on):
            log.warning("it reads those lines no better. More pages of each hand would help")
        return model

    def hold_out(self, system: LineSystem, data: DataDir) -> tuple[DataDir, DataDir]:
        return hold_out(system, data)

    def initialise(self, system: LineSystem, data: DataDir, rest: DataDir) -> LineModel:
        model = steps.initialise(system, data)
        # Otherwise train-model starts afresh, and the language model would be made twice.
        return steps.with_language(model, rest) if system.trains_in_jobs else model

    def align(
        self, model: LineModel, batches: Iterable[KeyedBatch], data: DataDir
    ) -> Iterator[tuple[str, Array]]:
        transcripts = data.transcripts()
        for keys, features in usable_lines(model, batches, transcripts):
            symbols = [model.symbols_of(transcripts[key]) for key in keys]
            yield from zip(keys, model.scorer.align(features, symbols), strict=True)

    def alignment_checker(self, model: LineModel) -> Callable[[Array, int], None]:
        return steps.hmm_of(model).check_alignment

    def accumulate(self, model: LineModel, work: Pass) -> Statistics:
        with located(work.model_name):
            if work.discriminates:
                raise model.kind.refusal("--discriminate", CHARACTERS)
        features = open_features(model, work.feats or work.data)
        return steps.accumulate(model, features, work.data.transcripts(), work.alignments)

    def estimate(self, model: LineModel, statistics: Statistics) -> LineModel:
        return steps.estimate(model, statistics)

    def calibrate(self, model: LineModel, dev: DataDir) -> LineModel:
        return calibrate_on(model, dev)

    def with_language(self, model: LineModel, language: Language, dev: DataDir | None) -> LineModel:
        if language.words is not None or not (automaton := language.automaton):
            raise HwrkitError(
                f"{language.words_name}: the model reads lines. Give the list to recognize --words."
            )
        if " " in model.labels and not automaton.tokens_of(" ")[0]:
            raise HwrkitError(
                f"{language.automaton_name}: has no {SPACE_TOKEN}. "
                "Make it with train-lm --running-text."
            )
        if language.code:
            languages = model.language.languages.with_model(language.code, automaton)
            models = model.language._replace(characters=None, languages=languages)
            search = model.system.search
        else:
            models = model.language._replace(characters=automaton, languages=Languages())
            search = replace(model.system.search, language="auto")
        model = replace(model, language=models, system=replace(model.system, search=search))
        if not (options := model.system.language).order:
            # So that fine-tuning, too, learns a language model from now on.
            system = replace(model.system, language=replace(options, order=LanguageOptions.order))
            model = replace(model, system=system)
        return calibrate_on(model, dev) if dev else model
