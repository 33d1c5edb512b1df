"""Lines of ink that the tests make for themselves, and a small system that learns them."""

import numpy as np

from helpers import shaky_strokes

WORDS = ["life", "file", "feel", "elf", "if", "lie", "fee", "ill"]

CONFIG = """\
features: {type: ink_path}
model: {type: ctc, layers: [{units: 24, width: 6, stride_across: 2}, {units: 32}, {units: 32}]}
training: {epochs: 25, batch: 512, distortion: 0.5}
language: {order: 3}
"""


def written(text, rng, top=0.0):
    """The strokes, and the number of each one's word. A letter is 100 high."""
    strokes, words = [], []
    for place, letter in enumerate(text):
        for stroke in shaky_strokes(letter, rng) if letter != " " else ():
            times = np.arange(4 * len(stroke) - 3) / 4
            dense = np.column_stack([np.interp(times, range(len(stroke)), xy) for xy in stroke.T])
            strokes.append(100 * dense + (80 * place, top))
            words.append(text[:place].count(" "))
    return strokes, words


def lines(count, seed):
    rng = np.random.default_rng(seed)
    texts = [" ".join(rng.choice(WORDS, rng.integers(3, 6))) for _ in range(count)]
    return [written(text, rng)[0] for text in texts], texts


def as_inkml(strokes):
    traces = (",".join(f"{x:.1f} {y:.1f}" for x, y in stroke) for stroke in strokes)
    body = "".join(f"<trace>{trace}</trace>" for trace in traces)
    return f'<ink xmlns="http://www.w3.org/2003/InkML">{body}</ink>'
