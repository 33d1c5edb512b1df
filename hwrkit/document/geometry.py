"""Polygons. A document holds them as tuples, and the arithmetic takes (n, 2) arrays of x and y."""

from collections.abc import Iterable

import numpy as np

from hwrkit.kernels.arrays import Array

Polygon = tuple[tuple[float, float], ...]

_MAX_DECIMALS = 9


def as_points(polygon: Polygon) -> Array:
    """Turn a polygon, which may be empty, into an (n, 2) array."""
    return np.array(polygon, float).reshape(-1, 2)


def exact_polygon(points: Array) -> Polygon:
    return tuple(zip(*points.T.tolist(), strict=True))


def as_polygon(points: Array) -> Polygon:
    """Round points to a tenth. Small ones, as of ink in metres, keep four digits of the largest."""
    largest = abs(points).max(initial=0)
    enough = (count for count in range(1, _MAX_DECIMALS) if largest * 10**count >= 1000)
    return exact_polygon(points.round(next(enough, _MAX_DECIMALS)))


def box_polygon(left: float, top: float, right: float, bottom: float) -> Array:
    """List the corners of a box, clockwise from the top left."""
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], float)


def area_of(polygon: Array) -> float:
    x, y = polygon.T
    return abs(float(x @ np.roll(y, 1) - y @ np.roll(x, 1))) / 2


def contains(polygon: Array, points: Array) -> Array:
    """Tell which points lie inside a polygon, by the sides that a ray from each crosses."""
    (x, y), (left, top) = points.T[:, :, None], polygon.T
    across, down = (np.roll(polygon, -1, axis=0) - polygon).T
    spans = (top <= y) != (top + down <= y)
    return (spans & (((x - left) * down - (y - top) * across) * down < 0)).sum(axis=1) % 2 == 1


def box_of(points: Iterable[tuple[float, float]]) -> tuple[int, int, int, int]:
    """Find the left, top, right and bottom of some points, in whole pixels."""
    array = np.rint(list(points) or [(0, 0)]).astype(int)
    return (*array.min(axis=0).tolist(), *array.max(axis=0).tolist())


def box_around(polygons: Iterable[Polygon]) -> Polygon:
    """Find the smallest upright box that holds the polygons. It is empty if they all are."""
    points = as_points(tuple(point for polygon in polygons for point in polygon))
    if not len(points):
        return ()
    return exact_polygon(box_polygon(*points.min(axis=0), *points.max(axis=0)))


def upright_turn(baselines: Iterable[Polygon]) -> int:
    """Find the quarter turns clockwise, in degrees, after which most writing runs to the right."""
    across, down = sum((np.subtract(each[-1], each[0]) for each in baselines if each), np.zeros(2))
    return -90 * round(float(np.arctan2(down, across)) / (np.pi / 2)) % 360


def clipped(polygon: Array, size: Array) -> Array:
    """Clip a polygon to a page of that width and height (Sutherland and Hodgman).

    One that lies wholly outside is left with no area.
    """
    points = polygon
    for axis, sign, limit in ((0, 1, 0), (1, 1, 0), (0, -1, size[0]), (1, -1, size[1])):
        depths = sign * (points[:, axis] - limit)
        if not (depths >= 0).any():
            return polygon.clip(0, size)
        if depths.min() < 0:
            kept = []
            for i in range(len(points)):
                if depths[i - 1] * depths[i] < 0:
                    share = depths[i - 1] / (depths[i - 1] - depths[i])
                    kept.append(points[i - 1] + share * (points[i] - points[i - 1]))
                if depths[i] >= 0:
                    kept.append(points[i])
            points = np.array(kept)
    return (points if len(points) > 2 else polygon).clip(0, size)


def mapped(matrix: Array, points: Array) -> Array:
    """Take (n, 2) points through a 3 x 3 projective matrix."""
    moved = points @ matrix[:, :2].T + matrix[:, 2]
    return moved[:, :2] / moved[:, 2:]


def homography(sources: Array, targets: Array) -> Array:
    """Fit the 3 x 3 matrix that takes four or more points to their targets, by least squares."""
    known = np.column_stack([sources, np.ones(len(sources))])
    zeros = np.zeros((len(sources), 3))
    equations = np.block(
        [[known, zeros, -targets[:, :1] * sources], [zeros, known, -targets[:, 1:] * sources]]
    )
    return np.append(np.linalg.lstsq(equations, targets.T.ravel())[0], 1).reshape(3, 3)
