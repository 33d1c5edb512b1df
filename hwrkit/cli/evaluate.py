"""Score a model, or any program's results, against true pages.

TRUTH is ALTO or PAGE with its images, or images with a transcript NAME.txt or a table NAME.csv
beside them. It may be a folder or an archive. Results are ALTO, PAGE, JSON, hOCR or text, with the
names of the truths.

example:
  evaluate --model=my.mdl corrected/
  evaluate --results=out --html=report.html corrected/
"""

import json
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from hwrkit.cli.arguments import Parser
from hwrkit.cli.page_jobs import ReaderSettings, Tally
from hwrkit.collection.evaluation.comparing import Comparison
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.collection.evaluation.truths import Truth, list_truths
from hwrkit.collection.results import save_report
from hwrkit.errors import HwrkitError


def add_arguments(parser: Parser) -> None:
    parser.add_argument("truths", metavar="TRUTH", nargs="+")
    parser.add_page_reader()
    parser.add_argument("--results", metavar="DIR", type=Path, help="score these, and no model")
    parser.add_switch("--json", "print the scores as JSON")
    parser.add_argument(
        "--html", metavar="FILE", type=Path, help="write a report with the worst lines"
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    truths = list_truths(args.truths, args.results)
    tally = Tally(len(truths))
    compared = list(tally.results(_comparer(args), truths))
    tally.finish()  # since scores without a page would flatter
    pages = [each for each in compared if each]
    scores = Scores.of(pages)
    if args.html:
        from hwrkit.report.page_scores import render_page_scores

        save_report(args.html, render_page_scores(scores, truths, pages))
    print(json.dumps(scores.as_dict(), ensure_ascii=False) if args.json else scores)


def _comparer(args: Namespace) -> Callable[[Truth], Comparison]:
    if not args.results:
        return partial(_compared, ReaderSettings.of(args, "evaluate"))
    if args.model != "builtin:latin":
        raise HwrkitError("--results are scored as they are. Leave out --model.")
    if not args.results.is_dir():
        raise HwrkitError(f"{args.results}: is not a folder. Give the one that holds the results.")
    return partial(Truth.compared_with_results, folder=args.results)


def _compared(settings: ReaderSettings, truth: Truth) -> Comparison:
    return truth.compared_with_model(settings.reader)
