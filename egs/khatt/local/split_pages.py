"""Copy OpenITI's pages that have their images into OUT_DIR/train, and every third into test."""

import argparse
import shutil
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("out", metavar="OUT_DIR", type=Path)
    args = parser.parse_args()
    for number, image in enumerate(sorted(args.pages.glob("mss/*/*.png")), 1):
        folder = args.out / ("train" if number % 3 else "test") / image.parent.name
        folder.mkdir(parents=True, exist_ok=True)
        for file in (image, image.with_suffix(".xml")):
            shutil.copyfile(file, folder / file.name)


if __name__ == "__main__":
    main()
