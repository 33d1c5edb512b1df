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
from hwrkit.system.model_file import save_model
from hwrkit.training.trainer import trainer_of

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
    system = read_system(args.conf, args.set)
    data = DataDir.read(args.data_dir)
    if args.members and len(members := system.members()) > 1:
        for number, member in enumerate(members, 1):
            write_text(args.members / f"{number}.yaml", _as_yaml(member.to_config()))
        return
    trainer = trainer_of(system.kind)
    dev, rest = trainer.hold_out(system, data)
    model = trainer.initialise(system, data, rest if args.hold_out else data)
    if args.hold_out and dev:
        dev.write(args.hold_out / "dev")
        rest.write(args.hold_out / "rest")
    save_model(model, args.model)
    log.info("%d labels", len(model.labels))


def _as_yaml(config: object) -> str:
    return yaml.safe_dump(json.loads(json.dumps(config)))  # with lists for tuples, and no aliases
