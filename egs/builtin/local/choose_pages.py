"""Copy the pages on which models are measured into OUT/SET/COLLECTION, each beside its image.

PAGES is a TSV with `set`, `collection`, `xml` and `image`. Without it, a collection that
collections.txt keeps for dev or test is taken whole.
"""

import argparse
import csv
import shutil
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", help="only this one")
    parser.add_argument("pages", metavar="PAGES", type=Path)
    parser.add_argument("collections", type=Path)
    parser.add_argument("out", metavar="OUT", type=Path)
    args = parser.parse_args()
    if args.pages.exists():
        with open(args.pages, encoding="utf-8") as table:
            for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
                if args.set not in (None, row["set"]):
                    continue
                source = args.collections / row["collection"]
                image = args.out / row["set"] / row["collection"] / Path(row["image"]).name
                image.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source / row["image"], image)
                shutil.copyfile(source / row["xml"], image.with_suffix(".xml"))
        return
    for row in Path(__file__).with_name("collections.txt").read_text().splitlines():
        name, use, *_ = row.split()
        if use in ("dev", "test") and args.set in (None, use):
            shutil.copytree(args.collections / name, args.out / use / name, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
