"""Print a language model's perplexity on a text, for each letter and each end of a word.

example:
  compute-perplexity lm.arpa sherlock-holmes.txt
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.lm.arpa import read_arpa
from hwrkit.lm.prose import read_sentences


def add_arguments(parser: Parser) -> None:
    parser.add_argument("arpa", metavar="ARPA")
    parser.add_argument("text", metavar="TEXT")
    parser.add_prose()


def run(args: Namespace) -> None:
    words = read_sentences(args.text, args.running_text, args.keep_case, args.encoding)
    print(f"{read_arpa(args.arpa).perplexity(words):.4f}")
