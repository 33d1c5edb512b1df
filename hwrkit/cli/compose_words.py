"""Make a data directory of words, by spelling a text with one writer's letters for each word.

example:
  compose-words --skip=20000 --count=5000 data/test sherlock-holmes.txt data/words_test
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.corpora.composing import compose_words
from hwrkit.io.data_dir import DataDir
from hwrkit.lm.prose import read_words

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("letters", metavar="LETTERS_DIR")
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument("words", metavar="WORDS_DIR")
    parser.add_argument("--skip", type=positive, default=0, help="words at the start of the text")
    parser.add_argument("--count", type=positive, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_prose()


def run(args: Namespace) -> None:
    words = read_words(args.text, args.keep_case, args.encoding)[args.skip :]
    data, skipped = compose_words(DataDir.read(args.letters), words, args.count, args.seed)
    data.write(args.words)
    log.info(
        "%d words of %d letters; no writer could spell %d others", args.count, len(data), skipped
    )
