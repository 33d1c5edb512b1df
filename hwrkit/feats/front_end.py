"""What every front end provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Protocol

from hwrkit.config.options import Between
from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.cleaning.conversion import PEN_WIDTH, as_images
from hwrkit.feats.cleaning.shared_samples import SharedSamples
from hwrkit.feats.layouts import Layout, RawLayout
from hwrkit.io.samples import BATCH_SAMPLES, Ink, Sample
from hwrkit.kernels.arrays import Array, Arrays


class LabelledFeatures(Protocol):
    """The raw features of the training data, which are made as they are asked for."""

    def __len__(self) -> int: ...

    def by_class(self) -> Iterable[Batch]:
        """Yield enough samples of each class in turn."""

    def shuffled(self, epoch: int, size: int) -> Iterable[tuple[Batch, Array]]:
        """Yield all the samples in batches of that `size`, with their classes."""


@dataclass(frozen=True)
class FrontEnd(ABC):
    """Turns samples into features.

    The fields of a subclass are the keys of the `features` section.
    """

    batch_samples: ClassVar[int] = BATCH_SAMPLES  # the most to extract at once

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """What the scorer gets."""

    @property
    def raw_layout(self) -> RawLayout:
        """What `extract` makes."""
        return self.layout

    @abstractmethod
    def extract(self, samples: Sequence[Sample]) -> Batch:
        """Compute the raw features: one matrix for each sample, whatever it shows."""

    def prepared(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """Make samples of one kind ready to be distorted: a photo is cut down to its character."""
        if isinstance(samples[0], Ink):
            return samples
        return SharedSamples.of(samples).clean_images().unpacked()

    @property
    def room_to_distort(self) -> float:
        """The margin to give a prepared image, as a share of its longer side."""
        return 0.12

    # A front end with a last step that is learned from data, such as PCA, overrides the rest.

    def learn(self, batches: Iterable[Batch], seed: int) -> Arrays:
        """Learn the last step's parameters, from raw features."""
        return {}

    def learn_from_labels(self, features: LabelledFeatures) -> Arrays | None:
        """Learn a last step that needs the classes, in place of `learn`."""
        return None

    def checked(self, learned: Arrays) -> Arrays:
        """Check `learned`, which comes from a file, and return it once it is safe to use."""
        return {}

    def project(self, raw: Batch, learned: Arrays) -> Batch:
        """Apply the last step, from `raw_layout` to `layout`."""
        return raw


@dataclass(frozen=True)
class ImageFrontEnd(FrontEnd):
    """A front end that reads images, and draws ink first."""

    pen_width: Annotated[float, Between(0.02, 0.5)] = PEN_WIDTH
    clean: bool = True

    paper_margin: ClassVar[float] = 0  # that a cleaned image gets, as a share of its ink

    def images(self, samples: Sequence[Sample]) -> PackedImages:
        """Turn the samples into images, which are cleaned unless `clean` is off."""
        if not self.clean:
            return as_images(samples, self.pen_width)
        return SharedSamples.of(samples).clean_images(self.paper_margin, self.pen_width)

    def prepared(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        return super().prepared(samples) if self.clean else samples

    @property
    def room_to_distort(self) -> float:
        return super().room_to_distort if self.clean else 0
