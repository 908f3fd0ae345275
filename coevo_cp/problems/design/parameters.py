"""The tuning of a design's search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DesignBreeding:
    # Work rarely packs into centers without a loss, so families are kept for several losses, each
    # varied by a factor. Half of the time they grow with the line, by one for so many stations.
    spare_centers: tuple[float, ...] = (0.0, 0.015, 0.03, 0.05, 0.08, 0.13, 0.25, 0.6)
    spare_factors: tuple[float, float] = (0.7, 1.4)
    stations_a_spare: float = 3.0
    smoothings: tuple[float, ...] = (0.8, 1.0, 1.0, 1.0)
    child_heat: tuple[float, float] = (0.15, 0.6)
    least_market_share: float = 0.5
    # Seconds to construct a line, for each block, and to search one, for each pair of blocks.
    seconds_a_block: float = 4e-5
    seconds_a_pair: float = 2e-5
    # Tight lines are found more surely by the exact search, so it goes first if it takes at most
    # these seconds. It is given up once it has failed so many times more than it has succeeded.
    exact_seconds: float = 0.1
    exact_failures: int = 3
    # A family whose line has resisted so many local searches gets no more.
    line_searches: int = 3
