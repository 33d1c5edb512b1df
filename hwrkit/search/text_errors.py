"""Where a text that was read differs from the true one."""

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


def differences(truth: str, text: str) -> list[tuple[str, str]]:
    """Cut both texts into pairs of runs. The two of a pair are equal, or else one is an error."""
    return [
        (truth[block.src_start : block.src_end], text[block.dest_start : block.dest_end])
        for block in Levenshtein.opcodes(truth, text)
    ]
