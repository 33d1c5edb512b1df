from hwrkit.feats.batch import Batch, PackedImages

def render(
    ink: Batch, size: int, margin: int, pen: float, keep_aspect: float, threads: int
) -> PackedImages: ...
