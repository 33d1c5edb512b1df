"""Measure a model, or a peer, on writing of a kind that it has never seen.

Each TRUTH is a folder as `hwrkit evaluate` takes it, or a zip of names in block capitals. For a
peer of peers.py, install it, and give its name as the model.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from peers import PEERS, shown

from hwrkit.api.pages import page_reader
from hwrkit.collection.evaluation.comparing import Comparison, of_transcript
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.collection.evaluation.truths import list_truths
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.document.elements import Page, regions_of
from hwrkit.reading.pages import PageReader


def capitals(reader: PageReader, path: Path) -> Iterator[Comparison]:
    """Compare names, whose labels are in capitals and leave out the form's print."""
    for record in read_corpus(Source(path), ReadOptions()):
        lines = (
            replace(each, text=each.text.upper())
            for each in reader.recogniser.read([record.sample])
        )
        page = Page(width=0, height=0, regions=regions_of(lines))
        yield of_transcript(record.name, [record.label or ""], page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segmenter")
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("truths", metavar="TRUTH", nargs="+", type=Path)
    args = parser.parse_args()
    reader = PEERS[args.model]() if args.model in PEERS else page_reader(args.model, args.segmenter)
    for path in filter(Path.exists, args.truths):
        if path.suffix == ".zip":
            pages = list(capitals(reader, path))
        else:
            truths = list_truths([str(path)])
            pages = [truth.compared_with_model(shown(reader, truth)) for truth in truths]
        print(f"{path.stem}: {Scores.of(pages)}", flush=True)


if __name__ == "__main__":
    main()
