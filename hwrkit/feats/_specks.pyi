from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

def has_even_border(images: PackedImages) -> Array: ...
def cut_out(
    images: PackedImages, margin: float, threads: int, has_specks: bool = True
) -> PackedImages: ...
