"""Read pages into an index, in which `search` finds what their ink could say.

INPUT is what `read` takes. Lines that a person wrote or checked go in as their texts. A rerun
reads only the pages that are new or have changed, and drops those that are gone from INPUT.

example:
  index letters/ letters.index
"""

import logging
from argparse import Namespace
from functools import partial

from hwrkit.cli.arguments import Parser
from hwrkit.cli.page_jobs import ReaderSettings, Tally, part_of
from hwrkit.collection.index.building import Task, lines_to_store, plan
from hwrkit.collection.index.store import Store, StoredLine
from hwrkit.collection.listing import list_inputs

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_argument("index", metavar="INDEX")
    parser.add_page_reader()
    parser.add_part()
    parser.add_threads()


def run(args: Namespace) -> None:
    listed = list_inputs(args.inputs)
    own = part_of(listed, args.part)
    settings = ReaderSettings.of(args, "index")
    tally = Tally(len(own))
    with Store.opened(args.index, creates=True) as store:
        tasks = plan(store, args.inputs, listed, own, settings.reader.identity, tally.fail)
        tally.pages = max(tally.pages, len(tasks))
        added = 0
        for lines, task in zip(tally.results(partial(_read, settings), tasks), tasks, strict=True):
            if lines is not None:
                store.put(task.key, task.stamp, lines)
                added += 1
    log.info("read %d pages into %s", added, args.index)
    tally.finish()


def _read(settings: ReaderSettings, task: Task) -> list[StoredLine]:
    return lines_to_store(settings.reader, task)
