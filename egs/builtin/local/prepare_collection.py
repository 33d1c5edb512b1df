"""Cut the lines out of one collection, as it is published, into a data directory.

For training, its transcripts follow our convention. For measuring, they are only folded, every line
that has a text stays, and PAGES may choose the pages: a TSV with `set`, `collection`, `xml` and
`image`.
"""

import argparse
import csv
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from conventions import conventional, folded

from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.document.cropping import cut_line
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import fitted_to
from hwrkit.io.data_dir import create_data_dir
from hwrkit.io.images import decode_image
from hwrkit.io.samples import Record
from hwrkit.runners.progress import progress


def published_lines(name: str, source: Path) -> Iterator[Record]:
    if name == "dhsd":  # single words, whose list has headings of its own
        with open(source / "data.csv", encoding="utf-8") as table:
            for row in csv.DictReader(table):
                image = decode_image((source / row["file_name"]).read_bytes(), row["file_name"])
                yield Record(row["file_name"], image, row["text"], row["writer_id"])
    else:
        yield from read_corpus(Source(source), ReadOptions(skip_bad=True), "pages")


def chosen_lines(name: str, source: Path, pages: Path, wanted: str) -> Iterator[Record]:
    """Cut lines as `read` does, so at their full size."""
    with open(pages, encoding="utf-8") as table:
        rows = [*csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)]
    for row in rows:
        if (row["set"], row["collection"]) == (wanted, name):
            image = decode_image((source / row["image"]).read_bytes(), row["image"])
            page = fitted_to(read_layout((source / row["xml"]).read_bytes(), row["xml"]), image)
            lit = ready_to_cut(image)
            for number, line in enumerate(page.lines, 1):
                yield Record(f"{number:04}", cut_line(lit, line).image, line.text, row["xml"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", metavar="SET", choices=("dev", "test"))
    parser.add_argument("--pages", metavar="PAGES", type=Path)
    parser.add_argument("name")
    parser.add_argument("source", type=Path)
    parser.add_argument("out", metavar="DATA_OUT")
    args = parser.parse_args()
    logging.disable(logging.WARNING)  # hundreds of pages are published without their images
    if args.pages:
        lines = chosen_lines(args.name, args.source, args.pages, args.measure)
    else:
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
