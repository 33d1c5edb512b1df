"""Write the stored text of pages in another format, or as one file. Nothing is recognised.

INPUT is ALTO, PAGE, JSON, hOCR or text, or a folder or an archive of them. A PDF also needs the
images: where they lie apart from the texts, give both folders.

example:
  export --join=letters.pdf letters/
  export --join=letters.txt --dehyphenate letters/
  export --format=page --output=out letters/
"""

import logging
import sys
from argparse import Namespace
from pathlib import Path

from hwrkit.cli.arguments import Parser
from hwrkit.cli.page_jobs import Tally
from hwrkit.collection.exporting import Export, format_for
from hwrkit.document.formats import FORMATS
from hwrkit.errors import HwrkitError

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_argument("--format", choices=FORMATS, help="default: by FILE's suffix, or text")
    parser.add_output()
    parser.add_argument("--join", metavar="FILE", type=Path, help="write one file of all pages")
    parser.add_switch("--dehyphenate", "for text and PDF: join the words that a hyphen splits")


def run(args: Namespace) -> None:
    if args.output and args.join:
        raise HwrkitError("--output writes a file for each page, and --join one of all. Choose.")
    format_name = format_for(args.format, args.join)
    if format_name == "pdf" and not (args.output or args.join) and sys.stdout.isatty():
        raise HwrkitError("a PDF is not for the terminal. Name a file with --join.")
    export = Export(args.inputs, format_name, args.dehyphenate)
    tally = Tally(len(export))
    if args.output:
        export.save_each(args.output, tally.fail)
    elif args.join:
        export.save_joined(args.join)
    else:
        sys.stdout.buffer.write(export.joined())
    log.info("%s", export.summary)
    tally.finish()
