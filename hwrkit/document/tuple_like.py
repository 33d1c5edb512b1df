"""Let a dataclass stand where a release had a named tuple."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, Self


class TupleLike:
    """Unpacks and indexes as the tuple of its `_fields`, which users' scripts may rely on."""

    _fields: ClassVar[tuple[str, ...]]

    def __iter__(self) -> Iterator[Any]:
        return (getattr(self, name) for name in self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getitem__(self, index: int | slice) -> Any:
        return tuple(self)[index]

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True))

    def _replace(self, **changes: object) -> Self:
        return replace(self, **changes)  # type: ignore[type-var]
