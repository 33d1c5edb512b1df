"""Parse a regular expression into a tree.

This finds only its structure. `re` has checked it before, and decides which characters each class
or escape takes, so a pattern means just what it does to `re.fullmatch`.
"""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from hwrkit.errors import HwrkitError

_FLAGS = {"a": re.A, "i": re.I, "m": re.M, "s": re.S, "u": re.U, "x": re.X}
_ONE_CHARACTER = re.compile(
    r"""
    \[ \^? \]? (?: \\. | [^\]\\] )* \]
    | \\ (?: x\w{2} | u\w{4} | U\w{8} | N\{.*?\} | 0[0-7]{0,2} | [0-7]{3} | [^1-9bB] )
    | [^\\(]
    """,
    re.VERBOSE | re.DOTALL,
)
_ANCHOR = re.compile(r"(\^|\\A)|\$|\\[Zz]")
_GROUP = re.compile(r"\((?:\?P<\w+>|\?([a-z]*)(?:-([a-z]+))?:|(?!\?))")
_GLOBAL_FLAGS = re.compile(r"\(\?[a-z]+\)")
_REPEAT = re.compile(r"[*+?]|\{(?:([0-9]+)|([0-9]*),([0-9]*))\}")
_SIGNS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_COMMENTS = re.compile(r"(?:\(\?#(?:\\.|[^)\\])*\))*", re.DOTALL)
_VERBOSE_COMMENTS = re.compile(r"(?:\(\?#(?:\\.|[^)\\])*\)|[ \t\n\r\f\v]|#[^\n]*)*", re.DOTALL)
_UNSUPPORTED = (
    "the pattern holds a back reference, a look-around, a word boundary or an atomic part, which "
    "the search cannot follow. Write it without."
)


class OneOf(NamedTuple):
    """One character, for which `matches` is true."""

    matches: Callable[[str], object]


class Anchor(NamedTuple):
    side: Literal["start", "end"]


class Repeat(NamedTuple):
    item: "Item"
    least: int
    most: int | None  # None is no limit


class Choice(NamedTuple):
    """Any one of its branches, each of which is some items in a row."""

    branches: "list[list[Item]]"


Item: TypeAlias = OneOf | Anchor | Repeat | Choice


def parse(pattern: str) -> Choice:
    """Parse a pattern. Raises what `re.compile` does if it is not valid."""
    return _Parser(pattern).choice(re.compile(pattern).flags)


class _Parser:
    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._place = 0

    def choice(self, flags: int) -> Choice:
        """Parse up to the bracket that closes the group, and take that too."""
        branches: list[list[Item]] = [[]]
        while True:
            self._take(_VERBOSE_COMMENTS if flags & re.VERBOSE else _COMMENTS)
            if self._place == len(self._pattern) or self._take(r"\)"):
                return Choice(branches)
            if self._take(r"\|"):
                branches.append([])
            elif found := self._take(_REPEAT):
                branches[-1][-1] = self._repeat(branches[-1][-1], found)
            elif not self._take(_GLOBAL_FLAGS):  # which `flags` has already
                branches[-1].append(self._item(flags))

    def _item(self, flags: int) -> Item:
        if found := self._take(_ANCHOR):
            return Anchor("start" if found[1] else "end")
        if found := self._take(_GROUP):
            added, removed = (sum({_FLAGS[name] for name in part or ""}) for part in found.groups())
            if added & (re.ASCII | re.UNICODE):  # each of which replaces the other
                flags &= ~(re.ASCII | re.UNICODE)
            return self.choice((flags | added) & ~removed)
        if found := self._take(_ONE_CHARACTER):
            return OneOf(re.compile(found[0], flags).fullmatch)
        raise HwrkitError(_UNSUPPORTED)

    def _repeat(self, item: Item, found: re.Match[str]) -> Repeat:
        if self._take(r"\+"):
            raise HwrkitError(_UNSUPPORTED)
        self._take(r"\?")  # a lazy repeat takes the same whole texts
        if found[0] in _SIGNS:
            return Repeat(item, *_SIGNS[found[0]])
        exact, least, most = found.groups()
        if exact:
            return Repeat(item, int(exact), int(exact))
        return Repeat(item, int(least or 0), int(most) if most else None)

    def _take(self, token: str | re.Pattern[str]) -> re.Match[str] | None:
        """Go past the token, if it comes next."""
        if found := re.compile(token).match(self._pattern, self._place):
            self._place = found.end()
        return found
