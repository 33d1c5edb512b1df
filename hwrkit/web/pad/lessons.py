"""What the pad has been taught, and the JSON Lines that keep it."""

import json
import os
from contextlib import suppress
from typing import NamedTuple

from hwrkit.corpora.json_lines import format_line
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import locked, write_text
from hwrkit.io.samples import Ink
from hwrkit.io.text import read_text


class Lesson(NamedTuple):
    name: str
    ink: Ink
    label: str


class Lessons:
    """Those of one sort, by their names. In the file, a row of theirs has the key SORT-NAME."""

    def __init__(self, path: str | None, sort: str) -> None:
        self.path = path
        self._prefix = f"{sort}-"
        if "".join(rows := self._rows()).lstrip()[:1] not in "{":
            raise HwrkitError(f"{path}: is not JSON Lines of ink. Name a new file.")
        self.by_name = {each.name: each for each in map(self._parsed, rows) if each}

    def put(self, lesson: Lesson) -> None:
        self._replace(
            lesson.name, format_line(lesson.ink, lesson.label, self._prefix + lesson.name)
        )
        self.by_name[lesson.name] = lesson

    def remove(self, name: str) -> None:
        self._replace(name, "")
        del self.by_name[name]

    def _replace(self, name: str, row: str) -> None:
        if self.path:
            with locked(self.path):  # against another pad
                key = json.dumps(self._prefix + name)
                kept = (each for each in self._rows() if key not in each or not self._parsed(each))
                write_text(self.path, "".join(f"{each}\n" for each in kept) + row)

    def _rows(self) -> list[str]:
        is_there = self.path and os.path.exists(self.path)
        return (
            [*filter(str.strip, read_text(self.path).split("\n"))] if self.path and is_there else []
        )

    def _parsed(self, row: str) -> Lesson | None:
        """Parse a row that a pad wrote. Others stay in the file, and teach it nothing."""
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            fields = json.loads(row)
            if fields["key"].startswith(self._prefix):
                ink = Ink(fields["strokes"], fields.get("box"))
                return Lesson(fields["key"].removeprefix(self._prefix), ink, str(fields["label"]))
        return None
