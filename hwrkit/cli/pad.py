"""Serve a page on this machine, on which to write, see a model's guesses, and teach it.

A model for lines reads as you write. Without MODEL, builtin:latin does, and the symbols start
empty. What you teach or correct is saved only under the names that you give, and the same command
goes on from it.

example:
  pad --save=taught.mdl --samples=taught.jsonl final.mdl
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.web.guards import serve
from hwrkit.web.pad.server import make_app
from hwrkit.web.pad.session import Session


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?")
    parser.add_argument("--save", metavar="MODEL_OUT", help="a new file for the model as it learns")
    parser.add_argument(
        "--samples", metavar="FILE", help="JSON Lines to add the ink to; default: MODEL_OUT.jsonl"
    )
    parser.add_port(8642)


def run(args: Namespace) -> None:
    samples = args.samples or (args.save and f"{args.save}.jsonl")
    serve(make_app(Session(args.model, args.save, samples)), args.port)
