"""What training asks of every kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from hwrkit.corpora.reader import ReadOptions, read_corpora
from hwrkit.corpora.source import Source
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir
from hwrkit.io.fingerprint import data_digest
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array
from hwrkit.lm.automaton import Automaton
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import Kind
from hwrkit.system.model_file import identity, save_model
from hwrkit.system.pipeline import KeyedBatch
from hwrkit.system.trained import TrainedModel
from hwrkit.training.alignments import StoredAlignments
from hwrkit.training.checkpoints import Checkpoints
from hwrkit.training.statistics import Statistics

S = TypeVar("S", bound=BaseSystem)
M = TypeVar("M", bound=TrainedModel)


class Pass(NamedTuple):
    """What one job of `acc-stats` goes over."""

    data: DataDir
    feats: str | None  # an rspecifier, if the features are stored
    alignments: StoredAlignments | None
    discriminates: bool
    model_name: str  # for errors


class Language(NamedTuple):
    """What `add-lm` puts into a model. Each may be missing, and has its file's name for errors."""

    automaton: Automaton | None
    automaton_name: str
    words: list[str] | None
    words_name: str
    code: str | None  # of the language, if it is to be one of several


class Trainer(ABC, Generic[S, M]):
    """Trains the systems `S` of one kind into its models `M`. It holds no state."""

    def records(
        self, sources: Sequence[Source], options: ReadOptions, format_name: str | None
    ) -> Iterator[Record]:
        """Yield the labelled samples of some corpora."""
        return read_corpora(sources, options, format_name)

    @abstractmethod
    def default_preset(self, data: DataDir) -> str:
        """Choose the preset that suits the data."""

    def retuned_keys(self, origin: TrainedModel, data: DataDir) -> Mapping[str, object]:
        """Give the keys of a model's config that must change for it to be fine-tuned on data."""
        return {}

    @abstractmethod
    def system_for(
        self, data: DataDir, preset: StrPath, settings: Mapping[str, object], minutes: float | None
    ) -> BaseSystem:
        """Read a preset or a YAML file. A preset may be fitted to the data and the machine."""

    @abstractmethod
    def train(
        self,
        system: S,
        data: DataDir,
        dev: DataDir | None,
        origin: TrainedModel | None,
        checkpoints: Checkpoints,
    ) -> M:
        """Run a whole training, which fine-tunes `origin` if there is one.

        A given `dev` is never trained on. Without one, a part of `data` is held out.
        """

    # The same training one step at a time, for jobs.

    @abstractmethod
    def hold_out(self, system: S, data: DataDir) -> tuple[DataDir, DataDir]:
        """Split the data into a dev set, which may be empty, and the rest."""

    @abstractmethod
    def initialise(self, system: S, data: DataDir, rest: DataDir) -> M:
        """Make the untrained model for the labels of `data`. Only `rest` will be trained on."""

    @abstractmethod
    def align(
        self, model: M, batches: Iterable[KeyedBatch], data: DataDir
    ) -> Iterator[tuple[str, Array]]:
        """Yield each sample's key, and the state of each of its frames."""

    @abstractmethod
    def alignment_checker(self, model: M) -> Callable[[Array, int], None]:
        """Give the function that refuses stored states which do not fit so many frames."""

    @abstractmethod
    def accumulate(self, model: M, work: Pass) -> Statistics:
        """Gather the statistics of one pass."""

    @abstractmethod
    def estimate(self, model: M, statistics: Statistics) -> M:
        """Estimate the model of the next iteration."""

    @abstractmethod
    def calibrate(self, model: M, dev: DataDir) -> M:
        """Fit the confidences, and whatever else is tuned, on data that it has not learned."""

    @abstractmethod
    def with_language(self, model: M, language: Language, dev: DataDir | None) -> M:
        """Put a language model or a word list into a model, and weigh it on `dev`."""


def trainer_of(kind: Kind) -> Trainer[Any, Any]:
    return kind.trainer_class()


def train_in_memory(
    system: BaseSystem,
    data: DataDir,
    origin: TrainedModel | None = None,
    dev: DataDir | None = None,
) -> TrainedModel:
    """Train without checkpoints."""
    return trainer_of(system.kind).train(system, data, dev, origin, Checkpoints())


def train_to_file(
    system: BaseSystem,
    data: DataDir,
    dev: DataDir | None,
    path: StrPath,
    origin: TrainedModel | None = None,
) -> TrainedModel:
    """Train and save, with a checkpoint beside `path` after each step. A rerun resumes."""
    inputs = [data_digest(data), dev and data_digest(dev), *([identity(origin)] if origin else [])]
    checkpoints = Checkpoints(path, inputs)
    model = trainer_of(system.kind).train(system, data, dev, origin, checkpoints)
    save_model(model, path)
    checkpoints.remove()
    return model
