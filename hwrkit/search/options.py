"""The `search` section of a config."""

from dataclasses import dataclass
from typing import Annotated, Literal

from hwrkit.config.options import Between


@dataclass(frozen=True)
class Search:
    """How letters become words."""

    rule: Literal["beam", "greedy", "none"] = "beam"
    beam: Annotated[int, Between(1, 1_000_000)] = 32
    lm_weight: Annotated[float, Between(0, 100)] = 1.0
    greedy_weight: Annotated[float, Between(0, 100)] = 0.5
    word_list: bool = True
