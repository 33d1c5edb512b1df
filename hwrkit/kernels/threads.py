"""How many threads the kernels use.

Their results never depend on it. Only a network's training may, by the order of PyTorch's sums.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

MAX_THREADS = 256


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """Count the threads to use: OMP_NUM_THREADS, which `--threads` and the job runner set, or else
    every core.
    """
    setting = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0]
    wanted = int(setting) if setting.isdecimal() else 0
    return min(wanted or core_count(), MAX_THREADS)


@contextmanager
def meanwhile(work: Callable[[], None]) -> Iterator[None]:
    """Do NumPy's serial `work` beside a block of kernels, so that no core waits for it."""
    if thread_count() == 1:
        work()
        yield
        return
    with ThreadPoolExecutor(1) as helper:
        result = helper.submit(work)
        yield
        result.result()


def map_in_threads(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Apply `work` to each item on all threads. It suits work in kernels, which release the GIL."""
    if len(items) < 2 or (threads := min(thread_count(), len(items))) < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
