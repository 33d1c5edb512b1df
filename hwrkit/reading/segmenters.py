"""Open a segmenter by its name, or from a layout model's file."""

import os
from functools import cache

from hwrkit.config.registry import look_up
from hwrkit.errors import HwrkitError, suggest
from hwrkit.io.atomic import StrPath
from hwrkit.layout.segmenter import SEGMENTERS, Segmenter
from hwrkit.system.layout.model import LayoutModel
from hwrkit.system.model_file import load_model_of

DEFAULT_SEGMENTER = "builtin:layout"


def open_segmenter(name: StrPath | None = None) -> Segmenter:
    if name in (None, DEFAULT_SEGMENTER):
        return _default()
    if name in SEGMENTERS:
        return look_up(SEGMENTERS, name, "the segmenter")()
    if not (os.path.exists(name) or str(name).startswith("builtin:")):
        known = [DEFAULT_SEGMENTER, *SEGMENTERS]
        raise HwrkitError(f"{name}: is neither a segmenter nor a file. {suggest(str(name), known)}")
    return load_model_of(LayoutModel, name, "a segmenter").segmenter


@cache
def _default() -> Segmenter:
    return load_model_of(LayoutModel, DEFAULT_SEGMENTER).segmenter
