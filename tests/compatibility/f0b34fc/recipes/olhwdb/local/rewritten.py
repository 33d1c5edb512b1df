"""Print a model's error on ink whose strokes are shuffled, joined or in other units.

usage: rewritten.py MODEL DATA_DIR
"""

import sys

import numpy as np

import hwrkit
from hwrkit.io.data_dir import DataDir

rng = np.random.default_rng(0)
CHANGES = {
    "shuffled": lambda strokes: [strokes[index] for index in rng.permutation(len(strokes))],
    "joined into one stroke": lambda strokes: [np.concatenate(strokes)],
    "seven times as large, and moved": lambda strokes: [7 * each + 5000 for each in strokes],
}

model, data = hwrkit.load(sys.argv[1]), DataDir.read(sys.argv[2])
for name, change in CHANGES.items():
    labels = model.predict(change(ink.strokes) for _, ink in data.samples())
    wrong = sum(map(str.__ne__, labels, data.labels().values()))
    print(f"{wrong / len(labels):.2%} wrong ({wrong} of {len(labels)}): {name}")
