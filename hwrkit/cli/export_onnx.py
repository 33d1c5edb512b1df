"""Write a model's network as an ONNX file, in 32-bit floats.

Its input is a batch of what compute-feats makes with the model. Its metadata has the alphabet, and
describes the input and the output. The front end, the language model and the search are not in it.

example:
  export-onnx builtin:digits digits.onnx
"""

import json
import logging
from argparse import Namespace
from importlib.util import find_spec

from hwrkit.cli.arguments import Parser, positive
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import atomic_write
from hwrkit.system.model_file import load_model
from hwrkit.system.trained import TrainedModel
from hwrkit.version import VERSION

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("out", metavar="OUT")
    parser.add_argument(
        "--member", type=positive, default=1, metavar="N", help="of a fusion; default: the first"
    )


def run(args: Namespace) -> None:
    if not find_spec("onnx"):
        raise HwrkitError("this needs the package onnx. Install hwrkit[onnx].")
    from onnx import helper

    from hwrkit.models.nnet.onnx_graphs import export

    whole = load_model(args.model)
    with located(args.model):
        model = _member(whole, args.member)
        network, meaning = export(model.scorer)
    network.producer_name = "hwrkit"
    network.producer_version = VERSION
    metadata = {
        "alphabet": json.dumps(model.labels, ensure_ascii=False),
        "input": f"float32 (batch, rows, {model.scorer.layout.dim}): {model.scorer.layout.meaning} "
        "hwrkit compute-feats makes them, with the front end that `features` describes.",
        "features": json.dumps(model.system.to_config()["features"]),
        "output": meaning,
    }
    helper.set_model_props(network, metadata)
    with atomic_write(args.out) as stream:
        stream.write(network.SerializeToString())
    log.info("%s: a %s with %d labels", args.out, model.system.model_type, len(model.labels))


def _member(model: TrainedModel, number: int) -> TrainedModel:
    members = model.members()
    if number > len(members):
        raise HwrkitError(f"has no member {number}. Use --member=1 to {len(members)}.")
    if members[1:]:
        log.info("the model is a fusion, and this is member %d of %d", number, len(members))
    return members[number - 1]
