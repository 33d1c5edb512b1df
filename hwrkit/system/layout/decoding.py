"""The program `decode` has nothing to do for a layout model."""

from collections.abc import Iterator

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.system.decoding import Decoded, Request
from hwrkit.system.layout.model import LayoutModel


def references(data: DataDir) -> dict[str, list[str]]:
    return {}


def decode(model: LayoutModel, request: Request) -> Iterator[Decoded]:
    raise HwrkitError(
        f"{request.model_name}: finds lines, and reads none. Give it to read as --segmenter."
    )
