"""One clean scan, black on white with a margin, as it comes out of forms and cameras.

Each function takes the scan and a random generator.
"""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage


def box_of(scan):
    rows, columns = np.nonzero(scan < 128)
    return columns.min(), rows.min(), columns.max(), rows.max()


def with_lines(scan, segments, width):
    image = Image.fromarray(scan)
    for segment in segments:
        ImageDraw.Draw(image).line([float(value) for value in segment], fill=0, width=int(width))
    return np.asarray(image)


def rule(scan, rng, share):
    _, top, _, bottom = box_of(scan)
    y, tilt = top + share * (bottom - top), rng.choice([0, 0, 3, -2])
    return with_lines(scan, [(0, y - tilt, scan.shape[1], y + tilt)], rng.integers(1, 4))


def box(scan, rng, sides=4):
    left, top, right, bottom = np.add(box_of(scan), rng.integers(5, 14, 4) * [-1, -1, 1, 1])
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    chosen = rng.permutation(4)[:sides]
    return with_lines(scan, [(*corners[i - 1], *corners[i]) for i in chosen], rng.integers(1, 4))


def border(scan, rng):
    x = rng.integers(4)
    lined = with_lines(np.rot90(scan, turns := rng.integers(4)).copy(), [(x, 0, x, 999)], 2)
    return np.rot90(lined, -turns).copy()


def desk(scan, rng, sides):
    pads = np.zeros(4, int)
    pads[rng.permutation(4)[:sides]] = rng.integers(15, 50, sides)
    photo = np.pad(30 + 0.78 * scan, pads.reshape(2, 2), constant_values=45)
    if sides == 4:
        photo = ndimage.rotate(photo, rng.uniform(-4, 4), order=1, cval=45)
    return (photo + rng.normal(0, 3, photo.shape)).clip(0, 255).astype(np.uint8)


def cropped(scan, height):
    left, top, right, bottom = box_of(scan)
    part = Image.fromarray(scan[top : bottom + 1, left : right + 1])
    factor = height / max(part.size)
    return np.asarray(
        part.resize([max(round(factor * side), 1) for side in part.size], Image.LANCZOS)
    )


def grid_cell(scan, rng):
    """28 pixels, light on dark, with thick remains of the grid."""
    cell = np.zeros((28, 28), np.uint8)
    if scan.min() < 128:
        digit = 255 - cropped(scan, 16)
        top, left = (28 - np.array(digit.shape)) // 2 + rng.integers(-1, 2, 2)
        cell[top : top + digit.shape[0], left : left + digit.shape[1]] = digit
    for turns in rng.permutation(4)[: rng.integers(1, 5)]:
        np.rot90(cell, turns)[: rng.integers(1, 5)] = 255
    return cell


def tight_on_grey(scan, rng):
    digit = cropped(scan, 24) / 255
    pattern = 190 + 14 * rng.choice([-1, 0, 1], digit.shape)
    return (40 + digit * (pattern - 40)).astype(np.uint8)


def other_pen(scan, rng, width):
    """200 pixels high, along the middles of its strokes."""
    depth = ndimage.gaussian_filter(
        ndimage.distance_transform_edt(np.pad(cropped(scan, 200) < 128, 60)), 3
    )
    sides = [(np.roll(depth, 1, axis), np.roll(depth, -1, axis)) for axis in (0, 1)]
    ridges = [(depth >= np.maximum(a, b)) & (2 * depth - a - b > 0.1) for a, b in sides]
    middles = np.any(ridges, axis=0) & (depth > 2)
    return 255 * (ndimage.distance_transform_edt(~middles) > (width - 1) / 2).astype(np.uint8)


def pair(first, second, gap):
    left, right = cropped(first, 50), cropped(second, 50)
    image = np.full((90, left.shape[1] + right.shape[1] + 40 + gap), 255, np.uint8)
    image[20 : 20 + len(left), 20 : 20 + left.shape[1]] = left
    image[20 : 20 + len(right), -20 - right.shape[1] : -20] = right
    return image


FORMS = {
    "rule under": lambda scan, rng: rule(scan, rng, rng.uniform(0.98, 1.15)),
    "rule through": lambda scan, rng: rule(scan, rng, rng.uniform(0.3, 0.85)),
    "box": box,
    "part of a box": lambda scan, rng: box(scan, rng, rng.integers(1, 4)),
    "border": border,
    "desk on one side": lambda scan, rng: desk(scan, rng, 1),
    "desk all around": lambda scan, rng: desk(scan, rng, 4),
    "grid cell": grid_cell,
    "tight on grey": tight_on_grey,
    "thin pen": lambda scan, rng: other_pen(scan, rng, rng.integers(1, 3)),
    "thick pen": lambda scan, rng: other_pen(scan, rng, 44),
}
WHITE = np.full((80, 80), 255, np.uint8)
BLANKS = {
    "ramp": lambda rng: (
        rng.integers(120, 240) + np.linspace(0, 4, 128) + np.zeros((96, 1))
    ).astype(np.uint8),
    "noise": lambda rng: (
        rng.normal(200, rng.uniform(1, 14), (100, 100)).clip(0, 255).astype(np.uint8)
    ),
    "border": lambda rng: (0.8 * border(WHITE, rng)).astype(np.uint8),
    "ruled": lambda rng: with_lines(WHITE, [(0, y := rng.integers(20, 60), 80, y)], 2),
    "grid cell": lambda rng: grid_cell(WHITE, rng),
}


def bits_of_border(rng):
    """An empty cell that was cut out a little off: stubs and corners, askew, ragged and blurred."""
    side = int(rng.integers(28, 64))
    cell = np.zeros((side, side), np.float32)
    y, x = np.indices(cell.shape) / side
    for turns in rng.permutation(4)[: rng.integers(1, 4)]:
        start, end = np.sort(rng.uniform(-0.4, 1.4, 2))
        middle = rng.uniform(-0.02, 0.11) + rng.normal(0, 0.04) * (x - 0.5)
        depth = rng.uniform(0.02, 0.06) * (1 + 0.3 * rng.normal(size=side))
        np.rot90(cell, turns)[(abs(y - middle) < depth) & (x > start) & (x < end + 0.2)] = 1
    if rng.random() < 0.5:
        return (255 * cell).astype(np.uint8)
    grey = 200 - 150 * ndimage.gaussian_filter(cell, 0.8) + rng.normal(0, 2, cell.shape)
    return grey.astype(np.uint8)
