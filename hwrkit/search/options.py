"""The `search` section of a config."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

from hwrkit.config.options import Between


@dataclass(frozen=True)
class Search:
    """How letters become words."""

    rule: Literal["beam", "greedy", "none"] = "beam"
    beam: Annotated[int, Between(1, 1_000_000)] = 32
    lm_weight: Annotated[float, Between(0, 100)] = 1.0
    greedy_weight: Annotated[float, Between(0, 100)] = 0.5
    word_list: bool = True


_Weight = Annotated[float, Between(0, 10)]


@dataclass(frozen=True)
class LineSearch:
    """How frames become text. Scores are in nats. Calibration tunes the keys after `use_lm`."""

    beam: Annotated[float, Between(0.1, 1000)] = 10.0
    max_active: Annotated[int, Between(1, 100_000)] = 200
    language: str = "auto"
    use_lm: bool = True
    lm_weight: _Weight = 0.5
    character_bonus: Annotated[float, Between(-20, 20)] = 0.75
    adapted_lm_weight: _Weight = 0.25
    word_weight: _Weight = 0.125
    unknown_word_penalty: Annotated[float, Between(0, 100)] = 0.5

    @property
    def has_language(self) -> bool:
        """Whether the language models take part."""
        return self.use_lm and self.language != "none"

    def without_language(self) -> Self:
        """Drop the insertion bonus, which only makes up for what the language model charges."""
        return replace(self, character_bonus=0)
