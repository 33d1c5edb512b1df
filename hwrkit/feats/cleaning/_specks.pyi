from hwrkit.feats.batch import PackedImages

def cut_out(
    images: PackedImages,
    margin: float,
    threads: int,
    has_specks: bool = True,
    keeps_all: bytes | None = None,
) -> PackedImages: ...
