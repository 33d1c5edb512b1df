"""The public class of models for single characters."""

from collections.abc import Iterable
from typing import Any

from hwrkit.api.model import Model
from hwrkit.kernels.arrays import Array
from hwrkit.search.words import WordGuess
from hwrkit.system.characters.model import CharacterModel


class CharacterRecogniser(Model):
    """A `Model` that gives each sample one of its `labels`.

    Example:
        >>> model = hwrkit.train(images, labels)
        >>> chances = model.probabilities([image])
    """

    trained: CharacterModel

    def scores(self, samples: Iterable[Any]) -> Array:
        """Score every label for each sample.

        Args:
            samples: Images or ink, each of one character.

        Returns:
            Natural-log scores, (samples, labels), in the order of `labels`. Higher is better.

        Raises:
            HwrkitError: A sample is neither an image nor ink.

        Example:
            >>> best = model.labels[model.scores([image])[0].argmax()]
        """
        return self.trained.scores(samples)

    def probabilities(self, samples: Iterable[Any]) -> Array:
        """Estimate the chance of every label for each sample.

        Args:
            samples: As for `scores`.

        Returns:
            (samples, labels). What a row lacks of 1 is the chance that it has none of the labels.

        Raises:
            HwrkitError: As for `scores`.

        Example:
            >>> is_garbage = model.probabilities([image]).sum(axis=1) < 0.5
        """
        return self.trained.probabilities(samples)

    def read_words(self, words: Iterable[Iterable[Any]], count: int = 1) -> list[list[WordGuess]]:
        """Read words whose letters are apart, with the model's language model and word list.

        Args:
            words: For each word, the samples of its letters in order.
            count: The most guesses to give for one word.

        Returns:
            For each word its guesses, best first. Each has `text`, `letters` and `confidence`.

        Raises:
            HwrkitError: A word has no letters, or a sample is neither an image nor ink.

        Example:
            >>> [[best]] = model.read_words([[c, a, t]])
        """
        return self.trained.read_words(words, count)

    def _predict(
        self, samples: Iterable[Any], pattern: str | None, words: Iterable[str] | None
    ) -> list[str]:
        self.trained.refuse_constraints(pattern, words)
        return self.trained.predict(samples)

    def _updated(
        self, samples: Iterable[Any], labels: Iterable[str], forgetting: float | None
    ) -> "CharacterRecogniser":
        # Training is imported late, so that recognition starts without YAML and kaldiio.
        from hwrkit.io.data_dir import in_memory
        from hwrkit.training.characters.updating import update_on

        return type(self)(update_on(self.trained, in_memory(samples, labels), forgetting))
