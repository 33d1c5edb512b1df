"""Proofread pages in a browser on this machine, and save them as ALTO.

INPUT is as for read. Each correction is saved at once, beside the page's image, where train
finds it. A page that has an ALTO file goes on from that.

example:
  review pages/
"""

from argparse import Namespace
from pathlib import Path

from hwrkit.cli.arguments import Parser, searching_model
from hwrkit.corpora.documents import list_documents
from hwrkit.errors import located
from hwrkit.pad.guards import serve
from hwrkit.pad.proofs import open_proofs
from hwrkit.pad.review_server import make_app
from hwrkit.system.model_file import for_lines
from hwrkit.system.page_reader import PageReader


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_page_model()
    parser.add_argument(
        "--output", metavar="DIR", type=Path, help="save there, with copies of the images"
    )
    parser.add_port(8643)


def run(args: Namespace) -> None:
    model = searching_model(args)
    with located(args.model):
        reader = PageReader(for_lines(model, "review"))
    proofs = open_proofs(list_documents(args.inputs, args.output), reader, args.output)
    serve(make_app(proofs), args.port)
