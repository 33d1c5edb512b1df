"""Lines of print that the tests make for themselves, and small systems that learn them."""

from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from helpers import image_bytes, write

WORDS = ["hat", "the", "tone", "not", "hoot", "ten", "neat", "oh", "an", "heat"]

CONFIGS = {
    "hmm": """\
features: {type: line_windows, height: 24, window_width: 8, pca: 12}
model: {type: hmm, gaussians: 2}
training: {iterations: 8}
language: {order: 3, word_order: 2}
search: {lm_weight: 1, character_bonus: 0}
""",
    "ctc": """\
features: {type: line_pixels, height: 16}
model:
  type: ctc
  layers:
    - {units: 12, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 16, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 32}
    - {units: 32, dilation: 2}
training: {epochs: 30, batch: 512, distortion: 0.5}
language: {order: 3}
""",
}


@cache
def font(size):
    return ImageFont.load_default(size)


def printed(text, size=30):
    """Black on white, with a margin of 10 pixels at the left."""
    image = Image.new("L", (int(font(size).getlength(text)) + 20, 2 * size), 255)
    ImageDraw.Draw(image).text((10, size // 3), text, fill=0, font=font(size))
    return np.asarray(image)


def lines(count, seed, words=WORDS):
    """Images, and their texts."""
    rng = np.random.default_rng(seed)
    texts = [" ".join(rng.choice(words, rng.integers(3, 6))) for _ in range(count)]
    return [printed(text, int(rng.integers(24, 36))) for text in texts], texts


def write_lines(folder, images, texts):
    """As NAME.png and NAME.gt.txt."""
    for index, (image, text) in enumerate(zip(images, texts, strict=True)):
        write(f"{folder}/{index:03}.png", image_bytes(image))
        write(f"{folder}/{index:03}.gt.txt", text + "\n")
    return folder


def error_rate(found, texts):
    from rapidfuzz.distance import Levenshtein

    pairs = zip(found, texts, strict=True)
    return sum(Levenshtein.distance(*pair) for pair in pairs) / sum(map(len, texts))
