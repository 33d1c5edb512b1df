"""The text of an InkML trace: points between commas, with a value for each channel.

A value is explicit (!), a difference (') or a second difference ("). A channel keeps its mode
until the next such mark, and a mark or a sign also serves to part two values.
"""

import re

from hwrkit.errors import HwrkitError

_VALUE = re.compile(
    r"""\s*(?:([!'"])\s*)?(-?#[0-9A-Fa-f]{1,12}|[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[TF*?])"""
)
_ORDERS = {"!": 0, "'": 1, '"': 2}


def parse_trace(text: str, x_channel: int, y_channel: int) -> list[tuple[float, float]]:
    """Parse a trace's text into (x, y) points, and add up its differences."""
    points = [
        _values(point, max(x_channel, y_channel) + 1) for point in text.split(",") if point.strip()
    ]
    xs, ys = (
        _integrate([point[channel] for point in points]) for channel in (x_channel, y_channel)
    )
    return list(zip(xs, ys, strict=True))


def _values(point: str, count: int) -> list[tuple[str, str]]:
    values = []
    end = 0
    for _ in range(count):
        if not (found := _VALUE.match(point, end)) or point[found.end() :][:1] in set("abcdeEx_"):
            raise HwrkitError(f"the point '{point.strip()[:40]}' lacks x or y. Correct the trace.")
        values.append((found[1], found[2]))
        end = found.end()
    return values


def _integrate(values: list[tuple[str, str]]) -> list[float]:
    places: list[float] = []
    order = 0
    place = 0.0
    speed = 0.0
    number = 0.0
    for mark, word in values:
        order = _ORDERS.get(mark, order)
        if word in "TF?":
            raise HwrkitError(f"a coordinate is '{word}'. Give x and y as numbers.")
        if word != "*":  # which repeats the last value
            number = int(word.replace("#", ""), 16) if "#" in word else float(word)
        speed = (number - place if places else 0, number, speed + number)[order]
        place = place + speed if order else number
        places.append(place)
    return places
