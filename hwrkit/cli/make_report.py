"""Write one HTML page about a decode, and say whether another decode differs significantly.

example:
  make-report --compare=exp/b/decode_test data/test exp/a/decode_test
"""

import logging
from argparse import Namespace
from pathlib import Path

from hwrkit.cli.arguments import Parser
from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.report.decodes import read_outcomes
from hwrkit.report.line_decodes import read_line_outcomes
from hwrkit.report.line_page import render_line_page
from hwrkit.report.page import render_page

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("decode_dir", metavar="DECODE_DIR", type=Path, help="with hyp and nbest")
    parser.add_argument("page", metavar="PAGE", nargs="?", help="default: DECODE_DIR/report.html")
    parser.add_argument("--compare", metavar="DECODE_DIR", type=Path, help="of the same data")


def run(args: Namespace) -> None:
    data = DataDir.read(args.data_dir)
    page = args.page or args.decode_dir / "report.html"
    folders = [folder for folder in (args.decode_dir, args.compare) if folder]
    named = [("/".join(folder.absolute().parts[-2:]), folder) for folder in folders]
    if data.has_lines:
        html = render_line_page(
            data, [(name, read_line_outcomes(data, path)) for name, path in named]
        )
    else:
        html = render_page(data, [(name, read_outcomes(data, path)) for name, path in named])
    write_text(page, html)
    log.info("wrote %s", page)
