"""Where a text that was read differs from the true one."""

import numpy as np
from rapidfuzz.distance import Levenshtein

from hwrkit.text.words import split_words


def right_words(truth: str, text: str) -> list[bool]:
    """Tell for each word of `text` whether the best alignment of the two pairs it with an equal
    one.
    """
    words = split_words(text)
    right = [False] * len(words)
    for block in Levenshtein.opcodes(split_words(truth), words):
        if block.tag == "equal":
            right[block.dest_start : block.dest_end] = [True] * (block.dest_end - block.dest_start)
    return right


def best_stretch(wanted: str, text: str) -> tuple[int, int]:
    """Find the start and the end of the stretch of `text` with the fewest edits from `wanted`."""
    symbols = np.array([*map(ord, text)], int)
    # A path is its edits times this, plus its start. So the least also tells where it started.
    edit = len(text) + 1
    steps = np.arange(edit) * edit
    paths = np.arange(edit)
    for symbol in wanted:
        replaced = paths[:-1] + edit * (symbols != ord(symbol))
        paths += edit
        np.minimum(paths[1:], replaced, out=paths[1:])
        paths = np.minimum.accumulate(paths - steps) + steps
    end = len(text) - int((paths // edit)[::-1].argmin())
    return int(paths[end] % edit), end


def differences(truth: str, text: str) -> list[tuple[str, str]]:
    """Cut both texts into pairs of runs. The two of a pair are equal, or else one is an error."""
    return [
        (truth[block.src_start : block.src_end], text[block.dest_start : block.dest_end])
        for block in Levenshtein.opcodes(truth, text)
    ]
