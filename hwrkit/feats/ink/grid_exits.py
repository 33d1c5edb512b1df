"""The grid chain's front end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hwrkit.config.options import Between
from hwrkit.feats.batch import Batch
from hwrkit.feats.cleaning.conversion import as_ink
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.ink._grid_exits import count_exits
from hwrkit.feats.layouts import MAX_VALUE, ExitCounts
from hwrkit.io.samples import Sample
from hwrkit.kernels.threads import thread_count


@dataclass(frozen=True)
class GridExits(FrontEnd):
    """How often the pen leaves each cell of a grid over the ink, in each of four directions."""

    rows: Annotated[int, Between(1, 128)] = 6
    columns: Annotated[int, Between(1, 128)] = 6
    keep_aspect: Annotated[float, Between(0, 1)] = 0.0

    @property
    def layout(self) -> ExitCounts:
        return ExitCounts(self.rows, self.columns)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        counts = count_exits(
            as_ink(samples), self.rows, self.columns, self.keep_aspect, thread_count()
        )
        return Batch.of_equal(np.minimum(counts, MAX_VALUE))
