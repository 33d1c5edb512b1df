"""What the programs that work on many pages share."""

import logging
import os
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Self, TypeVar

from hwrkit.cli.arguments import page_reader
from hwrkit.collection.results import Results, Target
from hwrkit.errors import HwrkitError, explain
from hwrkit.kernels.threads import thread_count
from hwrkit.reading.pages import PageReader
from hwrkit.runners.processes import outcomes
from hwrkit.runners.progress import progress

log = logging.getLogger(__name__)

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class ReaderSettings:
    """The options that make a `PageReader`. They pickle, and each process makes the reader once."""

    program: str
    model: str
    set: tuple[str, ...]
    segmenter: str | None
    rotate: str
    language: str | None
    min_confidence: float = 0.0
    discard_corrections: bool = False
    pattern: str | None = None
    words: str | None = None
    # Each run has its own, so that no cache holds files that have changed since.
    run_id: bytes = field(default_factory=lambda: os.urandom(8))

    @classmethod
    def of(cls, args: Namespace, program: str) -> Self:
        given = {each.name: getattr(args, each.name) for each in fields(cls) if each.name in args}
        given.update(program=program, set=tuple(args.set))
        settings = cls(**given)
        _opened(settings)  # so that a bad model is refused once
        return settings

    @property
    def reader(self) -> PageReader:
        return _opened(self)


@lru_cache(1)
def _opened(settings: ReaderSettings) -> PageReader:
    reader = page_reader(Namespace(**vars(settings)), settings.program)
    keeps_checked = not settings.discard_corrections
    return replace(reader, min_confidence=settings.min_confidence, keeps_checked=keeps_checked)


class Tally:
    """Names each bad page at once, and fails the run at its end. A lone one is the run's error."""

    def __init__(self, pages: int = 0) -> None:
        self.pages = pages
        self._errors: list[Exception] = []
        self._named = 0

    def fail(self, error: Exception) -> None:
        self._errors.append(error)
        if self.pages > 1:
            self._name_errors()

    @contextmanager
    def trying(self) -> Iterator[None]:
        try:
            yield
        except (HwrkitError, OSError) as error:
            self.fail(error)

    def results(self, work: Callable[[T], R], pages: Sequence[T]) -> Iterator[R | None]:
        """Yield each page's result, or None if it is bad."""
        for outcome in progress(outcomes(work, pages, thread_count()), "pages", len(pages)):
            if isinstance(outcome, Exception):
                self.fail(outcome)
            yield None if isinstance(outcome, Exception) else outcome

    def finish(self) -> None:
        if self._errors and self.pages <= 1:
            raise self._errors[0]
        if self._errors:
            self._name_errors()
            raise HwrkitError(f"{len(self._errors)} of {self.pages} pages failed. See above.")

    def _name_errors(self) -> None:
        for error in self._errors[self._named :]:
            log.error("%s", explain(error))
        self._named = len(self._errors)


def part_of(items: list[T], part: str | None) -> list[T]:
    """Take the share of one job, which `--part` names as I/N."""
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", part or "1/1")
    if not found or not 0 < int(found[1]) <= int(found[2]):
        raise HwrkitError(f"--part is {part}. Give a job and the number of jobs, as in 2/8.")
    return items[int(found[1]) - 1 :: int(found[2])]


def still_to_do(
    targets: list[Target], results: Results, named: list[str], tally: Tally
) -> list[Target]:
    """Leave out the results that are done. Those whose places are taken fail."""
    for path, count in Counter(map(results.path_of, targets)).most_common(1):
        if count > 1:
            raise HwrkitError(f"{path}: two inputs have this name. Give their common folder.")
    left = []
    done = 0
    for target in targets:
        path, place = results.path_of(target), target.source.place
        # In a folder, a file that is its own target is one that an earlier run wrote.
        if place in named and path.resolve() == Path(place).resolve() and not results.overwrites:
            raise HwrkitError(f"{path}: is the input itself. Give --output another folder.")
        with tally.trying():
            if results.is_to_do(target):
                left.append(target)
            else:
                done += 1
    if done:
        log.info("%d are done already; --overwrite reads them again", done)
    return left
