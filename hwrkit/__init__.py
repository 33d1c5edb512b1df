"""Handwriting recognition on a CPU.

    print(hwrkit.read("page.jpg").text)
    model = hwrkit.load("final.mdl")
    labels = model.predict(samples)

The names in `__all__` are the public Python interface. So are hwrkit.sklearn and hwrkit.ocrmypdf.
The other submodules are internal; docs/development.md has their map.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hwrkit.compat import moved
from hwrkit.errors import HwrkitError
from hwrkit.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from hwrkit.api.characters import CharacterRecogniser
    from hwrkit.api.collections import align_text, evaluate, export, train_on_pages
    from hwrkit.api.forms import Form
    from hwrkit.api.index import Index
    from hwrkit.api.layout import LineFinder
    from hwrkit.api.lines import LineRecogniser
    from hwrkit.api.model import Model, load
    from hwrkit.api.pages import load_pages, read, read_pages
    from hwrkit.api.training import train
    from hwrkit.collection.evaluation.scores import Scores
    from hwrkit.collection.index.searching import Hit
    from hwrkit.document.elements import Line, Page, Region, Word
    from hwrkit.models.ntuple.compression import compress_table

__all__ = [
    "CharacterRecogniser",
    "Form",
    "Hit",
    "HwrkitError",
    "Index",
    "Line",
    "LineFinder",
    "LineRecogniser",
    "Model",
    "Page",
    "Region",
    "Scores",
    "Word",
    "__version__",
    "align_text",
    "compress_table",
    "evaluate",
    "export",
    "load",
    "load_pages",
    "read",
    "read_pages",
    "train",
    "train_on_pages",
]
_HOMES = {
    "CharacterRecogniser": "api.characters",
    "LineFinder": "api.layout",
    "LineRecogniser": "api.lines",
    "Model": "api.model",
    "load": "api.model",
    "Form": "api.forms",
    "Index": "api.index",
    "Hit": "collection.index.searching",
    "Scores": "collection.evaluation.scores",
    **dict.fromkeys(("align_text", "evaluate", "export", "train_on_pages"), "api.collections"),
    **dict.fromkeys(("load_pages", "read", "read_pages"), "api.pages"),
    "train": "api.training",
    **dict.fromkeys(("Line", "Page", "Region", "Word"), "document.elements"),
    "compress_table": "models.ntuple.compression",
}

moved.install()


def __getattr__(name: str) -> object:
    """Import on first use, so that the job runner and `--help` start without NumPy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'hwrkit' has no attribute '{name}'")
    return getattr(import_module(f"hwrkit.{_HOMES[name]}"), name)
