"""Measure search: the mean average precision of lines, for the words of five letters or more.

TRUTH is a folder of pages with their ALTO or PAGE. Only its images go into the index, which is
WORK/NAME.index. A hit is right if it lies on a true line that has the word.
"""

import argparse
import os
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

import hwrkit
from hwrkit.collection.evaluation.comparing import WORD_DROP, WORD_REACH
from hwrkit.collection.index.searching import LIMIT, MIN_CONFIDENCE, WEIGHTS
from hwrkit.collection.listing import list_inputs
from hwrkit.confidence.logistic import fit_logistic
from hwrkit.document.cropping import line_height
from hwrkit.document.geometry import as_points
from hwrkit.document.moving import fitted_to
from hwrkit.io.data_split import shuffled
from hwrkit.layout.scores import distances_to
from hwrkit.text.search_form import search_form

QUERIES = 150
MIN_LETTERS = 5
# More queries for fitting, as people ask:
ABSENT_QUERIES = 40  # words that the collection lacks
STARTS = 20  # of words, with a wildcard
BANDS = (0.01, 0.1, 0.3, 0.5, 0.8, 1.01)  # of confidence


class Collection:
    def __init__(self, folder: Path) -> None:
        self.lines = {}  # by the path of their image
        self.heights = {}  # likewise: the median of each page's lines
        self.places = defaultdict(set)  # of each word: its images and lines
        for source in list_inputs([str(folder)]):
            home, member = source.image_file
            assert source.layout
            image = os.path.realpath(home.place(member))
            self.lines[image] = fitted_to(source.layout, next(source.images())).lines
            self.heights[image] = float(np.median([*map(line_height, self.lines[image])]))
            for number, line in enumerate(self.lines[image]):
                for word in search_form(line.text).split():
                    self.places[word].add((image, number))

    def queries(self, fewest_letters: int) -> list[str]:
        words = (word for word in self.places if len(word) >= fewest_letters and word.isalpha())
        return shuffled(words, 0)[:QUERIES]

    def line_of(self, hit: hwrkit.Hit) -> tuple[str, int]:
        """Find the true line of a hit, as the page CER finds a word's. It is -1 for none."""
        lines = self.lines[image := os.path.realpath(hit.image)]
        usual = self.heights[image]
        left, top, width, height = hit.box
        point = np.array([[left + width / 2, top + height / 2 + WORD_DROP * usual]])
        paths = (as_points(line.baseline or line.polygon) for line in lines)
        distances = [
            distances_to(point, path)[0][0] if _is_near(point[0], path, usual) else np.inf
            for path in paths
        ]
        return image, int(np.argmin(distances)) if min(distances) < WORD_REACH * usual else -1

    def judged(self, hits: Sequence[hwrkit.Hit]) -> list[tuple[hwrkit.Hit, bool]]:
        """Keep the best hit of each line, and tell whether it is right."""
        best = {self.line_of(hit): hit for hit in reversed(hits)}
        judged = [(hit, line in self.places.get(hit.query, ())) for line, hit in best.items()]
        return sorted(judged, key=lambda pair: -pair[0].confidence)


def _is_near(point: np.ndarray, path: np.ndarray, reach: float) -> bool:
    return path[:, 1].min() - reach < point[1] < path[:, 1].max() + reach


def average_precision(rights: Sequence[bool], wanted: int) -> float:
    ranks = np.flatnonzero(rights) + 1
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / wanted)


def report(name: str, collection: Collection, index: hwrkit.Index) -> None:
    found = {
        q: collection.judged(index.search(q, LIMIT, 0)) for q in collection.queries(MIN_LETTERS)
    }
    whole, by_default = (
        100
        * np.mean(
            [
                average_precision(
                    [right for hit, right in hits if hit.confidence >= least],
                    len(collection.places[query]),
                )
                for query, hits in found.items()
            ]
        )
        for least in (0, MIN_CONFIDENCE)
    )
    print(f"{name}: mean average precision {whole:.1f}, and {by_default:.1f} with the defaults")
    sure, right = (
        np.array([(h.confidence, r) for each in found.values() for h, r in each]).reshape(-1, 2).T
    )
    for low, high in pairwise(BANDS):
        if (chosen := (low <= sure) & (sure < high)).any():
            band = f"{chosen.sum()} hits of confidence {sure[chosen].mean():.2f}"
            print(f"  {band}: {right[chosen].mean():.2f} are right")


def fit(collections: Sequence[tuple[Collection, hwrkit.Index]]) -> None:
    """Print new weights for the confidence of a hit."""
    judged = []
    for collection, index in collections:
        others = {word for other, _ in collections for word in other.queries(2)}
        absent = shuffled(others - collection.places.keys(), 0)[:ABSENT_QUERIES]
        starts = [f"{word[:4]}*" for word in collection.queries(MIN_LETTERS)[:STARTS]]
        for start in starts:
            known = [each for word, each in collection.places.items() if word[:4] == start[:4]]
            collection.places[start] = set().union(*known)
        for query in collection.queries(2) + absent + starts:
            judged += collection.judged(index.search(query, 20, 0))
    evidence = np.array([hit.evidence for hit, _ in judged])
    rights = np.array([right for _, right in judged])
    weights = fit_logistic(evidence, rights, 1.0, 0 * WEIGHTS, np.ones(len(WEIGHTS)))
    print("WEIGHTS =", weights.round(2).tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="builtin:latin")
    parser.add_argument("--segmenter")
    parser.add_argument("--fit", action="store_true", help=fit.__doc__)
    parser.add_argument("work", metavar="WORK", type=Path)
    parser.add_argument("truths", metavar="TRUTH", nargs="+", type=Path)
    args = parser.parse_args()
    collections = []
    for folder in args.truths:
        collection, index = Collection(folder), hwrkit.Index(args.work / f"{folder.name}.index")
        index.add(collection.lines, args.model, segmenter=args.segmenter)
        collections.append((collection, index))
        if not args.fit:
            report(folder.name, collection, index)
    if args.fit:
        fit(collections)


if __name__ == "__main__":
    main()
