"""Proofread pages in a browser on this machine, and save them as ALTO.

INPUT is as for read. Each correction is saved at once, beside the page's image, where train
finds it. A page that has an ALTO file goes on from that.

example:
  review pages/
"""

from argparse import Namespace
from pathlib import Path

from hwrkit.cli.arguments import Parser, page_reader
from hwrkit.collection.listing import list_inputs
from hwrkit.web.guards import serve
from hwrkit.web.review.folder import Folder
from hwrkit.web.review.server import make_app


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_page_reader()
    parser.add_argument(
        "--output", metavar="DIR", type=Path, help="save there, with copies of the images"
    )
    parser.add_argument("--minutes", type=float, help="for Learn; default: by the lines, up to 5")
    parser.add_port(8643)


def run(args: Namespace) -> None:
    folder = Folder(list_inputs(args.inputs, args.output), page_reader(args, "review"), args.output)
    serve(make_app(folder, args.minutes), args.port)
