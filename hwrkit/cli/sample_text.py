"""Print random words from a language model.

example:
  sample-text --words=20 lm.arpa
"""

import random
from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.lm.arpa import read_arpa


def add_arguments(parser: Parser) -> None:
    parser.add_argument("arpa", metavar="ARPA")
    parser.add_argument("--words", type=positive, default=50, help="default: 50")
    parser.add_argument("--seed", type=int, default=0)


def run(args: Namespace) -> None:
    model = read_arpa(args.arpa)
    generator = random.Random(args.seed)
    print(*(model.sample_word(generator) for _ in range(args.words)))
