"""Progress on stderr: a bar on a terminal, an occasional line in a log."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
log = logging.getLogger(__name__)

SECONDS_BETWEEN_LINES = 5.0


def progress(
    items: Iterable[T], what: str, total: int | None = None, logs: bool = True
) -> Iterator[T]:
    """Yield `items`. Silent unless logging is at INFO, so library calls print nothing.

    Without `logs` there is only the bar, for work that writes its own lines.
    """
    if log.isEnabledFor(logging.INFO) and sys.stderr.isatty():
        from tqdm import tqdm

        yield from tqdm(items, desc=what, total=total, leave=False, delay=1, unit="")
        return
    last_line = time.monotonic()
    for done, item in enumerate(items):
        if logs and time.monotonic() - last_line > SECONDS_BETWEEN_LINES:
            log.info("%s: %d%s", what, done, f" of {total}" if total else "")
            last_line = time.monotonic()
        yield item
