"""Tell the files that hwrkit wrote from people's, and whether anyone has changed them since.

Each result has a small receipt in the hidden folder `.hwrkit` beside it. The results of f0b34fc
have none, and copies may have lost theirs, but most formats also bear a mark.
"""

import hashlib
import json
import posixpath
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from hwrkit.io.atomic import write_text

VERSION = 1
FOLDER = ".hwrkit"
SUFFIX = ".receipt"
_MARKS = re.compile(
    rb'<Page ID="page" PHYSICAL_IMG_NR=|<Creator>hwrkit |"ocr-system" content="hwrkit '
    rb'|^\{"version": 1, "source": |/BaseFont /Invisible /Encoding'
)
_MARKED_BYTES = 1 << 17  # within which a mark lies


class Receipt(NamedTuple):
    stem: str  # that the results of its input share, without folders
    image: str  # the name of the file that was read
    versions: tuple[str, ...] = ()  # its digest, and while it is being replaced the former one
    is_whole: bool = True  # not if a page of it could not be read
    is_proofread: bool = False  # so that its lines are a person's, even if none is checked

    @classmethod
    def parse(cls, content: bytes) -> Self | None:
        """Parse a receipt. A damaged one counts as none, which protects its file."""
        with suppress(ValueError, KeyError, TypeError):
            fields = json.loads(content)
            versions = tuple(map(str, fields["versions"]))
            flags = fields["is_whole"], bool(fields.get("is_proofread"))
            return cls(str(fields["stem"]), str(fields["image"]), versions, *flags)
        return None

    @classmethod
    def of(cls, path: Path) -> Self | None:
        with suppress(OSError):
            return cls.parse(Path(receipt_name(path.as_posix())).read_bytes())
        return None

    def write_for(self, path: Path) -> None:
        write_text(
            receipt_name(path.as_posix()), json.dumps({"version": VERSION, **self._asdict()})
        )

    def covers(self, content: bytes) -> bool:
        """Tell whether this is what hwrkit wrote."""
        return version_of(content) in self.versions


def receipt_name(name: str) -> str:
    folder, base = posixpath.split(name)
    return posixpath.join(folder, FOLDER, base + SUFFIX)


def receipts_in(folder: Path) -> list[Receipt]:
    """List the receipts of the results that a folder still has."""
    names = (path.name.removesuffix(SUFFIX) for path in (folder / FOLDER).glob(f"*{SUFFIX}"))
    found = (Receipt.of(folder / name) for name in sorted(names) if (folder / name).exists())
    return [receipt for receipt in found if receipt]


def version_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def bears_our_mark(content: bytes) -> bool:
    """Tell whether hwrkit made a file from nothing, and did not only fill in someone's."""
    return bool(_MARKS.search(content, 0, _MARKED_BYTES))
