"""Work on many files side by side, where a bad one must not stop the others."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from hwrkit.errors import HwrkitError

T = TypeVar("T")
R = TypeVar("R")

_ITEMS_FOR_A_PROCESS = 2  # with fewer, starting it takes longer than it saves


def silence_decoders() -> None:
    """Hide Pillow's warnings about odd tags and large images, which we check for ourselves.

    The filters belong to the whole process, so only our own programs may call this.
    """
    warnings.filterwarnings("ignore", module=r"PIL\.")


def outcomes(work: Callable[[T], R], items: Sequence[T], cores: int) -> Iterator[R | Exception]:
    """Yield each item's result, or its error of bad input, in order. `work` must pickle."""
    workers = min(cores, len(items) // _ITEMS_FOR_A_PROCESS)
    if workers < 2:
        yield from map(partial(_attempt, work), items)
        return
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    # A forked process would hang in OpenMP.
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _start_worker)
    try:
        yield from pool.map(partial(_attempt, work), items)
    except BrokenProcessPool:
        raise HwrkitError(
            "a worker was killed, perhaps for lack of memory. Run it again with --threads=1."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _attempt(work: Callable[[T], R], item: T) -> R | Exception:
    try:
        return work(item)
    except (HwrkitError, OSError) as error:
        return error


def _start_worker() -> None:
    import signal
    import threading
    from multiprocessing import parent_process

    def end_with_parent() -> None:
        parent = parent_process()
        assert parent
        parent.join()
        os._exit(1)

    os.environ["OMP_NUM_THREADS"] = "1"
    silence_decoders()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=end_with_parent, daemon=True).start()
