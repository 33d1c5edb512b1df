"""Choose parts of a data directory. A choice depends only on the keys and the seed."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, groupby, pairwise

from hwrkit.io.data_dir import DataDir

# With fewer writers, holding one out costs more training data than it is worth.
MIN_WRITERS_TO_HOLD_OUT = 10
LONG_STRETCH = 18  # characters, which two lines seldom share by chance


def shuffled(names: Iterable[str], seed: int) -> list[str]:
    """Shuffle names, in an order that adding or removing other names does not change."""
    return sorted(names, key=lambda name: hashlib.sha256(f"{seed} {name}".encode()).digest())


def split_evenly(data: DataDir, parts: int) -> list[DataDir]:
    """Split into consecutive runs of keys.

    They are fewer than `parts` only when there are fewer samples or words.
    """
    words = data.words
    groups = [list(keys) for _, keys in groupby(sorted(data.keys), lambda key: words.get(key, key))]
    return _in_parts(data, groups, parts)


def split_by_label(data: DataDir, parts: int) -> list[DataDir]:
    """Split into equal parts with as few labels each as can be, so that their statistics hardly
    overlap.
    """
    labels = data.labels()
    keys = sorted(data.keys, key=lambda key: (labels[key], key))
    return _in_parts(data, [[key] for key in keys], parts)


def _in_parts(data: DataDir, groups: list[list[str]], parts: int) -> list[DataDir]:
    data = replace(data, lm_text="")  # which no job reads
    parts = min(parts, len(groups))
    edges = [len(groups) * part // parts for part in range(parts + 1)]
    return [data.subset(chain.from_iterable(groups[start:end])) for start, end in pairwise(edges)]


def keys_by_class(data: DataDir, seed: int) -> list[list[str]]:
    """List the keys of each label, in random order."""
    labels = data.labels()
    keys_of = defaultdict(list)
    for key in shuffled(data.keys, seed):
        keys_of[labels[key]].append(key)
    return list(keys_of.values())


def choose_per_class(data: DataDir, count: int, seed: int) -> list[str]:
    """Choose up to `count` random keys of each label."""
    return [key for keys in keys_by_class(data, seed) for key in keys[:count]]


def in_blocks(data: DataDir, per_class: int, seed: int) -> list[DataDir]:
    """Split into random parts with up to `per_class` samples of each label."""
    labels = data.labels()
    seen = Counter[str]()
    blocks = defaultdict(list)
    for key in shuffled(data.keys, seed):
        blocks[seen[labels[key]] // per_class].append(key)
        seen[labels[key]] += 1
    return [data.subset(keys) for keys in blocks.values()]


def choose_held_out(
    data: DataDir, fraction: float, seed: int, min_writers: int = MIN_WRITERS_TO_HOLD_OUT
) -> list[str]:
    """Choose about `fraction` of the keys, as whole writers where there are enough of them.

    No class gives more than half of its samples, so a tiny data set may give none.
    """
    # Transcripts and layouts hardly recur, so they count as one class.
    labels = dict.fromkeys(data.keys, "") if data.has_lines or data.has_layouts else data.labels()
    writers = data.writers
    by_writer = len(set(writers.values())) >= min_writers
    groups = defaultdict(list)
    for key in data.keys:
        groups[writers[key] if by_writer else key].append(key)
    spare = {label: count // 2 for label, count in Counter(labels.values()).items()}
    chosen: list[str] = []
    for group in shuffled(groups, seed):
        if len(chosen) >= fraction * len(data):
            break
        needed = Counter(labels[key] for key in groups[group])
        if all(count <= spare[label] for label, count in needed.items()):
            chosen += groups[group]
            for label, count in needed.items():
                spare[label] -= count
    return chosen


def choose_unseen(data: DataDir, other: DataDir) -> list[str]:
    """Choose the keys whose transcripts share no long stretch with those of `other`.

    Writers often copy the same texts. A language model would know those lines by heart, and be
    trusted too much if it were tuned on them.
    """
    own = {key: _stretches(text) for key, text in data.transcripts().items()}
    # Only the stretches of `data` are held, since `other` may be a thousand times as large.
    unseen = {stretch for stretches in own.values() for stretch in stretches}
    for text in other.transcripts().values():
        unseen.difference_update(_stretches(text))
    return [key for key, stretches in own.items() if unseen.issuperset(stretches)]


def _stretches(text: str) -> list[str]:
    return [text[start : start + LONG_STRETCH] for start in range(len(text) - LONG_STRETCH + 1)]


def partition(data: DataDir, chosen: Iterable[str]) -> tuple[DataDir, DataDir]:
    """Split into the chosen samples, and the rest."""
    keys = set(chosen)
    return data.subset(keys), data.subset(set(data.keys) - keys)
