"""The public Python interface. docs/python.md is its manual."""

from collections.abc import Iterable, Mapping
from typing import Any

from hwrkit.io.atomic import StrPath
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.search.guesses import Guess
from hwrkit.search.words import WordGuess
from hwrkit.system import model_file
from hwrkit.system.character_model import CharacterModel


class Model:
    """A trained recogniser. It never changes, so threads may share one.

    A sample is an image, as a 2-D array of grey values, or ink, as a list of (n, 2) strokes.
    """

    def __init__(self, trained: CharacterModel) -> None:
        self.trained = trained  # internal, like the modules that it comes from

    @property
    def labels(self) -> tuple[str, ...]:
        """In the order of the columns of `scores` and `probabilities`."""
        return self.trained.labels

    def predict(self, samples: Iterable[Any]) -> list[str]:
        """The best label for each sample. A tie goes to the earlier of `labels`."""
        return self.trained.predict(samples)

    def nbest(
        self, samples: Iterable[Any], count: int = 5, reject: bool = False
    ) -> list[list[Guess]]:
        """The best (label, confidence) pairs of each sample."""
        return self.trained.nbest(samples, count, reject)

    def scores(self, samples: Iterable[Any]) -> Array:
        """Natural-log scores, (samples, labels). Higher is better."""
        return self.trained.scores(samples)

    def probabilities(self, samples: Iterable[Any]) -> Array:
        """(samples, labels). What a row lacks of 1 is the chance of none of the labels."""
        return self.trained.probabilities(samples)

    def read_words(self, words: Iterable[Iterable[Any]], count: int = 1) -> list[list[WordGuess]]:
        """The best guesses for each word, which is a list of samples of its letters."""
        return self.trained.read_words(words, count)

    def updated(
        self, samples: Iterable[Any], labels: Iterable[str], forgetting: float | None = None
    ) -> "Model":
        """A model that has also learned these samples, whose labels may be new.

        Their classes first drop the share `forgetting` of what they had learned. Its default is
        the model's `training.forgetting`.
        """
        from hwrkit.io.data_dir import in_memory
        from hwrkit.training.updating import update_on

        return Model(update_on(self.trained, in_memory(samples, labels), forgetting))

    def save(self, path: StrPath) -> None:
        """Write the model file, whole or not at all."""
        model_file.save_model(self.trained, path)

    @staticmethod
    def load(path: StrPath, settings: Mapping[str, object] | None = None) -> "Model":
        """The same as `hwrkit.load`."""
        return load(path, settings)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles as its file does, so that scikit-learn can send it between processes."""
        return from_parts, model_file.to_parts(self.trained)

    def __repr__(self) -> str:
        return f"<hwrkit model: {self.trained.system.model_type}, {len(self.labels)} labels>"


def load(path: StrPath, settings: Mapping[str, object] | None = None) -> Model:
    """Open a model file. Raises HwrkitError if it is damaged or from a newer release.

    `settings` changes how the model searches, as in {"model.full_search": True}.
    """
    return Model(model_file.load_model(path, settings))


def train(
    samples: Iterable[Any],
    labels: Iterable[str],
    preset: StrPath | None = None,
    settings: Mapping[str, object] | None = None,
    writers: Iterable[str] | None = None,
) -> Model:
    """Train on images or on ink. `preset` is a preset's name or a YAML file.

    `settings` overrides its keys, as in {"model.gaussians": 8}. With `writers`, whole writers are
    held out for the calibration.
    """
    # Training is imported late, so that recognition starts without YAML and kaldiio.
    from hwrkit.io.data_dir import in_memory
    from hwrkit.training.presets import train_preset

    return Model(train_preset(in_memory(samples, labels, writers), preset, settings or {}))


def from_parts(header: dict[str, Any], arrays: Arrays) -> Model:
    """What a pickle calls. Pickles hold this name, so it stays."""
    return Model(model_file.from_parts(header, arrays))
