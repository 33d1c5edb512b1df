"""Join the trained members of a config's fusion into one model, and weigh them on dev.

`init-model --members` writes a config for each member. None of them may have learned from DEV_DIR.

example:
  fuse-models conf/best.yaml data/dev exp/1/final.mdl exp/2/final.mdl exp/final.mdl
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import System
from hwrkit.system.config import read_system
from hwrkit.system.model_file import load_model_of, save_model
from hwrkit.training.characters.fusing import fuse


def add_arguments(parser: Parser) -> None:
    parser.add_config()
    parser.add_argument("dev_dir", metavar="DEV_DIR")
    parser.add_argument("members", metavar="MEMBER", nargs="+")
    parser.add_argument("model", metavar="MODEL_OUT")
    parser.add_threads()


def run(args: Namespace) -> None:
    system = read_system(args.conf, args.set)
    if not isinstance(system, System) or not 1 < len(system.members()) == len(args.members):
        raise HwrkitError(
            f"{args.conf}: is no fusion of {len(args.members)} members. Give a model for each."
        )
    models = [load_model_of(CharacterModel, path) for path in args.members]
    for path, model, wanted in zip(args.members, models, system.members(), strict=True):
        if model.system != wanted or model.labels != models[0].labels:
            raise HwrkitError(
                f"{path}: has other settings or labels than this member. Train it with the config "
                "from init-model --members, on the same data."
            )
    save_model(fuse(system, models, models, DataDir.read(args.dev_dir)), args.model)
