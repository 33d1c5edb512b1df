"""Cut patches of bare paper out of collections' pages, as the ground for generated lines."""

import argparse
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image

from hwrkit import HwrkitError
from hwrkit.collection.listing import list_inputs
from hwrkit.document.lighting import PAPER, ready_to_cut
from hwrkit.io.data_dir import create_data_dir
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array

PAGES = 12  # of each collection
PATCH = 56, 160  # pixels
PAGE_SIDE = 1600  # pixels, at which writing is about as large as in a generated line
MIN_SHADE = 0.84 * PAPER  # anything darker may be ink


def bare_patches(page: Array, rng: np.random.Generator) -> Iterator[Array]:
    page = np.asarray(Image.fromarray(page).reduce(max(max(page.shape) // PAGE_SIDE, 1)))
    lit = ready_to_cut(page)
    for top, left in rng.integers(np.maximum(np.subtract(lit.shape, PATCH), 1), size=(200, 2)):
        patch = lit[top : top + PATCH[0], left : left + PATCH[1]]
        if patch.min() > MIN_SHADE and patch.std() > 0.5:
            yield patch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", metavar="DATA_OUT")
    parser.add_argument("collections", nargs="+", type=Path)
    args = parser.parse_args()
    rng = np.random.default_rng(0)
    patches = []
    for folder in args.collections:
        pages = [page for page in list_inputs([str(folder)]) if page.member.endswith(".xml")]
        for index in rng.permutation(len(pages))[:PAGES]:
            with suppress(HwrkitError):  # some are published without their images
                patches += islice(bare_patches(next(pages[index].images()), rng), 4)
    create_data_dir(
        (Record(f"{number:05}", patch) for number, patch in enumerate(patches)), args.out
    )


if __name__ == "__main__":
    main()
