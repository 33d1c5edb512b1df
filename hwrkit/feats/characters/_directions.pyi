from hwrkit.feats.batch import Batch, PackedImages

class DirectionWindows:
    def __init__(
        self, window: tuple[int, int], shift: tuple[int, int], cell: int, blur: float, root: bool
    ) -> None: ...
    def extract(self, canvases: PackedImages, threads: int) -> Batch: ...
