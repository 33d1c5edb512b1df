"""ARPA files, whose tokens are characters."""

import gzip
import io
import lzma
import math
import os
import re
from collections import Counter
from collections.abc import Callable
from functools import partial

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath, atomic_write
from hwrkit.io.text import decode_text
from hwrkit.lm.ngrams import NEVER, Entry, Gram, NGrams

_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, mtime=0),
    ".xz": lzma.compress,
}


def write_arpa(model: NGrams, path: StrPath) -> None:
    """Write an ARPA file, which is compressed if its name ends in .gz or .xz."""
    # KenLM reads nothing below a bigram model, so a unigram model gets an empty second section.
    sizes = Counter(map(len, model.entries))
    orders = range(1, max(model.order, 2) + 1)
    lines = ["\\data\\", *(f"ngram {n}={sizes[n]}" for n in orders)]
    for n in orders:
        lines += ["", f"\\{n}-grams:"]
        lines += [
            f"{entry.probability:.7f}\t{' '.join(gram)}"
            + (f"\t{entry.backoff:.7f}" if entry.backoff else "")
            for gram, entry in model.entries.items()
            if len(gram) == n
        ]
    data = "\n".join([*lines, "", "\\end\\", ""]).encode()
    with atomic_write(path) as stream:
        stream.write(_PACKERS.get(os.path.splitext(path)[1], bytes)(data))


def read_arpa(path: StrPath) -> NGrams:
    """Read an ARPA file, plain or compressed.

    Refuses one whose counts or contexts do not add up.
    """
    source = Source(path)
    if not source.is_single_file:
        raise HwrkitError(f"{path}: is a folder or an archive. Give the ARPA file itself.")
    declared: dict[int, int] = {}
    entries: dict[Gram, Entry] = {}
    section = None  # 0 while in the counts
    for number, line in enumerate(
        io.StringIO(decode_text(source.read(source.members[0]), path)), 1
    ):
        line = line.strip(" \t\n")
        cause = None
        if section is None and line in ("iARPA", "qARPA"):
            raise HwrkitError(
                f"{path}: is IRSTLM's {line}, whose numbers are not ARPA's. "
                "Convert it with compile-lm --text=yes."
            )
        if section is None:
            section = 0 if line == "\\data\\" else None
        elif line == "\\end\\":
            return _checked(declared, entries, path)
        elif found := re.fullmatch(r"\\([1-9][0-9]{0,2})-grams:", line):
            section = int(found[1])
        elif not section and (
            found := re.fullmatch(r"ngram\s+([0-9]{1,3})\s*=\s*([0-9]{1,12})", line)
        ):
            declared[int(found[1])] = int(found[2])
        elif line:
            cause = (
                _add_entry(re.split(r"[ \t]+", line), section, entries)
                if section
                else "is not like 'ngram 1=26'"
            )
        if cause:
            raise HwrkitError(f"{path}, line {number}: {cause}. Correct it, or run train-lm again.")
    lacking = "\\data\\" if section is None else "\\end\\"
    raise HwrkitError(
        f"{path}: has no {lacking} line, so it is cut off or not ARPA. Run train-lm again."
    )


def _add_entry(fields: list[str], length: int, entries: dict[Gram, Entry]) -> str | None:
    """Add one row's n-gram. Returns what is wrong, if anything is."""
    gram = tuple(fields[1 : length + 1])
    try:
        numbers = [max(float(word), NEVER) for word in (fields[0], *fields[length + 1 :])]
    except ValueError:
        numbers = [math.nan]
    if len(gram) < length or len(numbers) > 2 or not (numbers[0] <= 0 and numbers[-1] <= -NEVER):
        return f"is not a log probability, {length} tokens and perhaps a back-off weight"
    if gram in entries:
        return "repeats an n-gram"
    if length > 1 and not (gram[:-1] in entries and gram[-1:] in entries):
        return "has a context or a token that the lower orders lack"
    entries[gram] = Entry(*numbers)
    return None


def _checked(declared: dict[int, int], entries: dict[Gram, Entry], path: StrPath) -> NGrams:
    found = Counter(map(len, entries))
    for length in sorted({1, *declared, *found}):
        if found[length] != declared.get(length) or not found[1]:
            raise HwrkitError(
                f"{path}: declares {declared.get(length, 0)} {length}-grams and holds "
                f"{found[length]}. "
                "Correct it, or run train-lm again."
            )
    return NGrams(max(found), entries)
