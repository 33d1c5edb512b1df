"""What the numbers of an InkML trace mean: its format, its resolutions and its canvas transform.

A trace has the context that it or its group refers to, or else the current one. Only a context or
a format at the top of the file changes that; those under <definitions> wait to be referred to.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MAX_DEPTH = 100
_PARTS = ("traceFormat", "inkSource", "canvasTransform")  # of a context
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "m": 1 / 0.0254, "pt": 1 / 72, "pc": 1 / 6}

_Context = dict[str, "Element"]  # by the names in _PARTS


class Channels(NamedTuple):
    """Which values of a point are x and y, and the affine map (2, 3) from those to the canvas."""

    x: int
    y: int
    matrix: Array

    def on_canvas(self, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
        with np.errstate(all="ignore"):  # Ink refuses what is not finite
            moved = np.reshape(points, (-1, 2)) @ self.matrix[:, :2].T + self.matrix[:, 2]
        return list(map(tuple, moved.tolist()))


def id_of(element: "Element") -> str | None:
    return element.get("{http://www.w3.org/XML/1998/namespace}id") or element.get("id")


class Contexts:
    """The contexts of one file. `follow` finds what a reference names, or raises."""

    def __init__(
        self,
        root: "Element",
        parents: Mapping["Element", "Element"],
        follow: Callable[[str], "Element"],
        by_id: Mapping[str | None, "Element"],
    ) -> None:
        self._parents = parents
        self._follow = follow
        self._by_id = by_id
        self._channels = cache(_channels)
        self._current: dict[Element, _Context] = {}
        current: _Context = {}
        for element in root:
            if element.tag == "traceFormat":
                current = current | {"traceFormat": element}
            elif element.tag == "context":
                is_reset = element.get("contextRef") == "#DefaultContext"
                current = ({} if is_reset else current) | self._parts_of(element)
            self._current.update(dict.fromkeys(element.iter("trace"), current))

    def channels_of(self, trace: "Element") -> Channels:
        holder = trace
        context = self._current[trace]
        for _ in range(MAX_DEPTH):
            if (reference := holder.get("contextRef")) == "#DefaultContext":
                context = {}
            elif reference:
                context = context | self._parts_of(self._follow(reference))
            if reference or holder not in self._parents:
                break
            holder = self._parents[holder]
        return self._channels(*map(context.get, _PARTS))

    def _parts_of(self, context: "Element", depth: int = 0) -> _Context:
        """Collect a context's own parts, over those of the context that it builds on."""
        base = self._referred(context, "context")
        parts = self._parts_of(base, depth + 1) if base is not None and depth < MAX_DEPTH else {}
        for name in reversed(_PARTS):
            part = context.find(name)
            if (part := self._referred(context, name) if part is None else part) is not None:
                parts[name] = part
                if name == "inkSource" and (own := part.find("traceFormat")) is not None:
                    parts["traceFormat"] = own
        return parts

    def _referred(self, element: "Element", name: str) -> "Element | None":
        return self._by_id.get(element.get(f"{name}Ref", "").removeprefix("#"))


def _channels(
    trace_format: "Element | None", source: "Element | None", transform: "Element | None"
) -> Channels:
    listed = [] if trace_format is None else trace_format.findall("channel")
    names = [channel.get("name") for channel in listed] or ["X", "Y"]
    if not {"X", "Y"} <= set(names):
        raise HwrkitError("its format lacks X or Y. Add the channel.")
    x, y = names.index("X"), names.index("Y")
    mapping = None if transform is None else transform.find("mapping")
    if mapping is not None and mapping.get("type") not in ("identity", "unknown", None):
        return Channels(x, y, _affine(mapping, x, y, len(names)))
    flipped = {channel.get("name") for channel in listed if channel.get("orientation") == "-ve"}
    across, down = (-1 if name in flipped else 1 for name in "XY")
    return Channels(x, y, np.array([[across, 0, 0], [0, down * _stretch(source), 0]]))


def _stretch(source: "Element | None") -> float:
    """Find the stretch of y that makes the two resolutions equal."""
    per_inch = {}
    for each in () if source is None else source.iter("channelProperty"):
        if each.get("name") == "resolution":
            with suppress(ValueError):
                unit = _INCHES.get(each.get("units", "").removeprefix("1/"), 1)
                per_inch[each.get("channel")] = float(each.get("value", "")) / unit
    across, down = (per_inch.get(name, 0) for name in "XY")
    return across / down if min(across, down) > 0 else 1


def _affine(mapping: "Element", x: int, y: int, channels: int) -> Array:
    """Read an affine mapping.

    Its matrix has a row for each channel of the canvas, and ends in a column of offsets.
    """
    text = mapping.findtext("affine") or mapping.findtext("matrix") or ""
    with suppress(ValueError, IndexError):
        rows = np.array([row.split() for row in text.split(",") if row.strip()], float)
        bound = [name for bind in mapping.findall("bind") if (name := bind.get("source"))]
        if bound:
            x = bound.index("X")
            y = bound.index("Y")
            channels = len(bound)
        offsets = rows[:2, -1] if rows.shape[1] > min(channels, len(rows)) else np.zeros(2)
        return np.column_stack([rows[:2, x], rows[:2, y], offsets]).reshape(2, 3)
    raise HwrkitError("its canvasTransform is not an affine matrix. Apply it, and remove it.")
