"""Find words and phrases in an index, by what the ink could say.

Case, accents and punctuation do not count, and * stands for any letters. Each hit is a line, best
first: query, image, page, left,top,width,height, confidence and the line's text, parted by tabs.

example:
  search letters.index Darwin "Kew Gardens" 'botan*'
  search --html=hits.html letters.index Darwin
"""

import logging
from argparse import Namespace
from pathlib import Path

from hwrkit.cli.arguments import Parser, positive, probability
from hwrkit.collection.index.searching import LIMIT, MIN_CONFIDENCE, Hit, checked_query, search
from hwrkit.collection.index.store import Store
from hwrkit.errors import HwrkitError, located
from hwrkit.io.text import read_prose
from hwrkit.text.normal_forms import tidy_text

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("index", metavar="INDEX")
    parser.add_argument("given", metavar="QUERY", nargs="*")
    parser.add_argument("--queries", metavar="FILE", help="more queries, one on each line")
    parser.add_argument(
        "--limit", type=positive, default=LIMIT, help=f"hits for each query; default: {LIMIT}"
    )
    parser.add_argument(
        "--min-confidence",
        metavar="P",
        type=probability,
        default=MIN_CONFIDENCE,
        help=f"leave out the hits that are less sure than this; default: {MIN_CONFIDENCE}",
    )
    parser.add_argument("--html", metavar="FILE", type=Path, help="also show the hits as images")
    parser.add_encoding()


def run(args: Namespace) -> None:
    found = {}
    with Store.opened(args.index) as store:
        for query in _queries(args):
            hits = found[query] = search(store, query, args.limit, args.min_confidence)
            print("".join(map(_row, hits)), end="")
            if not hits:
                log.info("%s: no hits", query)
    if args.html:
        from hwrkit.collection.results import save_report
        from hwrkit.report.hits import render_hits

        save_report(args.html, render_hits(found))


def _queries(args: Namespace) -> list[str]:
    queries = [*map(tidy_text, args.given)]
    for query in queries:
        checked_query(query)
    if args.queries:
        for number, row in enumerate(read_prose(args.queries, args.encoding).splitlines(), 1):
            if query := tidy_text(row):
                with located(f"{args.queries}, line {number}"):
                    checked_query(query)
                queries.append(query)
    if not queries:
        raise HwrkitError("there is no query. Give one after the index, or in --queries.")
    return [*dict.fromkeys(queries)]


def _row(hit: Hit) -> str:
    image = hit.image.replace("\t", r"\t").replace("\n", r"\n")
    box = ",".join(map(str, hit.box))
    return f"{hit.query}\t{image}\t{hit.page}\t{box}\t{hit.confidence:.4f}\t{hit.text}\n"
