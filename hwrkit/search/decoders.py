"""A model's beam searches, one for each of its languages, and the choice of one for some lines."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from hwrkit.errors import HwrkitError, suggest
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import map_in_threads
from hwrkit.lm.languages import LanguageChooser
from hwrkit.lm.line_language import LineLanguage
from hwrkit.lm.shapes import ShapeModel
from hwrkit.models.hmm.topology import Topology
from hwrkit.search.bidirectional import BidirectionalDecoder
from hwrkit.search.constraints import Constraint
from hwrkit.search.line_decoder import NOTHING, Hypothesis, LineDecoder
from hwrkit.search.options import LineSearch
from hwrkit.text.direction import Direction, has_right_to_left, logical_order

FIRST_PASS = LineSearch(beam=1.0, max_active=2, use_lm=False)  # whose text tells the language
# Where that text leaves a doubt, each of the likely languages reads the longest lines.
TRIAL = LineSearch(beam=5.0, max_active=12, lm_weight=1.0, character_bonus=3.0)
TRIAL_LINES = 24
ROUND_LINES = 6  # after so many, the worse half of the languages drops out
DECISIVE_LEAD = 60  # nats, at which the trial ends
# In nats for a character. The open collections of old hands are French, so a network that has
# learned from them reads a hard English hand with a French accent.
HEAD_STARTS = {"en": 0.25}
MIN_COLUMN_TEXTS = 3
COLUMN_LM_SHARE = 0.4  # of its usual weight


class Decoders:
    """Gives a `LineDecoder` by the code of its language. A model with only one has the code ""."""

    def __init__(
        self,
        topology: Topology,
        alphabet: Sequence[str],
        language: LineLanguage,
        options: LineSearch,
        direction: Direction,
        constraint: Constraint | None = None,
    ) -> None:
        known = ["auto", "none", *language.languages]
        if options.language not in known:
            raise HwrkitError(
                f"the model has no language {options.language}. {suggest(options.language, known)}"
            )
        self._topology = topology
        self._alphabet = alphabet
        self._language = language
        self._options = options
        self._direction = direction
        self._constraint = constraint
        self._is_bidirectional = has_right_to_left(alphabet)
        self._made: dict[str, LineDecoder] = {}
        self._trials: dict[str, LineDecoder] = {}

    def __getitem__(self, code: str) -> LineDecoder:
        if code not in self._made:
            self._made[code] = self._decoder(self._language.in_language(code), self._options)
        return self._made[code]

    def of_column(self, code: str, cells: Sequence[Array]) -> LineDecoder:
        """Set up the search for a table's column, from the (frames, units) scores of its lines.

        Cells are seldom prose, so the shapes of their first readings count for more than the
        language does.
        """
        if self._constraint or not self._options.has_language:
            return self[code]
        texts = [best.text for best in self._first_pass.decode_all(cells) if best.text]
        if len(texts) < MIN_COLUMN_TEXTS:
            return self[code]
        shapes = ShapeModel.of_texts(
            "".join(text[n] for n in logical_order(text, self._direction)) for text in texts
        )
        language = self._language.in_language(code)._replace(column=shapes)
        lm_weight = COLUMN_LM_SHARE * self._options.lm_weight
        return self._decoder(language, replace(self._options, lm_weight=lm_weight))

    def language_of(self, lines: Sequence[Array]) -> str:
        """Choose one language for some lines, from their (frames, units) scores."""
        if (fixed := self._fixed_language()) is not None:
            return fixed
        codes = self._likeliest([best.text for best in self._first_pass.decode_all(lines)])
        if len(codes) == 1:
            return codes[0]
        longest = sorted(lines, key=len, reverse=True)[:TRIAL_LINES]
        gains = dict.fromkeys(codes, 0.0)
        for first in range(0, len(longest), ROUND_LINES):
            forwards = longest[first : first + ROUND_LINES]
            backwards = [scores[::-1].copy() for scores in forwards]
            for code in codes:
                gains[code] += self._gain_over_chance(code, forwards, backwards)
            codes = sorted(codes, key=gains.__getitem__, reverse=True)[: max(len(codes) // 2, 2)]
            if gains[codes[0]] - gains[codes[1]] > DECISIVE_LEAD:
                break
        return codes[0]

    def language_of_texts(self, texts: Sequence[str]) -> str:
        """Choose one language for some texts. Symbols that the alphabet lacks are passed over."""
        if (fixed := self._fixed_language()) is not None:
            return fixed
        return self._likeliest(texts)[0]

    def decode_all(self, lines: Sequence[Array]) -> list[Hypothesis]:
        """Decode each line in its own language, on all threads. A blank line gives NOTHING."""

        def decode(scores: Array) -> Hypothesis:
            return self[self.language_of([scores])].decode(scores) if len(scores) > 1 else NOTHING

        return map_in_threads(decode, lines)

    def _decoder(self, language: LineLanguage, options: LineSearch) -> LineDecoder:
        parts = self._topology, self._alphabet, language, options, self._constraint
        if self._is_bidirectional:
            return BidirectionalDecoder(*parts, self._direction)
        return LineDecoder(*parts)

    def _fixed_language(self) -> str | None:
        if not (self._language.languages and self._options.has_language):
            return ""
        return None if self._options.language == "auto" else self._options.language

    def _likeliest(self, texts: Sequence[str]) -> list[str]:
        numbers = self._numbers
        symbols = [numbers[symbol] for symbol in " ".join(["", *texts]) if symbol in numbers]
        return self._chooser.likeliest(np.array(symbols, int))

    def _gain_over_chance(
        self, code: str, lines: Sequence[Array], turned: Sequence[Array]
    ) -> float:
        """Measure in nats how much better a language reads some lines forwards than backwards.

        A hard hand's letters are nonsense in any language, which a flat model minds least. That
        advantage is the same in both directions, so it cancels.
        """
        if code not in self._trials:
            language = LineLanguage(characters=self._language.languages[code])
            self._trials[code] = LineDecoder(self._topology, self._alphabet, language, TRIAL)
        forwards = self._trials[code].decode_all(lines)
        backwards = self._trials[code].decode_all(turned)
        gains = (
            forward.score - backward.score + HEAD_STARTS.get(code, 0) * len(forward.text)
            for forward, backward in zip(forwards, backwards, strict=True)
        )
        return sum(filter(math.isfinite, gains))

    @cached_property
    def _first_pass(self) -> LineDecoder:
        return LineDecoder(self._topology, self._alphabet, LineLanguage(), FIRST_PASS)

    @cached_property
    def _chooser(self) -> LanguageChooser:
        return LanguageChooser(self._language.languages, self._alphabet)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {symbol: number for number, symbol in enumerate(self._alphabet)}
