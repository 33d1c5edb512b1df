"""Train a 2D-GMM-HMM in one process.

From an equal alignment, it aligns, estimates and splits Gaussians, and logs the likelihood.
After a kill, the same command goes on from the last finished iteration.

example:
  train-2dhmm --set model.gaussians=8 conf/hmm2d.yaml data/train final.mdl
"""

from argparse import Namespace

from hwrkit.cli import train_model
from hwrkit.errors import HwrkitError
from hwrkit.system.config import read_system

add_arguments = train_model.add_arguments


def run(args: Namespace) -> None:
    if (found := read_system(args.conf, args.set).model_type) != "hmm2d":
        raise HwrkitError(f"{args.conf}: model.type is {found}, not hmm2d. Use train-model.")
    train_model.run(args)
