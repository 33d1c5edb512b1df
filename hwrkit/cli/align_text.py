"""Lay each page's plain transcript on its lines, and write ALTO.

NAME.txt beside NAME.jpg gives DIR/NAME.xml. The transcript may lack line breaks, leave out lines,
and have some that the page lacks. Lines whose text is sure are marked as checked, and `train`
learns only those.

example:
  align-text --output=letters/ letters/
"""

import logging
from argparse import Namespace
from dataclasses import dataclass

import numpy as np

from hwrkit.cli.arguments import Parser
from hwrkit.cli.page_jobs import ReaderSettings, Tally, part_of, still_to_do
from hwrkit.collection.jobs import read_page, row_name
from hwrkit.collection.learning.aligning import aligned, transcripts_of
from hwrkit.collection.listing import list_inputs
from hwrkit.collection.results import Results, Target, targets_of
from hwrkit.errors import HwrkitError, located
from hwrkit.search.spotting.transcripts import DEPTH

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_output(is_required=True)
    parser.add_page_reader()
    parser.add_overwriting()
    parser.add_part()
    parser.add_threads()


def run(args: Namespace) -> None:
    inputs = list_inputs(args.inputs, args.output, keeps_books=True)
    tally = Tally(len(inputs))
    pages: dict[Target, str] = {}
    for source in part_of(inputs, args.part):
        with tally.trying():
            texts = transcripts_of(source)
            if not texts and source.place in args.inputs:
                raise HwrkitError(
                    f"{source.place}: has no transcript. Put it into NAME.txt beside it."
                )
            if not texts:
                log.info("passed over %s, which has no NAME.txt", source.place)
            targets = targets_of(source, "alto") if texts else []
            pages |= {each: texts[each.numbers[0]] for each in targets if each.numbers[0] in texts}
    if not (pages or args.part):
        tally.finish()
        raise HwrkitError(f"{args.inputs[0]}: has no transcripts. Put NAME.txt beside NAME.jpg.")
    results = Results(args.output, "alto", args.overwrite, args.discard_corrections)
    tally.pages = max(len(inputs), len(pages))
    left = [(each, pages[each]) for each in still_to_do([*pages], results, args.inputs, tally)]
    job = _Job(ReaderSettings.of(args, "align-text"), results)
    if counts := [each for each in tally.results(job, left) if each]:
        report = "%d lines are sure of their text, %d are unsure, and %d have none"
        log.info(report, *np.sum(counts, axis=0))
    tally.finish()


@dataclass(frozen=True)
class _Job:
    settings: ReaderSettings
    results: Results

    def __call__(self, task: tuple[Target, str]) -> tuple[int, int, int]:
        """Align a page and save it. Counts its sure lines, its unsure ones and the others."""
        target, transcript = task
        source, (number,) = target[:2]
        reader = self.settings.reader.with_depth(DEPTH)
        (page,) = read_page(reader, source, number, self.results.proofread(source, number))
        with located(row_name(source, number)):
            page = aligned(page, transcript)
        self.results.save(target, [page])
        sure = sum(line.is_checked for line in page.lines)
        empty = sum(not (line.text or line.is_checked) for line in page.lines)
        return sure, len(page.lines) - sure - empty, empty
