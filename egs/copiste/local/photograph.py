"""Unpack pages with their ground truth, and make of each what a phone would: a simulated photo.

The page lies askew and in perspective on a grained desk, in uneven light, blurred and noisy.
The ALTO files go to SCANS_OUT_truth and PHOTOS_OUT_truth, where `read` does not see them.
"""

import argparse
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageFilter

from hwrkit.collection.listing import list_inputs
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import alto
from hwrkit.document.geometry import box_polygon, homography
from hwrkit.document.moving import Move, fitted_to
from hwrkit.io.atomic import atomic_write
from hwrkit.kernels.arrays import Array

SIZE = 2250, 3000  # pixels


def photograph(scan: Array, rng: np.random.Generator) -> tuple[Image.Image, Array]:
    """The photo, and the matrix from the scan's points to it."""
    corners, angle = box_polygon(0, 0, *scan.shape[::-1]), np.radians(rng.uniform(-10, 10))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    placed = (corners - corners[2] / 2) @ turn * 0.74 * min(SIZE / corners[2])
    placed += np.divide(SIZE, 2) + rng.uniform(-0.035, 0.035, (4, 2)) * SIZE
    way_back = tuple(homography(placed, corners).flat)[:8]
    sheet = Image.fromarray(scan).convert("LA")
    sheet = sheet.transform(SIZE, Image.Transform.PERSPECTIVE, way_back, Image.Resampling.BICUBIC)

    def field(low: float, high: float, cells: tuple[int, int]) -> Array:
        coarse = Image.fromarray(rng.uniform(low, high, cells).astype(np.float32))
        return np.asarray(coarse.resize(SIZE, Image.Resampling.BICUBIC))

    desk = Image.fromarray((rng.uniform(50, 170) * field(0.8, 1.2, (300, 12))).astype(np.uint8))
    desk.paste(sheet, mask=sheet)
    lit = np.asarray(desk.filter(ImageFilter.GaussianBlur(0.9))) * field(0.55, 0.95, (3, 3))
    noisy = lit + 3 * rng.standard_normal(lit.shape, np.float32)
    return Image.fromarray(noisy.clip(0, 255).astype(np.uint8)), homography(corners, placed)


def write_page(path: Path, image: Image.Image, page: Page, matrix: Array) -> None:
    """Write an image, and the true page as `matrix` moves it there."""
    kind = Image.registered_extensions()[path.suffix]
    image.save(content := io.BytesIO(), kind, quality=80, compress_level=1)
    moved = replace(Move(matrix, image.size).page(page), image_name=path.name, source=None)
    truth = Path(f"{path.parent}_truth", f"{path.stem}.xml")
    for target, data in ((path, content.getvalue()), (truth, alto.write(Document(pages=(moved,))))):
        with atomic_write(target) as stream:
            stream.write(data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", metavar="SOURCE")
    parser.add_argument("scans", metavar="SCANS_OUT", type=Path)
    parser.add_argument("photos", metavar="PHOTOS_OUT", type=Path)
    args = parser.parse_args()
    sources = [source for source in list_inputs([args.pages]) if source.layout]
    for number, source in enumerate(sources):
        name = Path(source.member).stem
        scan = next(source.images())
        page = fitted_to(source.layout, scan)
        write_page(args.scans / f"{name}.png", Image.fromarray(scan), page, np.eye(3))
        photo, matrix = photograph(scan, np.random.default_rng(number))
        write_page(args.photos / f"{name}.jpg", photo, page, matrix)


if __name__ == "__main__":
    main()
