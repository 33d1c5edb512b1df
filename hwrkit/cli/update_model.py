"""Teach a model new samples, of known or new labels, without its old data.

MODEL_OUT may be MODEL_IN: it is replaced only once the new model is whole.

example:
  update-model final.mdl data/new final.mdl
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, searching_model
from hwrkit.errors import HwrkitError, located
from hwrkit.io.data_dir import DataDir
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import save_model
from hwrkit.training.characters.steps import calibrate_on
from hwrkit.training.characters.updating import update_on

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model("MODEL_IN")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("model_out", metavar="MODEL_OUT")
    parser.add_argument(
        "--forgetting",
        type=float,
        metavar="SHARE",
        help="of what its classes had learned before; default: training.forgetting",
    )
    parser.add_argument("--dev", metavar="DIR", help="fit the confidence again, on this")
    parser.add_threads()


def run(args: Namespace) -> None:
    given = searching_model(args)
    data = DataDir.read(args.data_dir)
    with located(args.model):
        if not isinstance(given, CharacterModel):
            raise HwrkitError(
                f"the model reads {given.kind.subject}. Fine-tune it with train --from."
            )
        given.check_can_learn()
    model = update_on(given, data, args.forgetting)
    if args.dev:
        model = calibrate_on(model, DataDir.read(args.dev))
    save_model(model, args.model_out)
    log.info("learned %s; %d labels are new", data.summary(), len(model.labels) - len(given.labels))
