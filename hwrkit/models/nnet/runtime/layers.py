"""The layers of a `ctc` or a `cnn` network, and the shapes that they give."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError

NORM_EPSILON = 1e-5
NORM_MOMENTUM = 0.05  # the share of a step in a batch norm's running statistics


@dataclass(frozen=True)
class ConvLayer:
    """A convolution, a batch norm and a ReLU. It adds to its input if that has the same shape.

    Without a `height` it sees all the rows that are left, and makes them one. With `gate`, the
    mean over the whole line then scales and shifts each unit; see gate.py.
    """

    units: Annotated[int, Between(1, 2048)] = 160
    width: Annotated[int, Between(1, 16)] = 3
    height: Annotated[int, Between(1, 16)] | None = None
    stride_across: Annotated[int, Between(1, 4)] = 1
    stride_down: Annotated[int, Between(1, 4)] = 1
    dilation: Annotated[int, Between(1, 16)] = 1
    gate: bool = False

    def __post_init__(self) -> None:
        if (self.width - self.stride_across) % 2 or self.width < self.stride_across:
            raise HwrkitError("a layer's width is not its stride_across plus 0, 2, 4... Change it.")
        if self.dilation > 1 and self.stride_across > 1:
            raise HwrkitError("a layer has both a dilation and a stride_across. Remove one.")
        if self.gate and self.height:
            raise HwrkitError("a layer has both a gate and a height. Remove one.")


@dataclass(frozen=True)
class CtcOptions:
    """The `model` section. docs/lines.md explains each key."""

    layers: tuple[ConvLayer, ...] = (
        ConvLayer(24, 6, 6, 2, 2),
        ConvLayer(48, 4, 4, 2, 2),
        ConvLayer(64, 3, 3, 1, 2),
        ConvLayer(64, 3, 3),
        ConvLayer(160, 1),
        *(ConvLayer(160, dilation=dilation) for dilation in (1, 2, 4, 1)),
    )
    bits: Literal[8, 16] = 16

    def __post_init__(self) -> None:
        if not self.layers or self.layers[-1].height:
            raise HwrkitError("layers does not end in a layer without a height. Add {units: 160}.")


@dataclass(frozen=True)
class CnnOptions:
    """The `model` section. docs/chinese.md explains each key."""

    layers: tuple[ConvLayer, ...] = (
        ConvLayer(64, 4, 4, 2, 2),
        ConvLayer(64, 3, 3),
        ConvLayer(128, 4, 4, 2, 2),
        ConvLayer(128, 3, 3),
    )
    hidden: Annotated[int, Between(1, 4096)] = 384
    dropout: Annotated[float, Between(0, 0.9)] = 0.1
    batch: Annotated[int, Between(4, 1024)] = 512

    def __post_init__(self) -> None:
        if any(layer.gate for layer in self.layers):
            raise HwrkitError("a gate is for lines. Remove it.")


class Shape(NamedTuple):
    """A layer in its place. Pairs are (down, across), as PyTorch has them."""

    rows: int  # of its input
    channels: int
    units: int
    size: tuple[int, int]
    stride: tuple[int, int]
    padding: tuple[int, int]  # on each side
    dilation: int
    has_gate: bool = False
    bits: int = 16  # to which its weights and its inputs are rounded

    @property
    def rows_out(self) -> int:
        return (self.rows + 2 * self.padding[0] - self.size[0]) // self.stride[0] + 1

    @property
    def is_residual(self) -> bool:
        return (self.rows, self.channels, 1) == (self.rows_out, self.units, self.stride[1])


def shapes_of(
    layers: tuple[ConvLayer, ...], rows: int, channels: int, bits: int = 16
) -> Iterator[Shape]:
    for layer in layers:
        shape = Shape(
            rows,
            channels,
            layer.units,
            (layer.height or rows, layer.width),
            (layer.stride_down, layer.stride_across),
            (
                (layer.height - 1) // 2 if layer.height else 0,
                (layer.width - layer.stride_across) // 2 * layer.dilation,
            ),
            layer.dilation,
            layer.gate,
            bits,
        )
        rows = shape.rows_out
        channels = layer.units
        if rows < 1:
            raise HwrkitError("the layers leave no rows. Lower a stride_down.")
        yield shape
