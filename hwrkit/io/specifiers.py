"""Kaldi's names for tables, such as `ark:-`, `scp,p:feats.scp` and `ark,scp:a.ark,a.scp`."""

import re
from typing import NamedTuple

from hwrkit.errors import HwrkitError, suggest

# Sorted, called-sorted, once and background only tune Kaldi's readers; ours always stream.
_OPTIONS = ("b", "t", "f", "s", "cs", "o", "p", "bg")
_KNOWN = ("ark", "scp", *_OPTIONS, *(f"n{option}" for option in _OPTIONS))


class ReadSpecifier(NamedTuple):
    """Kaldi's `ark:X` or `scp:X`. `permissive` is its option p."""

    name: str
    is_script: bool
    permissive: bool


class WriteSpecifier(NamedTuple):
    """Kaldi's `ark:X`, `ark,t:X` or `ark,scp:A,B`."""

    archive: str
    script: str | None
    text: bool
    flush: bool


def is_specifier(text: str) -> bool:
    """Tell whether `text` names a table, as `ark:-` does, and not a plain path."""
    return re.match(r"(\w+,)*(ark|scp)(,\w+)*:", text) is not None


def parse_rspecifier(text: str) -> ReadSpecifier:
    kinds, flags, name = _split(text, "ark:FILE or scp:FILE")
    if len(kinds) != 1:
        raise HwrkitError(f"{text}: a table is read from one place. Use ark:FILE or scp:FILE.")
    return ReadSpecifier(name, kinds == ["scp"], "p" in flags)


def parse_wspecifier(text: str) -> WriteSpecifier:
    forms = "ark:FILE, ark,t:FILE or ark,scp:ARCHIVE,SCRIPT"
    kinds, flags, name = _split(text, forms)
    archive, _, script = name.partition(",")
    if kinds == ["ark"]:
        return WriteSpecifier(name, None, "t" in flags, "f" in flags)
    if kinds == ["ark", "scp"] and archive and script and archive != script:
        return WriteSpecifier(archive, script, "t" in flags, "f" in flags)
    raise HwrkitError(f"{text}: not a table that can be written. Use {forms}.")


def _split(text: str, forms: str) -> tuple[list[str], set[str], str]:
    prefix, _, name = text.partition(":")
    if not name or not is_specifier(text):
        raise HwrkitError(f"{text}: not the name of a table. Use {forms}.")
    kinds = []
    flags = set()
    for word in prefix.split(","):
        if word not in _KNOWN:
            raise HwrkitError(f"{text}: unknown option {word}. {suggest(word, _KNOWN)}")
        if word in ("ark", "scp"):
            kinds.append(word)
        elif word == "b":
            flags.discard("t")
        elif word in _OPTIONS:
            flags.add(word)
        else:
            flags.discard(word[1:])
    return kinds, flags, name
