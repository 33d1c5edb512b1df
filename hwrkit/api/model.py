"""The base class of all public models, and `load`."""

from collections.abc import Iterable, Mapping
from functools import wraps
from typing import Any

from hwrkit.document.elements import Guess
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.kernels.arrays import Arrays
from hwrkit.system import model_file
from hwrkit.system.kinds import CHARACTERS, LINES
from hwrkit.system.trained import TrainedModel

# A release offered these on every model. Now each is on its own kind's class alone.
_METHODS_OF_ONE_KIND = {
    **dict.fromkeys(("scores", "probabilities", "read_words"), CHARACTERS),
    **dict.fromkeys(("read_lines", "align", "stream"), LINES),
}


class OtherKindError(HwrkitError, AttributeError):
    """A model was asked for another kind's method. `hasattr` takes it for a plain no."""


class _ModelClass(type):
    def __getattr__(cls, name: str) -> Any:
        """Keep calls such as `Model.scores(model, samples)` working."""
        if cls is not Model or name not in _METHODS_OF_ONE_KIND:
            raise AttributeError(f"type object '{cls.__name__}' has no attribute '{name}'")

        @wraps(getattr(_METHODS_OF_ONE_KIND[name].public_class, name))
        def call(self: Model, *arguments: Any, **options: Any) -> Any:
            return getattr(self, name)(*arguments, **options)

        return call


class Model(metaclass=_ModelClass):
    """A trained recogniser, from `hwrkit.load` or `hwrkit.train`.

    It is a `CharacterRecogniser` or a `LineRecogniser`, and has here what both can do. A model
    never changes, so threads may share one.

    A *sample* is an image or ink. An image is a 2-D array of grey values, an RGB array, a Pillow
    image or a path. Ink is a list of strokes, each (n, 2), with x to the right and y down.

    Example:
        >>> model = hwrkit.load("builtin:digits")
        >>> texts = model.predict(["amount.png"])
    """

    def __new__(cls, trained: TrainedModel) -> "Model":
        """Wrap a trained model in its own kind's class."""
        return super().__new__(trained.kind.public_class if cls is Model else cls)

    def __init__(self, trained: TrainedModel) -> None:
        self.trained = trained  # internal, like the modules that it comes from

    @property
    def kind(self) -> str:
        """What it reads: "characters" or "lines"."""
        return self.trained.kind.name

    @property
    def reads_lines(self) -> bool:
        """Whether its `kind` is "lines"."""
        return self.trained.kind is LINES

    @property
    def labels(self) -> tuple[str, ...]:
        """Its classes, or for lines its alphabet."""
        return self.trained.labels

    def predict(
        self, samples: Iterable[Any], pattern: str | None = None, words: Iterable[str] | None = None
    ) -> list[str]:
        """Recognise samples. Many at once are quicker than one at a time.

        Args:
            samples: Images or ink, each of one character or one line.
            pattern: For lines, a regular expression that each whole text must match.
            words: For lines, the only words to answer with.

        Returns:
            The best label or text of each sample. A tie goes to the earlier of `labels`.

        Raises:
            HwrkitError: A sample is neither an image nor ink, or an option does not suit the model.

        Example:
            >>> [date] = model.predict(["date.png"], pattern="[0-9]{8}")
        """
        return self._predict(samples, pattern, words)

    def nbest(
        self,
        samples: Iterable[Any],
        count: int = 5,
        reject: bool = False,
        pattern: str | None = None,
        words: Iterable[str] | None = None,
    ) -> list[list[Guess]]:
        """Find the best few answers for each sample.

        Args:
            samples: As for `predict`.
            count: The most answers to give for one sample.
            reject: For characters, answer "<reject>" first where the best label is too unsure.
            pattern: As for `predict`.
            words: As for `predict`.

        Returns:
            For each sample its (label, confidence) pairs, best first. A confidence is the chance
            that the label, or the whole text, is right.

        Raises:
            HwrkitError: As for `predict`, or `reject` is set and the model was never calibrated.

        Example:
            >>> [(label, confidence), *others] = model.nbest([image], count=3)[0]
        """
        return self.trained.ranker(pattern, words, reject)(samples, count)

    def updated(
        self, samples: Iterable[Any], labels: Iterable[str], forgetting: float | None = None
    ) -> "Model":
        """Learn more samples, without the old data. A model for lines is fine-tuned, as by `train`.

        Args:
            samples: As for `predict`.
            labels: The label or the transcript of each. They may be new to the model.
            forgetting: For characters, the share of what the samples' classes had learned that they
                drop first. The default is the config's `training.forgetting`.

        Returns:
            A new model. This one stays as it is.

        Raises:
            HwrkitError: The samples and the labels do not pair up, or the model cannot learn on.

        Example:
            >>> model = model.updated([strokes], ["arrow"])
        """
        return self._updated(samples, labels, forgetting)

    def save(self, path: StrPath) -> None:
        """Write the model's file, whole or not at all.

        Args:
            path: Where to write it. Missing folders are made, and a file there is replaced.

        Raises:
            OSError: The file cannot be written.

        Example:
            >>> model.save("mine.mdl")
        """
        model_file.save_model(self.trained, path)

    @staticmethod
    def load(path: StrPath, settings: Mapping[str, object] | None = None) -> "Model":
        """Open a model, as `hwrkit.load` does."""
        return load(path, settings)

    def _predict(
        self, samples: Iterable[Any], pattern: str | None, words: Iterable[str] | None
    ) -> list[str]:
        raise NotImplementedError

    def _updated(
        self, samples: Iterable[Any], labels: Iterable[str], forgetting: float | None
    ) -> "Model":
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        if name not in _METHODS_OF_ONE_KIND:
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")
        raise OtherKindError(*self.trained.kind.refusal(name, _METHODS_OF_ONE_KIND[name]).args)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as the model's file does, so that it can go to another process or release."""
        return from_parts, model_file.to_parts(self.trained)

    def __repr__(self) -> str:
        return f"<hwrkit model: {self.trained.system.model_type}, {len(self.labels)} labels>"


def load(path: StrPath, settings: Mapping[str, object] | None = None) -> Model:
    """Open a model.

    Args:
        path: A model's file, or "builtin:latin" or "builtin:digits".
        settings: New values for the keys of its search, as in {"search.use_lm": False}.

    Returns:
        A `CharacterRecogniser` or a `LineRecogniser`, whichever the file holds.

    Raises:
        HwrkitError: The file is damaged or from a newer release, or a setting cannot change.
        OSError: The file cannot be read.

    Example:
        >>> model = hwrkit.load("final.mdl", {"model.full_search": True})
    """
    return Model(model_file.load_model(path, settings))


def from_parts(header: dict[str, Any], arrays: Arrays) -> Model:
    """Rebuild a pickled model."""
    return Model(model_file.from_parts(header, arrays))


from_parts.__module__ = "hwrkit.api"  # which pickles hold, and where it will stay
