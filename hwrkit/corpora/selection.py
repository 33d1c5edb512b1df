"""Keep only some of a corpus's records."""

import hashlib
import logging
import re
from collections.abc import Iterable, Iterator

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.samples import Record, as_matrix
from hwrkit.io.text import from_token, read_text
from hwrkit.text.normal_forms import composed

log = logging.getLogger(__name__)


def only_listed(records: Iterable[Record], path: StrPath) -> Iterator[Record]:
    """Keep the records whose labels a file lists.

    White space parts the labels, and U+5B89 stands for the character with that code.
    """
    wanted = set(map(_label, read_text(path).split()))
    found = set()
    if not wanted:
        raise HwrkitError(f"{path}: lists no labels. Write one on each line.")
    for record in records:
        if (label := composed(record.label or "")) in wanted:
            found.add(label)
            yield record
    if not found:
        raise HwrkitError(
            f"{path}: no sample has any of its labels, such as {min(wanted)}. "
            "Write one on each line, as the corpus spells it."
        )
    if missing := wanted - found:
        log.warning("%s: %d labels have no samples, such as %s", path, len(missing), min(missing))


def _label(word: str) -> str:
    code = re.fullmatch(r"[Uu]\+([0-9A-Fa-f]{4,5})", word)
    return chr(int(code[1], 16)) if code else composed(from_token(word))


def without_duplicates(records: Iterable[Record]) -> Iterator[Record]:
    """Drop each sample that equals an earlier one, whatever its label."""
    seen = set()
    dropped = 0
    for record in records:
        matrix = as_matrix(record.sample)
        digest = matrix.shape, hashlib.sha256(matrix.tobytes()).digest()
        dropped += digest in seen
        if digest not in seen:
            seen.add(digest)
            yield record
    log.info("dropped %d duplicates", dropped)
