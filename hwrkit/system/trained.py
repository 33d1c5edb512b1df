"""What the trained models of every kind have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, Self

from hwrkit.document.elements import Guess
from hwrkit.feats.batch import Batch
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Arrays
from hwrkit.models.family import Family
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import Kind

Ranker = Callable[[Iterable[Any], int], list[list[Guess]]]  # gives so many guesses for each sample


class TrainedModel(ABC):
    """A system with all that it has learned. It never changes, so threads may share one."""

    kind: ClassVar[Kind]

    system: BaseSystem
    labels: tuple[str, ...]
    learned: Arrays  # by the front end
    scorer: Family
    iteration: int  # the steps of its schedule that are done
    calibration: Any

    @classmethod
    def expected(cls, model: "TrainedModel", what: str) -> Self:
        """Return `model` if it is of this kind, and otherwise refuse `what`, which needs that."""
        if not isinstance(model, cls):
            raise model.kind.refusal(what, cls.kind)
        return model

    @abstractmethod
    def features(self, samples: Sequence[Sample]) -> Batch:
        """Compute the features, with the front end's learned step."""

    @abstractmethod
    def ranker(
        self, pattern: str | None = None, words: Iterable[str] | None = None, reject: bool = False
    ) -> Ranker:
        """Set up the search for the best labels or texts. Refuses the options of another kind."""

    def check(self, sample: Sample) -> None:  # noqa: B027
        """Refuse a sample that it cannot read, if that can be told at a glance."""

    def describe(self) -> dict[str, object]:
        """List facts for `model-info`."""
        return self.scorer.describe()

    def members(self) -> Sequence["TrainedModel"]:
        """List the models whose scores it fuses, itself first."""
        return [self]

    def project(self, raw_features: Batch) -> Batch:
        """Apply the front end's learned step."""
        return self.system.front_end.project(raw_features, self.learned)

    def in_scan_order(self, features: Batch) -> Batch:
        """Order each sample's rows for the scorer. A table of features has them from the left."""
        return features
