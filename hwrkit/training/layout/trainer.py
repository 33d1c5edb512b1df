"""The `Trainer` of layout models."""

import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NoReturn

from hwrkit.config.files import path_of_preset
from hwrkit.config.options import parse_options
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import choose_held_out, partition
from hwrkit.io.samples import Record
from hwrkit.models.nnet.runtime.network import require_torch
from hwrkit.system.base import BaseSystem
from hwrkit.system.config import read_system
from hwrkit.system.layout.model import LayoutModel
from hwrkit.system.layout.system import LayoutSystem, LayoutTraining
from hwrkit.system.trained import TrainedModel
from hwrkit.training.checkpoints import Checkpoints
from hwrkit.training.layout.labels import read_layouts
from hwrkit.training.layout.measuring import calibrated
from hwrkit.training.scheduling import Split, last_of
from hwrkit.training.trainer import Trainer

MIN_PAGES_TO_HOLD_OUT = 4


class LayoutTrainer(Trainer[LayoutSystem, LayoutModel]):
    def records(
        self, sources: Sequence[Source], options: ReadOptions, format_name: str | None
    ) -> Iterator[Record]:
        for number, source in enumerate(sources, 1):
            prefix = f"{number}/" if len(sources) > 1 else ""
            record = None
            for record in read_layouts(source, options):
                yield record._replace(name=prefix + record.name)
            if not record:
                raise HwrkitError(
                    f"{source.given}: has no ALTO or PAGE file with lines. Give pages that have."
                )

    def default_preset(self, data: DataDir) -> str:
        return "layout"

    def system_for(
        self, data: DataDir, preset: StrPath, settings: Mapping[str, object], minutes: float | None
    ) -> BaseSystem:
        with located("--minutes"):
            parse_options(LayoutTraining, {"minutes": minutes}, "training")
        timed = {} if minutes is None else {"training.minutes": minutes}
        return read_system(path_of_preset(preset), settings, timed)

    def train(
        self,
        system: LayoutSystem,
        data: DataDir,
        dev: DataDir | None,
        origin: TrainedModel | None,
        checkpoints: Checkpoints,
    ) -> LayoutModel:
        begun = time.monotonic()
        require_torch()
        from hwrkit.training.layout import schedule

        tuned = LayoutModel.expected(origin, "fine-tuning") if origin else None
        first = self.initialise(system, data, data)
        if tuned and tuned.system.model_options != system.model_options:
            raise HwrkitError("the model to fine-tune has other levels. Leave out the preset.")
        if tuned:
            first = LayoutModel(system, tuned.scorer)
        split = Split.of(data, dev and _checked(dev), lambda pages: self.hold_out(system, pages))

        def models(start: LayoutModel | None) -> Iterator[LayoutModel]:
            return schedule.train(start or first, split, tuned, begun)

        return last_of(checkpoints.resumed(system, models))

    def hold_out(self, system: LayoutSystem, data: DataDir) -> tuple[DataDir, DataDir]:
        settings = system.training
        share = settings.held_out if len(data) >= MIN_PAGES_TO_HOLD_OUT else 0
        return partition(data, choose_held_out(_checked(data), share, settings.seed))

    def initialise(self, system: LayoutSystem, data: DataDir, rest: DataDir) -> LayoutModel:
        _checked(data)
        return LayoutModel(system, system.scorer())

    def calibrate(self, model: LayoutModel, dev: DataDir) -> LayoutModel:
        return calibrated(model, _checked(dev))

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise HwrkitError("the model finds lines, and has no such step. Use train or train-model.")

    align = alignment_checker = accumulate = estimate = with_language = _refuse


def _checked(data: DataDir) -> DataDir:
    if not data.has_layouts:
        raise HwrkitError(f"{data.path}: holds no layouts. Run prepare-data --kind=layout.")
    return data
