"""Clean each sample once, however many members of a fusion or distorted copies use it."""

from collections.abc import Sequence
from typing import Any, Self

from hwrkit.feats.batch import PackedImages
from hwrkit.feats.cleaning._specks import cut_out
from hwrkit.feats.cleaning.conversion import PEN_WIDTH, as_images
from hwrkit.feats.cleaning.images import cleaned
from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.threads import thread_count


class SharedSamples(Sequence[Sample]):
    """Samples that remember their cleaned images, for the next front end that asks.

    `are_clean` is for copies of cleaned images, which only need cropping again.
    """

    def __init__(self, samples: Sequence[Sample], are_clean: bool = False) -> None:
        self.samples = samples
        self.are_clean = are_clean
        self.cleaned: dict[tuple[float, float | None], PackedImages] = {}  # by margin and pen

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> Self:
        return samples if isinstance(samples, cls) else cls(samples)

    @property
    def has_ink(self) -> bool:
        return any(isinstance(sample, Ink) for sample in self.samples)

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, index: Any) -> Any:
        return self.samples[index]

    def any_cleaned(self) -> PackedImages | None:
        """Give the images as some front end has cleaned them. None for ink, or if none has."""
        return next((images for (_, pen), images in self.cleaned.items() if pen is None), None)

    def take(self, indices: list[int]) -> Self:
        """Pick some of the samples, with what is known of them."""
        part = type(self)([self.samples[index] for index in indices], self.are_clean)
        part.cleaned = {key: images.take(indices) for key, images in self.cleaned.items()}
        return part

    def clean_images(self, margin: float = 0, pen_width: float = PEN_WIDTH) -> PackedImages:
        """Clean the images once, as `cleaned` does.

        Ink is drawn first, with a pen of that width.
        """
        key = (margin, pen_width if self.has_ink else None)
        if key not in self.cleaned:
            images = as_images(self.samples, pen_width)
            self.cleaned[key] = (
                cut_out(images, margin, thread_count(), False)
                if self.are_clean and not self.has_ink
                else cleaned(images, margin, [isinstance(sample, Ink) for sample in self.samples])
            )
        return self.cleaned[key]
