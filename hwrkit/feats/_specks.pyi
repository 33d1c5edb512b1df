from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

def cut_out(
    images: PackedImages,
    margin: float,
    threads: int,
    has_specks: bool = True,
    keeps_all: Array | None = None,
) -> PackedImages: ...
