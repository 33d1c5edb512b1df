"""Cut the lines out of one collection, as it is published, into a data directory.

For training, its transcripts follow our convention. For measuring, they are only folded, and every
line that has a text stays.
"""

import argparse
import csv
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from conventions import conventional

from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.io.data_dir import create_data_dir
from hwrkit.io.images import decode_image
from hwrkit.io.samples import Record
from hwrkit.runners.progress import progress
from hwrkit.text.normal_forms import folded


def published_lines(name: str, source: Path) -> Iterator[Record]:
    if name == "dhsd":  # single words, whose list has headings of its own
        with open(source / "data.csv", encoding="utf-8") as table:
            for row in csv.DictReader(table):
                image = decode_image((source / row["file_name"]).read_bytes(), row["file_name"])
                yield Record(row["file_name"], image, row["text"], row["writer_id"])
    else:
        yield from read_corpus(Source(source), ReadOptions(skip_bad=True), "pages")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", action="store_true")
    parser.add_argument("name")
    parser.add_argument("source", type=Path)
    parser.add_argument("out", metavar="DATA_OUT")
    args = parser.parse_args()
    logging.disable(logging.WARNING)  # hundreds of pages are published without their images
    lines = published_lines(args.name, args.source)

    def records() -> Iterator[Record]:
        for line in progress(lines, "lines"):
            text = folded(line.label) if args.measure else conventional(line.label, args.name)
            if text:
                yield line._replace(label=text, writer=f"{args.name}/{line.writer or ''}")

    data = create_data_dir(records(), args.out, has_lines=True)
    print(f"{args.name}: {data.summary()}", file=sys.stderr)


if __name__ == "__main__":
    main()
