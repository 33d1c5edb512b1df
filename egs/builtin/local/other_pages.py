"""Copy some pages of a collection that are not among its test pages, evenly spread, into OUT."""

import argparse
import shutil
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=10)
    for name in ("collection", "test", "out"):
        parser.add_argument(name, metavar=name.upper(), type=Path)
    args = parser.parse_args()
    images = [
        image
        for image in sorted(args.collection.rglob("*.jpg"))
        if image.with_suffix(".xml").exists() and not (args.test / image.name).exists()
    ]
    if len(images) < args.pages:
        parser.exit(1, f"{args.collection}: has only {len(images)} other pages. Lower --pages.\n")
    args.out.mkdir(parents=True, exist_ok=True)
    for number in range(args.pages):
        image = images[number * len(images) // args.pages]
        for path in (image, image.with_suffix(".xml")):
            shutil.copyfile(path, args.out / path.name)


if __name__ == "__main__":
    main()
