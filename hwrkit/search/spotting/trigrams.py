"""The runs of three symbols that a line may hold, by which an index picks the lines to match.

A trigram is one number, with its first symbol in the highest bits.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.search.spotting.posteriorgram import A_WALL, BLANK, SPACE, STEPS, WALL, count_frames
from hwrkit.text.search_form import WILDCARD

PATHS = 32  # that are drawn through the frames
MIN_PATHS = 2  # that must spell a trigram
TEMPERATURE = 1.3  # since a network is too sure of a strange hand
_BITS = 21  # of a code point


def likely_trigrams(lines: Sequence[Array]) -> Array:
    """Draw random paths through the posteriorgrams of a page's lines, and count what they spell.

    Returns (n, 3): a trigram, its line, and its paths. A split word belongs to its first line.
    """
    entries = np.vstack([A_WALL, *lines])
    line_of_frame = np.repeat([0, *range(len(lines))], [1, *map(count_frames, lines)])
    chances = np.exp(entries[:, 1] / (-STEPS * TEMPERATURE))
    bounds = np.append(0, np.cumsum(chances))
    edges = bounds[np.append(np.flatnonzero(entries[:, 1] == 0), len(entries))]
    draws = np.random.default_rng(0).random((len(edges) - 1, PATHS))
    drawn = np.searchsorted(bounds[1:-1], edges[:-1, None] + draws * np.diff(edges)[:, None])
    symbols = entries[drawn.T.ravel(), 0].astype(np.int64)
    owners = np.tile(line_of_frame, PATHS)
    symbols[symbols == WALL] = SPACE
    for is_dropped in (_repeats, lambda each: each == BLANK, _repeated_spaces):
        is_kept = ~is_dropped(symbols)
        symbols, owners = symbols[is_kept], owners[is_kept]
    follows_space = np.append(True, symbols[:-1] == SPACE)
    owners = owners[np.maximum.accumulate(follows_space * np.arange(len(symbols)))]
    trigrams = _trigrams_of(symbols)
    # One in the middle of which words part would say little, and be in no query of one word.
    is_inside = symbols[1:-1] != SPACE
    names, numbers = np.unique(trigrams[is_inside], return_inverse=True)
    pairs, paths = np.unique(numbers * len(lines) + owners[1:-1][is_inside], return_counts=True)
    counted = np.column_stack([names[pairs // len(lines)], pairs % len(lines), paths])
    return counted[paths >= MIN_PATHS].clip(None, [2**63 - 1, len(lines), PATHS])


def trigram_ranges(query: str) -> Iterator[tuple[int, int]]:
    """Yield a range of trigrams for each part of a query. Only a wildcard makes one wide."""
    for word in query.split():
        for run in f" {word} ".split(WILDCARD):
            symbols = np.array([*map(ord, run)], np.int64)
            if len(run) > 2:
                yield from ((each, each) for each in _trigrams_of(symbols).tolist())
            elif run.strip():
                # No trigram starts with a letter and a space, so the letter alone is sought.
                start = run.rstrip()
                padded = (start.ljust(3, filler) for filler in ("\0", "\U0010ffff"))
                low, high = (int(_trigrams_of(np.array([*map(ord, each)]))[0]) for each in padded)
                yield low, high


def _trigrams_of(symbols: Array) -> Array:
    return symbols[:-2] << 2 * _BITS | symbols[1:-1] << _BITS | symbols[2:]


def _repeats(symbols: Array) -> Array:
    return np.append(False, symbols[1:] == symbols[:-1])


def _repeated_spaces(symbols: Array) -> Array:
    return _repeats(symbols) & (symbols == SPACE)
