"""Compute the features of a data directory.

example:
  compute-feats conf/fcm_paper.yaml data/test ark,scp:feats.ark,data/test/feats.scp
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError
from hwrkit.io.container import has_container_start
from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import write_table
from hwrkit.system.config import read_system
from hwrkit.system.model_file import load_model
from hwrkit.system.pipeline import extract_features

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_config("a system's YAML file, or a model")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("feats", metavar="FEATS_WSPECIFIER")
    parser.add_compression()
    parser.add_threads()


def run(args: Namespace) -> None:
    if args.conf.startswith("preset:") or not has_container_start(args.conf):
        front_end = read_system(args.conf, args.set).front_end
        extract = front_end.extract
    elif args.set:
        raise HwrkitError(f"{args.conf}: a model's settings are fixed. Leave out --set.")
    else:
        model = load_model(args.conf)
        front_end = model.system.front_end
        extract = model.features
    data = DataDir.read(args.data_dir)
    with write_table(args.feats, args.compression_method) as table:
        for keys, features in extract_features(extract, data, front_end.batch_samples):
            for key, matrix in zip(keys, features, strict=True):
                table.write(key, matrix)
    log.info("computed the features of %d samples", len(data))
