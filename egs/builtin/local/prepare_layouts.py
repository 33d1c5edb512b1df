"""Make a data directory of one collection's pages and their lines, for builtin:layout."""

import argparse
import logging
import sys
from pathlib import Path

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.io.data_dir import create_data_dir
from hwrkit.runners.progress import progress
from hwrkit.training.layout.labels import read_layouts

PARTLY_LABELLED = ("copiste", "wills", "timeus")  # in which much writing or print has no line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("source", type=Path)
    parser.add_argument("out", metavar="DATA_OUT")
    args = parser.parse_args()
    logging.disable(logging.WARNING)  # hundreds of pages are published without their images
    options = ReadOptions(skip_bad=True)
    pages = read_layouts(Source(args.source), options, args.name in PARTLY_LABELLED)
    records = (page._replace(name=f"{args.name}/{page.name}") for page in progress(pages, "pages"))
    print(f"{args.name}: {create_data_dir(records, args.out).summary()}", file=sys.stderr)


if __name__ == "__main__":
    main()
