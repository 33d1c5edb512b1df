"""Print one digest of a step's inputs, so that a script can tell when they change.

A data directory counts with its samples, a config with all it extends, a file by its content.

example:
  fingerprint --conf=conf/fcm_paper.yaml data/train
"""

import os
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.io.data_dir import DataDir
from hwrkit.io.fingerprint import combined_digest, data_digest, file_digest
from hwrkit.system.config import read_system
from hwrkit.system.model_file import model_path


def add_arguments(parser: Parser) -> None:
    parser.add_argument("paths", metavar="FILE|DATA_DIR", nargs="*")
    parser.add_argument("--conf", help="a system's YAML file")
    parser.add_overrides()


def run(args: Namespace) -> None:
    config = read_system(args.conf, args.set).to_config() if args.conf else args.set
    digests = [
        data_digest(DataDir.read(path)) if os.path.isdir(path) else file_digest(path)
        for path in map(model_path, args.paths)
    ]
    print(combined_digest([config, *digests]))
