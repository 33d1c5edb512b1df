"""A user's script on every Python name that the release documents. It prints one line of JSON."""

import json

import numpy as np

import hwrkit
from hwrkit import HwrkitError, Model, __version__, compress_table, load, train
from hwrkit.sklearn import HandwritingClassifier

SHAPES = {
    "o": [[(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]],
    "x": [[(0, 0), (1, 1)], [(1, 0), (0, 1)]],
    "z": [[(0, 0), (1, 0), (0, 1), (1, 1)]],
}
rng = np.random.default_rng(0)


def written(label):
    return [np.array(line) + rng.normal(0, 0.03, (len(line), 2)) for line in SHAPES[label]]


labels = ["o", "x"] * 10
samples = [written(label) for label in labels]
quick = {"training.iterations": 2, "training.distort.copies": 1}
model = train(
    samples=samples, labels=labels, preset="ink", settings=quick, writers=["ann", "bob"] * 10
)
model = model.updated(samples=[written("z") for _ in range(5)], labels="zzzzz", forgetting=0.1)
model.save(path="mine.mdl")
model = load(path="mine.mdl", settings={"model.full_search": True})
new = [written(label) for label in "zox"]
ring = np.pad(np.pad(np.zeros((20, 20)), 3, constant_values=1), 6)
[(label, confidence), second] = model.nbest(samples=[ring], count=2, reject=False)[0]
[[word]] = model.read_words(words=[new], count=1)

try:
    hwrkit.load(__file__)
except HwrkitError as error:
    refusal = isinstance(error, ValueError)

table = np.outer([1, 2, 3], [4, 5, 6, 7]) / 132
small = compress_table(table, mixtures=1, threshold=None)
classifier = HandwritingClassifier(preset="ink", settings=quick, image_shape=None)
classifier.fit(X=samples, y=labels).partial_fit(X=new, y=list("zox"), classes=list("oxz"))

result = {
    "types": [isinstance(model, Model), isinstance(__version__, str), refusal],
    "labels": model.labels,
    "predict": model.predict(samples=new),
    "nbest": [label, 0 <= second.confidence <= confidence <= 1, second.label in "xz"],
    "scores": model.scores(samples=new).argmax(axis=1).tolist(),
    "probabilities": model.probabilities(samples=new).shape,
    "word": [word.text, word.letters, 0 < word.confidence <= 1],
    "table": [small.nbytes, bool(np.allclose(small.expand().reshape(3, 4), table, rtol=0.1))],
    "classifier": [classifier.predict(X=new[1:]).tolist(), classifier.predict_proba(X=new).shape],
}
print(json.dumps(result))
