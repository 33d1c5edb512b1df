"""Copy the images of transcribed pages into OUT, as people have them: without ALTO or PAGE."""

import argparse
from pathlib import Path

from hwrkit.collection.listing import list_inputs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--texts", action="store_true", help="add NAME.txt, with no line breaks")
    parser.add_argument("pages", metavar="PAGES")
    parser.add_argument("out", metavar="OUT", type=Path)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for source in list_inputs([args.pages]):
        if not source.layout:
            continue
        home, member = source.image_file
        image = args.out / Path(member).name
        image.write_bytes(home.read(member))
        if args.texts:
            text = " ".join(line.text for line in source.layout.lines if line.text)
            image.with_suffix(".txt").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
