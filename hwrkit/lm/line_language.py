"""The language models that a model for lines holds, and the section of a config that makes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple, Self

from hwrkit.config.options import Between
from hwrkit.kernels.arrays import Arrays, section, sections
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.lm.languages import Languages
from hwrkit.lm.shapes import ShapeModel
from hwrkit.lm.word_model import WordModel


@dataclass(frozen=True)
class LanguageOptions:
    """The `language` section. An order of 0 means no such model."""

    order: Annotated[int, Between(0, 20)] = 7
    max_ngrams: Annotated[int, Between(100, 10**9)] = 600_000
    word_order: Annotated[int, Between(0, 5)] = 0
    max_word_ngrams: Annotated[int, Between(100, 10**9)] = 300_000


class LineLanguage(NamedTuple):
    """The language models of a model for lines.

    Each may be missing. The search adds up their log probabilities, with a weight for each.
    """

    characters: Automaton | None = None
    adapted: Automaton | None = None  # of the transcripts that the model was last fine-tuned on
    words: WordModel | None = None
    languages: Languages = Languages()  # one of which stands in for `characters`
    column: ShapeModel | None = None  # of the table's column that is being read; never stored

    @classmethod
    def estimate(cls, sentences: Sequence[str], options: LanguageOptions) -> Self:
        characters = words = None
        if options.order:
            tokens = Sentences.of_characters(sentences)
            characters = estimate(tokens, options.order, options.max_ngrams).automaton()
        if options.word_order:
            words = WordModel.estimate(sentences, options.word_order, options.max_word_ngrams)
        # Rounded as its file is, so that saving a model changes nothing.
        return cls.from_arrays(cls(characters, None, words).arrays())

    @property
    def has_characters(self) -> bool:
        """Whether it has a general character model, for one language or for each of several."""
        return bool(self.characters or self.languages)

    def in_language(self, code: str) -> Self:
        """Make one of its `languages` the `characters`. An empty code changes nothing."""
        return self._replace(characters=self.languages[code]) if code else self

    def arrays(self) -> Arrays:
        return sections(
            characters=self.characters.packed() if self.characters else {},
            adapted=self.adapted.packed() if self.adapted else {},
            words=self.words.arrays() if self.words else {},
            languages=self.languages.arrays(),
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        characters, adapted, words, languages = (
            section(arrays, name) for name in ("characters", "adapted", "words", "languages")
        )
        return cls(
            Automaton.unpacked(characters) if characters else None,
            Automaton.unpacked(adapted) if adapted else None,
            WordModel.from_arrays(words) if words else None,
            Languages.from_arrays(languages),
        )
