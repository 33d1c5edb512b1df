from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.kernels.arrays import Array

FIELD_KNOTS: int

def warp_images(
    images: PackedImages, fields: Array, margin: float, threads: int
) -> PackedImages: ...
def warp_ink(ink: Batch, fields: Array) -> Array: ...
