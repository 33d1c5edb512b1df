"""Show where a decode went wrong.

Reads hyp and nbest, as decode.sh writes them. Beside them, writes confusions.txt,
errors_by_label.txt, rejection.png with error against rejection, and mistakes.png with the
misread samples and their two best guesses. For lines it writes confusions.txt, and from the ctm
surest_words.txt.

example:
  analyse-errors data/test exp/fcm_paper/decode_test
"""

import logging
from argparse import Namespace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hwrkit.cli.arguments import Parser, positive
from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.report.confusion import Confusions, aligned
from hwrkit.report.curves import plot_rejection
from hwrkit.report.decodes import read_outcomes
from hwrkit.report.figures import save_figure
from hwrkit.report.line_decodes import LineOutcome, confusions_of, read_line_outcomes, surest_words
from hwrkit.report.mistakes import Mistake, draw_mistakes

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("decode_dir", metavar="DECODE_DIR", type=Path)
    parser.add_argument("--max-pictures", type=positive, default=400, help="default: 400")


def run(args: Namespace) -> None:
    data = DataDir.read(args.data_dir)
    folder = args.decode_dir
    if data.has_lines:
        _analyse_lines(read_line_outcomes(data, folder), folder)
        return
    outcomes = read_outcomes(data, folder)
    wrong = {outcome.key: outcome for outcome in outcomes if not outcome.is_right}
    shown = data.subset(list(wrong)[: args.max_pictures]).samples()
    mistakes = [Mistake(sample, wrong[key].truth, wrong[key].guesses) for key, sample in shown]
    save_figure(draw_mistakes(mistakes, len(wrong)), folder / "mistakes.png")
    figure = Figure(figsize=(6, 4), layout="constrained")
    confidences = [o.confidence for o in outcomes]
    plot_rejection(
        figure.add_subplot(), np.array(confidences), np.array([o.is_right for o in outcomes])
    )
    save_figure(figure, folder / "rejection.png")
    confusions = Confusions((outcome.truth, outcome.guesses[0]) for outcome in outcomes)
    write_text(folder / "confusions.txt", confusions.matrix())
    write_text(folder / "errors_by_label.txt", confusions.errors_by_label())
    log.info("%d mistakes; see %s", len(wrong), folder / "mistakes.png")


def _analyse_lines(outcomes: list[LineOutcome], folder: Path) -> None:
    confusions = [[*pair, times] for pair, times in confusions_of(outcomes).most_common()]
    write_text(folder / "confusions.txt", aligned([["written", "read", "times"], *confusions]))
    rows = [
        [f"{row.share:.0%}", row.words, f"{row.wrong:.2%}", f"{row.expected:.2%}"]
        for row in surest_words(outcomes)
    ]
    write_text(
        folder / "surest_words.txt", aligned([["share", "words", "wrong", "expected"], *rows])
    )
    log.info("see %s", folder / "confusions.txt")
