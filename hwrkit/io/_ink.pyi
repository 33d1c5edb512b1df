from collections.abc import Iterable
from typing import Any

from hwrkit.kernels.arrays import Array

MAX_POINTS: int

class Ink:
    points: Array
    box: tuple[float, float] | None
    nbytes: int
    def __init__(self, strokes: Iterable[Any], box: Any = None) -> None: ...
    @staticmethod
    def from_points(points: Array, box: Any = None) -> Ink: ...
    @property
    def strokes(self) -> list[Array]: ...

def pack_strokes(samples: list[Any]) -> tuple[Array, Array] | None: ...
