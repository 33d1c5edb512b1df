"""What the models for characters and those for lines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

from hwrkit.feats.layouts import Layout
from hwrkit.kernels.arrays import Arrays

# Statistics may hold [the log likelihood, the frames that it is of] under this name, for the log.
LIKELIHOOD = "likelihood"


class Step(NamedTuple):
    """Where an estimate stands in training."""

    iteration: int  # from 1; past `iterations` while refitting
    iterations: int
    seed: int


class Family(ABC):
    """The parameters of one model. It never changes once built, so threads may share it."""

    kind: ClassVar[str]  # of the models that it makes; see system/kinds.py
    options_class: ClassVar[type]  # a frozen dataclass with the keys of the `model` section
    reads: ClassVar[type[Layout]]
    search_keys: ClassVar[tuple[str, ...]] = ()  # the options that may change after training
    older_defaults: ClassVar[Mapping[str, Any]] = {}  # for model files from before these options
    # Whether `estimate` takes its matrices of statistics by slices of rows, with `take_rows`.
    estimates_in_parts: ClassVar[bool] = False
    class_axes: ClassVar[Mapping[str, int]] = {}  # of statistics whose classes are not their rows

    learns_online: ClassVar[bool] = False  # within an epoch, whose samples must then be shuffled
    aligns: ClassVar[bool] = False  # whether it can find the state of each frame

    def __init__(self, options: Any, layout: Any, classes: int, arrays: Arrays | None) -> None:
        """Hold a family's settings.

        Subclasses check `arrays`, which may come from a file. None makes an untrained scorer.
        """
        self.options = options
        self.layout = layout
        self.classes = classes

    def like(self, arrays: Arrays) -> Self:
        """Make the same system with other parameters."""
        return type(self)(self.options, self.layout, self.classes, arrays)

    @abstractmethod
    def arrays(self) -> Arrays:
        """Give the parameters to store."""

    @abstractmethod
    def describe(self) -> dict[str, object]:
        """List facts for `model-info`."""

    @classmethod
    def add_statistics(cls, first: Arrays, second: Arrays) -> Arrays:
        """Compute the statistics of both parts' data together."""
        return {name: first[name] + second[name] for name in first}
