"""Small data that the tests make for themselves."""

import io
import json
import struct
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image, ImageDraw

from hwrkit import HwrkitError
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.io.samples import Ink, Record

ROOT = Path(__file__).parent.parent

FCM_CONFIG = """\
features: {type: pixels, size: 12, scaling: area, threshold: 64}
model: {type: fcm, template: zigzag, depth: 10}
"""

# A small system of each family.
CONFIGS = {
    "fcm": FCM_CONFIG,
    "hmm2d": """\
features: {type: gradients, size: 20, margin_down: 2, margin_across: 2, cell: 3, pca: 12,
  window_height: 9, window_width: 9, shift_down: 3, shift_across: 3}
model: {type: hmm2d, rows: 3, columns: 3, gaussians: 2, outline: 25}
training: {iterations: 3}
""",
    "dhmm": """\
features: {type: lines, size: 16, codebook: 12}
model: {type: dhmm, max_states: 8}
training: {iterations: 3}
""",
    "ntuple": """\
features: {type: chain_codes, streams: static, zones: 2}
model: {type: ntuple, length: 2, spacings: [[3, 8]]}
""",
    "ntuple_compressed": """\
features: {type: chain_codes, streams: static, zones: 2}
model: {type: ntuple, length: 2, spacings: [[3, 8]], compress: {mixtures: 2, threshold: 0.002}}
""",
}

CONFIGS["hmm2d_16_bits"] = CONFIGS["hmm2d"].replace("outline:", "bits: 16, outline:")
CONFIGS["hmm2d_dnn"] = (
    CONFIGS["hmm2d"]
    .replace("type: hmm2d", "type: hmm2d_dnn, layers: [{units: 16}]")
    .replace("iterations: 3", "iterations: 2, discriminate: {epochs: 40}")
)
CONFIGS["hmm2d_mmi"] = CONFIGS["hmm2d"].replace(
    "iterations: 3", "iterations: 2, distort: {copies: 1}, discriminate: {epochs: 2, scale: 0.002}"
)
CONFIGS["mqdf"] = """\
features: {type: gradients, size: 20, margin_down: 2, margin_across: 2, cell: 6, pca: null, lda: 8,
  window_height: 24, window_width: 24}
model: {type: mqdf, axes: 3}
"""
CONFIGS["cnn"] = """\
features: {type: gradients, size: 20, margin_down: 2, margin_across: 2, cell: 4, pca: null,
  window_height: 4, window_width: 4, shift_down: 4, shift_across: 4}
model: {type: cnn, hidden: 16, layers: [{units: 8, width: 4, height: 4, stride_across: 2}]}
training: {refit_iterations: 0, distort: {copies: 12}, discriminate: {epochs: 2}}
"""
CONFIGS["fusion"] = (
    FCM_CONFIG + f"fusion: {{members: [{json.dumps(yaml.safe_load(CONFIGS['hmm2d']))}]}}"
)

INK_CONFIGS = {
    "grid": "features: {type: grid_exits}\nmodel: {type: grid}\n",
    "chain_codes": "features: {type: chain_codes}\nmodel: {type: ntuple, length: 2}\n",
    "pen_directions": "features: {type: pen_directions, lda: 8}\nmodel: {type: mqdf, axes: 3}\n",
}

PROSE = """the little letter that he left at the hotel tells the whole tale of the old theatre
and then the three of them settled there to tell it all to the teller"""

LETTERS = {
    "l": [[(0.3, 0), (0.3, 0.9), (0.4, 1), (0.6, 0.95)]],
    "i": [[(0.5, 0.45), (0.5, 1)], [(0.5, 0.1)]],
    "f": [[(0.8, 0.1), (0.6, 0), (0.45, 0.15), (0.45, 1)], [(0.2, 0.45), (0.75, 0.45)]],
    "e": [
        [(0.2, 0.6), (0.8, 0.55), (0.65, 0.3), (0.35, 0.3), (0.2, 0.6), (0.35, 0.95), (0.8, 0.9)]
    ],
}
SHAPES = {
    "01": [[(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]],
    "a b": [[(0, 0), (1, 0), (0, 1), (1, 1)]],
    "十": [[(0, 0.5), (1, 0.5)], [(0.5, 0), (0.5, 1)]],
}


ODD_INK = [
    [],
    [[]],
    [[(3, 4)]],
    [np.ones((50, 2))],
    [[(0, 0), (1e-300, 0)]],
    [[(0, 0)], [], [(-1e15, 1e15)]],
    [[(0, 0), (0, 9)]],
    [np.random.default_rng(0).random((20_000, 2))],
]


def write_config(family):
    """Skips the test if the family cannot be trained here."""
    if family in ("hmm2d_dnn", "cnn"):
        pytest.importorskip("torch")
    return write("conf.yaml", (CONFIGS | INK_CONFIGS)[family])


def shaky_strokes(label, rng):
    return [
        np.array(line) + rng.normal(0, 0.03, (len(line), 2)) for line in (SHAPES | LETTERS)[label]
    ]


def draw(label, rng, size=28):
    image = Image.new("L", (size, size))
    for line in shaky_strokes(label, rng):
        points = (size * (0.2 + 0.6 * line)).ravel().tolist()
        ImageDraw.Draw(image).line(points, fill=255, width=size // 9)
    return np.asarray(image)


def drawn_records(count, seed, as_ink=False):
    rng, labels = np.random.default_rng(seed), list(SHAPES)
    for index in range(count):
        label = labels[index % len(labels)]
        sample = Ink(shaky_strokes(label, rng)) if as_ink else draw(label, rng)
        yield Record(f"s{seed}-{index:03}", sample, label, str(index // 6 + 1))


def image_bytes(array, kind="PNG"):
    buffer = io.BytesIO()
    Image.fromarray(array).save(buffer, kind)
    return buffer.getvalue()


def idx_bytes(array, code=0x08):
    return struct.pack(f">HBB{array.ndim}I", 0, code, array.ndim, *array.shape) + array.tobytes()


def many_classes(classes, each, seed):
    """Ink of made-up characters of five strokes, with labels from the start of Unicode's Han."""
    shapes, rng = np.random.default_rng(99).random((classes, 5, 2, 2)), np.random.default_rng(seed)
    for writer in range(each):
        for number, shape in enumerate(shapes):
            ink = Ink(100 * (shape + rng.normal(0, 0.02, shape.shape)))
            yield Record(f"{number:04}", ink, chr(0x4E00 + number), f"w{seed}{writer:02}")


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def mutations(data, seed, count):
    """Copies of `data` with a cut, changed bytes, or a piece removed or repeated."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        start, end = sorted(rng.integers(len(data), size=2))
        changed = bytearray(data)
        for place in rng.integers(len(data), size=rng.integers(1, 4)):
            changed[place] = rng.choice([rng.integers(256), data[rng.integers(len(data))], 255])
        yield [data[:end], bytes(changed), data[:start] + data[end:], data[:end] + data[start:]][
            rng.choice(4, p=[0.15, 0.55, 0.15, 0.15])
        ]


def read_records(path, only=None, **options):
    return list(read_corpus(Source(path, only), ReadOptions(**options)))


def survivors(name, data, count):
    """How many damaged copies of a corpus file are read. The others must give our own error."""
    read = 0
    for damaged in mutations(data, 0, count):
        with suppress(HwrkitError):
            read += bool(read_records(write(name, damaged)))
    return read


def script(path, *arguments, check=True, **options):
    """Run a script of the checkout."""
    command = [ROOT / path, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert (result.returncode == 0) == check, result.stderr
    return result
