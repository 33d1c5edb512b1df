"""Make the data directories train, dev and test of KHATT's lines. Dev is every tenth writer."""

import argparse
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from defusedxml.ElementTree import fromstring

from hwrkit.io.data_dir import create_data_dir
from hwrkit.io.images import decode_image
from hwrkit.io.samples import Record
from hwrkit.io.text import read_text
from hwrkit.text.normal_forms import tidy_text

WORKBOOK = "data/Groundtruth-Unicode.xlsx"
DEV_EVERY = 10


def sheet(workbook: Path, number: int) -> dict[str, str]:
    """Read the transcripts of one sheet, by the names of their images."""
    with zipfile.ZipFile(workbook) as archive:
        shared = fromstring(archive.read("xl/sharedStrings.xml"))
        rows = fromstring(archive.read(f"xl/worksheets/sheet{number}.xml")).iterfind(".//{*}row")
    strings = ["".join(each.text or "" for each in item.iterfind(".//{*}t")) for item in shared]
    cells = ([strings[int(each.text)] for each in row.iterfind(".//{*}v")] for row in rows)
    return {name: tidy_text(text) for name, text in cells}


def running_text(sentences: Path) -> str:
    """Join Common Voice's sentences. Some have their full stop first, where an editor shows it."""
    lines = read_text(sentences).splitlines()
    return " ".join(f"{line[1:]}." if line.startswith(".") else line for line in lines)


def writer_of(name: str) -> str:
    return name.partition("_")[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sentences", type=Path, help="one on each line, for the language model")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", metavar="OUT_DIR", type=Path)
    args = parser.parse_args()
    if not (workbook := args.corpus / WORKBOOK).is_file():
        sys.exit(f"{args.corpus}: has no {WORKBOOK}. Check --corpus.")
    images = {path.name: path for path in args.corpus.glob("data/*/*.tif")}

    def records(transcripts: dict[str, str]) -> Iterator[Record]:
        for name, text in transcripts.items():
            image = decode_image(images[name].read_bytes(), str(images[name]))
            yield Record(Path(name).stem, image, text, writer_of(name))

    known, test = sheet(workbook, 1), sheet(workbook, 2)
    dev_writers = sorted({*map(writer_of, known)})[DEV_EVERY // 2 :: DEV_EVERY]
    dev = {name: text for name, text in known.items() if writer_of(name) in dev_writers}
    train = {name: text for name, text in known.items() if name not in dev}
    prose = running_text(args.sentences) if args.sentences else ""
    for name, transcripts, text in (("train", train, prose), ("dev", dev, ""), ("test", test, "")):
        data = create_data_dir(records(transcripts), args.out / name, has_lines=True, lm_text=text)
        print(f"{name}: {data.summary()}", file=sys.stderr)


if __name__ == "__main__":
    main()
