"""Bring an index up to date with some pages."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hwrkit.collection.index.store import PageKey, Stamp, Store, StoredLine
from hwrkit.collection.inputs import Input
from hwrkit.collection.jobs import read_page
from hwrkit.document.elements import Line
from hwrkit.document.geometry import box_of
from hwrkit.document.placing import word_polygons
from hwrkit.document.receipts import version_of
from hwrkit.errors import HwrkitError
from hwrkit.reading.pages import PageReader
from hwrkit.search.spotting.posteriorgram import INDEX_DEPTH, Posteriorgram, pack

log = logging.getLogger(__name__)


class Task(NamedTuple):
    """A page that is to be read into the index."""

    source: Input
    key: PageKey
    stamp: Stamp


def plan(
    store: Store,
    paths: Sequence[str],
    listed: Sequence[Input],
    own: Sequence[Input],
    settings: str,
    on_error: Callable[[Exception], None],
) -> list[Task]:
    """List the pages of `own` that are new or have changed, and remove those that are gone.

    `listed` is all that lies at `paths`, of which `own` is this job's share. `settings` stands for
    the model and all else that the reading depends on.
    """
    known = store.stamps()
    keys = {}
    is_whole = True
    for source in (each for each in listed if not each.is_ink):
        try:
            keys[source] = _keys_of(source)
        except (HwrkitError, OSError) as error:
            is_whole = False
            if source in own:
                on_error(error)
    roots = [Path(path).resolve() for path in paths]
    gone = known.keys() - {key for each in keys.values() for key in each}
    store.remove(
        key
        for key in gone
        if any(map(Path(key.file).is_relative_to, roots))
        and (is_whole or not os.path.exists(key.file))
    )
    tasks = []
    touched = {}
    done = 0
    digest_of = lru_cache(1)(_digest)
    for source in own:
        for key in keys.get(source, ()):
            old = known.get(key)
            try:
                status = f"{settings} {_status(source, key)}"
                if old and old.status == status:
                    stamp = old
                else:
                    stamp = Stamp(status, f"{settings} {digest_of(source)}")
            except (HwrkitError, OSError) as error:
                on_error(error)
                continue
            if old and old.digest == stamp.digest:
                done += 1
                if stamp != old:
                    touched[key] = stamp
            else:
                tasks.append(Task(source, key, stamp))
    store.restamp(touched)
    if done:
        log.info("%d pages are in the index already", done)
    return tasks


def lines_to_store(reader: PageReader, task: Task) -> list[StoredLine]:
    """Read a page. Lines that a person wrote or checked are kept as their texts."""
    reader = reader.with_depth(INDEX_DEPTH)
    (page,) = read_page(reader, task.source, task.key.number, trusts_people=True)
    return stored_lines(page.lines)


def stored_lines(lines: Iterable[Line]) -> list[StoredLine]:
    return [_stored(line) for line in lines if line.text]


def _stored(line: Line) -> StoredLine:
    posteriorgram = line.posteriorgram or Posteriorgram.of_text(line.text)
    words = np.hstack([posteriorgram.word_frames, [*map(box_of, word_polygons(line))]])
    return StoredLine(
        text=line.text,
        is_checked=line.is_checked,
        sureness=float(np.mean([word.confidence for word in line.words] or [line.confidence])),
        words=words.astype("<i4").tobytes(),
        entries=pack(posteriorgram.entries),
    )


def _keys_of(source: Input) -> list[PageKey]:
    home, member = source.image_file
    file, member = (home.given, member) if home.is_archive else (home.place(member), "")
    # The file itself may be a link, and then keeps its own name.
    path = Path(file).parent.resolve() / Path(file).name
    return [PageKey(str(path), member, number) for number in source.numbers]


def _status(source: Input, key: PageKey) -> str:
    files = [key.file, *([source.place] if source.is_layout and not key.member else [])]
    return " ".join(f"{each.st_size}@{each.st_mtime_ns}" for each in map(os.stat, files))


def _digest(source: Input) -> str:
    home, member = source.image_file
    return version_of(home.read(member) + (source.content() if source.is_layout else b""))
