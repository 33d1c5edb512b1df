from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

def bounding_frames(images: PackedImages, threads: int) -> Array: ...
def moment_canvases(
    images: PackedImages,
    size: int,
    margins: tuple[int, int],
    deskew: bool,
    keep_aspect: float,
    threads: int,
) -> PackedImages: ...
def redraw(
    images: PackedImages, frames: Array, sizes: Array, margins: tuple[int, int], threads: int
) -> PackedImages: ...
