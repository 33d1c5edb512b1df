"""Handwriting recognition on a CPU.

    print(hwrkit.read("page.jpg").text)
    model = hwrkit.load("final.mdl")
    labels = model.predict(samples)

The names in `__all__` are the public Python interface. So is hwrkit.sklearn. The other
submodules are internal; docs/development.md has their map.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hwrkit import moved
from hwrkit.errors import HwrkitError
from hwrkit.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from hwrkit.api import Model, load, read, train
    from hwrkit.models.ntuple.compression import compress_table

__all__ = ["HwrkitError", "Model", "__version__", "compress_table", "load", "read", "train"]

moved.install()


def __getattr__(name: str) -> object:
    """Import on first use, so that the job runner and `--help` start without NumPy."""
    if name not in __all__:
        raise AttributeError(f"module 'hwrkit' has no attribute '{name}'")
    home = "models.ntuple.compression" if name == "compress_table" else "api"
    return getattr(import_module(f"hwrkit.{home}"), name)
