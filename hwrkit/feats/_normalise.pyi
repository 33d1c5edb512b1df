from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

def find_frames(images: PackedImages, by_moments: bool, deskew: bool, threads: int) -> Array: ...
def redraw(
    images: PackedImages, frames: Array, sizes: Array, margins: tuple[int, int], threads: int
) -> PackedImages: ...
