from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

def scale_images(
    images: PackedImages, size: int, deskew: bool, area: bool, threads: int
) -> Array: ...
