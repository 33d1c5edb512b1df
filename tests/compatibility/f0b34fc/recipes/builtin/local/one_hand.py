"""How much fine-tuning helps: learn some lines of the writer who has most, and read the others."""

import argparse
from collections import Counter

from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit.io.data_dir import DataDir


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=300, help="to learn")
    parser.add_argument("--minutes", type=float, default=5)
    parser.add_argument("model", metavar="MODEL", type=hwrkit.load)
    parser.add_argument("data", metavar="DATA_DIR", type=DataDir.read)
    args = parser.parse_args()
    [(writer, _)] = Counter(args.data.writers.values()).most_common(1)
    hand = args.data.subset(key for key, own in args.data.writers.items() if own == writer)
    images, texts = [image for _, image in hand.samples()], [*hand.transcripts().values()]
    learned, read = slice(args.lines), slice(args.lines, None)
    tuned = hwrkit.train(images[learned], texts[learned], start=args.model, minutes=args.minutes)
    for name, model in (("before", args.model), ("after", tuned)):
        errors = sum(map(Levenshtein.distance, model.predict(images[read]), texts[read]))
        count = sum(map(len, texts[read]))
        print(f"%CER {100 * errors / count:.2f} [ {errors} / {count} ] writer {writer}, {name}")


if __name__ == "__main__":
    main()
