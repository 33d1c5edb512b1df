"""A character model for each of several languages, and the choice among them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array, Arrays, require, section, sections
from hwrkit.lm._likelihood import log_likelihood
from hwrkit.lm.automaton import Automaton

# In nats for a character:
MAX_COST = 5.0  # or else a few misread letters would give every text to the flattest model
CLOSE = 0.25
_CODE = re.compile("[a-z]{2,3}(-[A-Za-z0-9]{2,8})*")


class Languages(Mapping[str, Automaton]):
    """Automata by codes such as "fr". Each is unpacked when it is first asked for."""

    def __init__(self, packed: Mapping[str, Arrays] | None = None) -> None:
        self._packed = dict(sorted((packed or {}).items()))
        self._unpacked: dict[str, Automaton] = {}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        codes = {name.partition("/")[0] for name in arrays}
        require(all(map(_CODE.fullmatch, codes)), "a language's code is wrong")
        return cls({code: section(arrays, code) for code in codes})

    def arrays(self) -> Arrays:
        return sections(**self._packed)

    def with_model(self, code: str, automaton: Automaton) -> Self:
        """Add a language, or give it another model."""
        if not _CODE.fullmatch(code):
            raise HwrkitError(f"{code} is no language's code. Use one such as fr or pt-BR.")
        return type(self)({**self._packed, code: automaton.packed()})

    def __getitem__(self, code: str) -> Automaton:
        if code not in self._unpacked:
            self._unpacked[code] = Automaton.unpacked(self._packed[code])
        return self._unpacked[code]

    def __contains__(self, code: object) -> bool:
        return code in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)


class LanguageChooser:
    """Tells under which of the languages a text in one alphabet is likeliest."""

    def __init__(self, languages: Languages, alphabet: Sequence[str]) -> None:
        self._models = {code: (each, each.tokens_of(alphabet)) for code, each in languages.items()}

    def likeliest(self, symbols: Array) -> list[str]:
        """List the best language for a text, and then those that come close to it.

        `symbols` are indices into the alphabet.
        """
        scores = {
            code: log_likelihood(automaton, tokens[symbols], -MAX_COST)
            for code, (automaton, tokens) in self._models.items()
        }
        ranked = sorted(scores, key=scores.__getitem__, reverse=True)
        return [code for code in ranked if scores[code] >= scores[ranked[0]] - CLOSE * len(symbols)]
