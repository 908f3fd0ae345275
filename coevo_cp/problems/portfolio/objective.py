"""F and its parts (Bryan 2008, eq. 2-1, 2-4 and 2-9, read as docs/portfolio.md says)."""

from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.problems.portfolio.case import Case, Mix


@dataclass(frozen=True, eq=False)
class Terms:
    """Times and loads are in cycles. `spreads` are the stations' parts of `variant_evenness`."""

    supply: Floats
    loads: Floats
    spreads: Floats
    oversupply: float
    utilization: float
    station_evenness: float
    variant_evenness: float

    @property
    def efficiency(self) -> float:
        return (self.utilization + self.station_evenness + self.variant_evenness) / 3

    @property
    def objective(self) -> float:
        return 1 / (1 + self.oversupply) + self.efficiency


def oversupply_of(case: Case, supply: Floats) -> float:
    """A shortfall is a broken rule, and does not offset the excess of another instance."""
    return float(np.maximum(0, supply - case.shares)[: case.demanded].sum())


def terms_of(case: Case, mix: Mix, times: Floats, centers: Ints) -> Terms:
    """`times` has each variant's time at each station."""
    supply, loads = mix.rates @ case.served(mix.variants), mix.rates @ times
    paces, spreads, imbalance = loads / np.maximum(1, centers), np.zeros(len(loads)), 0.0
    if (total := paces.sum()) > 0:
        imbalance = np.abs(paces - total / len(paces)).sum() / total
        deviations = mix.rates @ np.abs(times - loads / mix.rates.sum())
        np.divide(deviations, loads, out=spreads, where=loads > 0)
    size = centers.sum()
    return Terms(
        supply,
        loads,
        spreads,
        oversupply_of(case, supply),
        utilization=float(loads.sum() / size) if size else 0.0,
        station_evenness=float(1 / (1 + imbalance)),
        variant_evenness=float(1 / (1 + spreads.sum() / max(1, len(spreads)))),
    )
