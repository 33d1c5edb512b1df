"""The `model` section of a 2D-HMM. docs/hmm2d.md explains each key."""

from dataclasses import dataclass
from typing import Annotated, Literal

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.models.hmm2d._topology import HmmTopology2D
from hwrkit.models.hmm2d.topology_text import MAX_SIDE

# The keys that may change after training.
SEARCH_KEYS = (
    "decoder",
    "exchanges",
    "reach",
    "shortlist",
    "beam",
    "lead",
    "full_search",
    "rough_scores",
)

OLDER_DEFAULTS = {"rough_scores": True}


@dataclass(frozen=True)
class Hmm2DOptions:
    rows: Annotated[int, Between(1, MAX_SIDE)] = 7
    columns: Annotated[int, Between(1, MAX_SIDE)] = 7
    topology: str | None = None
    gaussians: Annotated[int, Between(1, 1024)] = 16
    occupancy_power: Annotated[float, Between(0, 1)] = 0.2
    min_occupancy: Annotated[float, Between(1, 1e6)] = 20.0
    variance_floor: Annotated[float, Between(0, 10)] = 0.5
    bits: Literal[16, 32] = 32
    decoder: Literal["rows_columns", "paper"] = "rows_columns"
    exchanges: Annotated[int, Between(0, 100)] = 1
    reach: Annotated[float, Between(0.5, MAX_SIDE)] | None = 1.4
    shortlist: Annotated[int, Between(1, 10**6)] | None = 24
    beam: Annotated[float, Between(0, 1e9)] = 65.0
    lead: Annotated[float, Between(0, 1e9)] | None = None
    outline: Annotated[int, Between(25, 4000)] = 400
    full_search: bool = False
    rough_scores: bool = False

    def __post_init__(self) -> None:
        self.build_topology()

    def build_topology(self) -> HmmTopology2D:
        if self.topology is None:
            return HmmTopology2D.standard(self.rows, self.columns)
        if not self.topology.strip():
            raise HwrkitError("topology is empty. Start from what make-topology prints.")
        if "<" not in self.topology:
            raise HwrkitError(f"topology is a name. Write 'topology: !file {self.topology}'.")
        return HmmTopology2D.from_text(self.topology)
