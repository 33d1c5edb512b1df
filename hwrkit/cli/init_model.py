"""Make the untrained model that training starts from.

example:
  init-model conf/fcm_paper.yaml data/train exp/0.mdl
"""

import json
import logging
from argparse import Namespace
from pathlib import Path

import yaml

from hwrkit.cli.arguments import Parser
from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.system.config import read_system
from hwrkit.system.line_system import LineSystem
from hwrkit.system.model_file import AnyModel, save_model
from hwrkit.training import line_data, line_steps
from hwrkit.training.steps import hold_out, initialise

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_config()
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("model", metavar="MODEL_OUT")
    parser.add_argument(
        "--hold-out",
        metavar="DIR",
        type=Path,
        help="write the config's dev split as DIR/dev and DIR/rest, if the data can spare one",
    )
    parser.add_argument(
        "--members",
        metavar="DIR",
        type=Path,
        help="for a fusion, write no model, but each member's config as DIR/1.yaml and so on",
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    system, data = read_system(args.conf, args.set), DataDir.read(args.data_dir)
    model: AnyModel
    if isinstance(system, LineSystem):
        dev, rest = line_data.hold_out(system, data)
        model = line_steps.initialise(system, data)
        if system.trains_in_jobs:  # otherwise train-model starts afresh
            model = line_steps.with_language(model, rest if args.hold_out else data)
    elif args.members and system.fusion.members:
        for number, member in enumerate(system.members(), 1):
            write_text(args.members / f"{number}.yaml", _as_yaml(member.to_config()))
        return
    else:
        dev, rest = hold_out(system, data)
        model = initialise(system, data)
    if args.hold_out and dev:
        dev.write(args.hold_out / "dev")
        rest.write(args.hold_out / "rest")
    save_model(model, args.model)
    log.info("%d labels", len(model.labels))


def _as_yaml(config: object) -> str:
    return yaml.safe_dump(json.loads(json.dumps(config)))  # with lists for tuples, and no aliases
