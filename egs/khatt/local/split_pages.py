"""Copy OpenITI's pages that have their images into OUT_DIR/train, and every third into test."""

import argparse
import shutil
from pathlib import Path

from hwrkit.document.formats.layout_files import read_layout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("out", metavar="OUT_DIR", type=Path)
    args = parser.parse_args()
    pages = [
        (layout, layout.with_name(read_layout(layout.read_bytes(), str(layout)).image_name))
        for layout in sorted(args.pages.glob("mss/*/*.xml"))
    ]
    for number, files in enumerate((page for page in pages if page[1].is_file()), 1):
        folder = args.out / ("train" if number % 3 else "test") / files[0].parent.name
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)


if __name__ == "__main__":
    main()
