"""The public class of models for lines."""

from collections.abc import Iterable
from typing import Any

from hwrkit.api.model import Model
from hwrkit.api.training import train
from hwrkit.document.elements import Line
from hwrkit.reading.ink_stream import InkStream
from hwrkit.system.kinds import CHARACTERS
from hwrkit.system.lines.model import LineModel


class LineRecogniser(Model):
    """A `Model` that reads a line of text in each sample. Its `labels` are its alphabet.

    Example:
        >>> model = hwrkit.load("builtin:latin")
        >>> [line] = model.read_lines(["line.png"])
    """

    trained: LineModel

    def read_lines(
        self,
        samples: Iterable[Any],
        count: int = 1,
        pattern: str | None = None,
        words: Iterable[str] | None = None,
    ) -> list[Line]:
        """Read lines, and place their words and characters.

        Args:
            samples: Images or ink, each of one line.
            count: The most texts to give for one line: the best, and its `alternatives`.
            pattern: A regular expression that each whole text must match.
            words: The only words to answer with.

        Returns:
            A `Line` for each sample. The polygons of its `words` are in that sample's own units.

        Raises:
            HwrkitError: The model cannot read a sample, or no text fits the pattern and the words.

        Example:
            >>> [line] = model.read_lines([image], count=3)
            >>> doubtful = [word.text for word in line.words if word.confidence < 0.8]
        """
        return list(self.trained.read(samples, count, self.trained.decoder(pattern, words)))

    def align(self, samples: Iterable[Any], transcripts: Iterable[str]) -> list[Line]:
        """Find where the words and characters of known texts lie (forced alignment).

        Args:
            samples: As for `read_lines`.
            transcripts: One text for each sample.

        Returns:
            A `Line` for each sample, with that text. Its confidences are 1.

        Raises:
            HwrkitError: The samples and the transcripts do not pair up, or a transcript has a
                character that the model lacks or is too long for its sample.

        Example:
            >>> [line] = model.align([image], ["Dear Anne,"])
            >>> corners = line.words[1].polygon
        """
        return list(self.trained.align(samples, transcripts))

    def stream(self, pattern: str | None = None, words: Iterable[str] | None = None) -> InkStream:
        """Start to read one line of ink while it is being written.

        Args:
            pattern: As for `read_lines`.
            words: As for `read_lines`.

        Returns:
            A stream, whose `add(stroke)` and `undo()` return the text so far.

        Raises:
            HwrkitError: No text fits the pattern and the words.

        Example:
            >>> stream = model.stream()
            >>> text = stream.add([(10, 40), (12, 10), (20, 40)])
        """
        is_free = pattern is None and words is None
        return InkStream(self.trained, None if is_free else self.trained.decoder(pattern, words))

    def _predict(
        self, samples: Iterable[Any], pattern: str | None, words: Iterable[str] | None
    ) -> list[str]:
        return self.trained.predict(samples, self.trained.decoder(pattern, words))

    def _updated(
        self, samples: Iterable[Any], labels: Iterable[str], forgetting: float | None
    ) -> Model:
        if forgetting is not None:
            raise self.trained.kind.refusal("forgetting", CHARACTERS)
        return train(samples, labels, start=self)
