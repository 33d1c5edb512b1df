"""Word, character and sentence error rates, as Kaldi's compute-wer prints them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from rapidfuzz.distance import Levenshtein

from hwrkit.io.text import from_token
from hwrkit.text.normal_forms import tidy_text


class Edits(NamedTuple):
    """The errors that are neither insertions nor deletions are substitutions."""

    errors: int = 0
    insertions: int = 0
    deletions: int = 0

    def plus(self, errors: int, insertions: int = 0, deletions: int = 0) -> "Edits":
        return Edits(self.errors + errors, self.insertions + insertions, self.deletions + deletions)


def edit_distance(reference: Sequence[str], hypothesis: Sequence[str]) -> Edits:
    """Count the edits of the alignment with the fewest errors, and among those the most
    substitutions.
    """
    # An insertion or deletion costs 1 more than a substitution, which never adds up to an error.
    cost = len(reference) + len(hypothesis) + 1
    distance = Levenshtein.distance(reference, hypothesis, weights=(cost + 1, cost + 1, cost))
    errors, indels = divmod(distance, cost)
    insertions = (indels + len(hypothesis) - len(reference)) // 2
    return Edits(errors, insertions, indels - insertions)


@dataclass(frozen=True)
class ErrorRates:
    """Prints as Kaldi's three lines. `missing` counts the keys without a hypothesis."""

    edits: Edits
    words: int
    sentences: int
    wrong_sentences: int
    missing: int
    name: str = "WER"

    @classmethod
    def measure(
        cls,
        references: Mapping[str, str],
        hypotheses: Mapping[str, str],
        by_character: bool = False,
    ) -> Self:
        """Compare the values of two text tables. A missing hypothesis counts as an empty one."""
        split = _characters if by_character else str.split
        edits = Edits()
        words = 0
        wrong = 0
        for key, reference in references.items():
            found = edit_distance(split(reference), split(hypotheses.get(key, "")))
            edits = edits.plus(*found)
            words += len(split(reference))
            wrong += found.errors > 0 or key not in hypotheses
        missing = len(references.keys() - hypotheses.keys())
        return cls(edits, words, len(references), wrong, missing, "CER" if by_character else "WER")

    def __str__(self) -> str:
        errors, insertions, deletions = self.edits
        wrong = self.wrong_sentences
        sentences = self.sentences
        return (
            f"%{self.name} {100 * errors / self.words:.2f} [ {errors} / {self.words}, "
            f"{insertions} ins, {deletions} del, {errors - insertions - deletions} sub ]\n"
            f"%SER {100 * wrong / sentences:.2f} [ {wrong} / {sentences} ]\n"
            f"Scored {sentences} sentences, {self.missing} not present in hyp."
        )


def _characters(words: str) -> Sequence[str]:
    return tidy_text(from_token(words))
