"""The public Python interface. docs/python.md is its manual."""

import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.given import as_sample
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.search.guesses import Guess
from hwrkit.search.readings import Reading
from hwrkit.search.words import WordGuess
from hwrkit.system import model_file
from hwrkit.system.ink_stream import InkStream
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import AnyModel, for_characters, for_lines

if TYPE_CHECKING:
    from hwrkit.page.results import Page


class Model:
    """A trained recogniser of characters or of lines. It never changes, so threads may share one.

    A sample is an image, as a 2-D array of grey values, or ink, as a list of (n, 2) strokes.
    For lines, `pattern` holds each text to a regular expression, and `words` to a list of words.
    """

    def __init__(self, trained: AnyModel) -> None:
        self.trained = trained  # internal, like the modules that it comes from

    @property
    def labels(self) -> tuple[str, ...]:
        """In the order of the columns of `scores` and `probabilities`. For lines, the alphabet."""
        return self.trained.labels

    @property
    def reads_lines(self) -> bool:
        return isinstance(self.trained, LineModel)

    def predict(
        self, samples: Iterable[Any], pattern: str | None = None, words: Iterable[str] | None = None
    ) -> list[str]:
        """The best label or text for each sample. A tie goes to the earlier of `labels`."""
        if not isinstance(self.trained, LineModel) and pattern is None and words is None:
            return self.trained.predict(samples)
        trained = for_lines(self.trained, "a pattern or a list of words")
        return trained.predict(samples, trained.decoder(pattern, words))

    def nbest(
        self,
        samples: Iterable[Any],
        count: int = 5,
        reject: bool = False,
        pattern: str | None = None,
        words: Iterable[str] | None = None,
    ) -> list[list[Guess]]:
        """The best (label or text, confidence) pairs of each sample."""
        if self.reads_lines or pattern is not None or words is not None:
            if reject:
                for_characters(self.trained, "reject")
            return [each.guesses for each in self._read(samples, count, pattern, words, False)]
        return for_characters(self.trained, "nbest").nbest(samples, count, reject)

    def read_lines(
        self,
        samples: Iterable[Any],
        count: int = 1,
        pattern: str | None = None,
        words: Iterable[str] | None = None,
    ) -> list[Reading]:
        """Each line's text and confidence, its words and characters with their polygons, and up
        to `count` - 1 alternatives.
        """
        for_lines(self.trained, "read_lines")
        return self._read(samples, count, pattern, words, True)

    def stream(self, pattern: str | None = None, words: Iterable[str] | None = None) -> InkStream:
        """For one line of ink that is being written: `add(stroke)` returns the text so far."""
        trained = for_lines(self.trained, "stream")
        is_free = pattern is None and words is None
        return InkStream(trained, None if is_free else trained.decoder(pattern, words))

    def align(self, samples: Iterable[Any], transcripts: Iterable[str]) -> list[Reading]:
        """Where the words and characters of the known transcripts lie in the lines."""
        return list(for_lines(self.trained, "align").align(samples, transcripts))

    def scores(self, samples: Iterable[Any]) -> Array:
        """Natural-log scores, (samples, labels). Higher is better."""
        return for_characters(self.trained, "scores").scores(samples)

    def probabilities(self, samples: Iterable[Any]) -> Array:
        """(samples, labels). What a row lacks of 1 is the chance of none of the labels."""
        return for_characters(self.trained, "probabilities").probabilities(samples)

    def read_words(self, words: Iterable[Iterable[Any]], count: int = 1) -> list[list[WordGuess]]:
        """The best guesses for each word, which is a list of samples of its letters."""
        return for_characters(self.trained, "read_words").read_words(words, count)

    def updated(
        self, samples: Iterable[Any], labels: Iterable[str], forgetting: float | None = None
    ) -> "Model":
        """A model that has also learned these samples, whose labels may be new.

        Their classes first drop the share `forgetting` of what they had learned. Its default is
        the model's `training.forgetting`. A model for lines is fine-tuned, as by `train`.
        """
        from hwrkit.io.data_dir import in_memory
        from hwrkit.training.updating import update_on

        if self.reads_lines and forgetting is None:
            return train(samples, labels, start=self)
        trained = for_characters(self.trained, "forgetting")
        return Model(update_on(trained, in_memory(samples, labels), forgetting))

    def save(self, path: StrPath) -> None:
        """Write the model file, whole or not at all."""
        model_file.save_model(self.trained, path)

    @staticmethod
    def load(path: StrPath, settings: Mapping[str, object] | None = None) -> "Model":
        """The same as `hwrkit.load`."""
        return load(path, settings)

    def _read(
        self,
        samples: Iterable[Any],
        count: int,
        pattern: str | None,
        words: Iterable[str] | None,
        with_places: bool,
    ) -> list[Reading]:
        trained = for_lines(self.trained, "a pattern or a list of words")
        return list(trained.read(samples, count, trained.decoder(pattern, words), with_places))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles as its file does, so that scikit-learn can send it between processes."""
        return from_parts, model_file.to_parts(self.trained)

    def __repr__(self) -> str:
        return f"<hwrkit model: {self.trained.system.model_type}, {len(self.labels)} labels>"


def load(path: StrPath, settings: Mapping[str, object] | None = None) -> Model:
    """Open a model file, or builtin:NAME. Raises HwrkitError if it is damaged or too new.

    `settings` changes how the model searches, as in {"model.full_search": True}.
    """
    return Model(model_file.load_model(path, settings))


def read(page: Any, model: Model | StrPath | None = None) -> "Page":
    """The lines of one page, with their text and their places. The default is builtin:latin.

    `page` is an image or ink, or the path of either. An ALTO or PAGE file keeps its lines.
    """
    from hwrkit.corpora.documents import list_documents
    from hwrkit.system.page_reader import PageReader

    if not isinstance(model, Model):
        model = _latin() if model is None else load(model)
    reader = PageReader(for_lines(model.trained, "read"))
    if isinstance(page, str | os.PathLike):
        if not os.path.isfile(page):
            raise HwrkitError(f"{page}: is not a file. Check the path.")
        documents = list_documents([os.fspath(page)])
        first, *others = reader.read_document(documents[0])
        if others or documents[1:]:
            raise HwrkitError(f"{page}: has several pages. Give each alone, or run hwrkit read.")
        return first
    sample = as_sample(page)
    return reader.read_ink(sample) if isinstance(sample, Ink) else reader.read(sample)


@cache
def _latin() -> Model:
    return load("builtin:latin")


def train(
    samples: Iterable[Any],
    labels: Iterable[str],
    preset: StrPath | None = None,
    settings: Mapping[str, object] | None = None,
    writers: Iterable[str] | None = None,
    *,
    minutes: float | None = None,
    start: Model | StrPath | None = None,
    lm_text: str | None = None,
) -> Model:
    """Train on characters or lines. `preset` is a preset's name or a YAML file.

    `settings` overrides its keys, as in {"model.gaussians": 8}. With `writers`, whole writers are
    held out for the calibration. The last three are for lines: the time to take, a model to
    fine-tune, and running text for the language model.
    """
    # Training is imported late, so that recognition starts without YAML and kaldiio.
    from hwrkit.io.data_dir import in_memory
    from hwrkit.training.presets import choose_system, train_in_memory, wants_lines

    if start is not None and not isinstance(start, Model):
        start = load(start)
    origin = for_lines(start.trained, "start") if start else None
    data = in_memory(samples, labels, writers, wants_lines(preset, origin), lm_text)
    if lm_text and not data.has_lines:
        raise HwrkitError("the labels are classes, and lm_text is for lines. Leave it out.")
    system = choose_system(data, preset, settings or {}, minutes, origin)
    return Model(train_in_memory(system, data, origin))


def from_parts(header: dict[str, Any], arrays: Arrays) -> Model:
    """What a pickle calls. Pickles hold this name, so it stays."""
    return Model(model_file.from_parts(header, arrays))
