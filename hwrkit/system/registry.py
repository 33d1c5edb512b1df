"""The `type` names that a config may use. Each is imported when it is first asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from hwrkit.errors import HwrkitError, suggest

FRONT_ENDS = {
    "pixels": "hwrkit.feats.pixels:Pixels",
    "gradients": "hwrkit.feats.gradients:Gradients",
    "chain_codes": "hwrkit.feats.chain_codes:ChainCodes",
    "lines": "hwrkit.feats.scan_lines:ScanLines",
    "grid_exits": "hwrkit.feats.grid_exits:GridExits",
    "pen_directions": "hwrkit.feats.pen_directions:PenDirections",
    "pen_steps": "hwrkit.feats.pen_directions:PenSteps",
    "line_pixels": "hwrkit.feats.image_lines:LinePixels",
    "line_windows": "hwrkit.feats.image_lines:LineWindows",
    "ink_path": "hwrkit.feats.ink_lines:InkPath",
}

SCORERS = {
    "fcm": "hwrkit.models.fcm.scorer:FiniteContextModel",
    "hmm2d": "hwrkit.models.hmm2d.scorer:Hmm2D",
    "hmm2d_dnn": "hwrkit.models.nnet.state_scorer:StateNetworkScorer",
    "ntuple": "hwrkit.models.ntuple.scorer:NTupleModel",
    "dhmm": "hwrkit.models.dhmm.scorer:DiscreteHmmModel",
    "grid": "hwrkit.models.grid.scorer:GridChain",
    "mqdf": "hwrkit.models.mqdf.scorer:Mqdf",
    "cnn": "hwrkit.models.nnet.cnn_scorer:CharacterNetwork",
    "hmm": "hwrkit.models.hmm.scorer:LineHmm",
    "ctc": "hwrkit.models.nnet.ctc_scorer:CtcNetwork",
}


def look_up(registry: Mapping[str, str], name: object, key: str) -> Any:
    """Import the class that is registered as `name`. `key` is the config key, for errors."""
    if not isinstance(name, str) or name not in registry:
        cause = "is missing" if name is None else f"is {name!r}, which this release does not know"
        raise HwrkitError(f"{key} {cause}. {suggest(str(name), registry)}")
    module, _, attribute = registry[name].partition(":")
    return getattr(import_module(module), attribute)
