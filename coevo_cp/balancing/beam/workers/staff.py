"""The workers or robots of a line, and the Lagrange multipliers that weigh their times."""

from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints

CANNOT = 2**62
_SUBGRADIENT_STEPS = 40


@dataclass(frozen=True, eq=False)
class Staff:
    """`times[kind, task]` may be CANNOT. Every task has a kind that can do it."""

    times: Ints
    units: Ints

    @property
    def longest_load(self) -> int:
        """No station's load is greater."""
        return int(np.where(self.times < CANNOT, self.times, 0).sum(axis=1).max())

    def shares(self, capacity: int) -> Floats:
        """[task, kind]: the part of a station that it takes, or infinity."""
        return np.where(self.times <= capacity, self.times / max(1, capacity), np.inf).T

    def multipliers(self, capacity: int, stations: int) -> Floats:
        """Those at which the kinds would be about equally busy, were each task at its cheapest.

        Any multipliers give a valid bound. These, from exponentiated subgradient steps, give nearly
        that of the linear relaxation.
        """
        shares = self.shares(capacity)
        units = np.minimum(self.units, stations)

        def highest(multipliers: Floats) -> Floats:
            """One for each station, in rising order."""
            return np.sort(np.repeat(multipliers, units))[-stations:]

        multipliers = np.ones(len(units))
        best = multipliers
        best_bound = 0.0
        for step in range(_SUBGRADIENT_STEPS):
            kind = (shares * multipliers).argmin(axis=1)
            busy = np.bincount(kind, shares[np.arange(len(kind)), kind], len(units))
            bound = busy @ multipliers / highest(multipliers).sum()
            if bound > best_bound:
                best = multipliers
                best_bound = bound
            mean_busy = max(busy.sum() / min(stations, units.sum()), 1e-9)
            subgradient = np.clip(busy / units / mean_busy - 1, -1, 1)
            multipliers = multipliers * np.exp(subgradient / (step + 3))
            # It costs nothing to raise a unit that the line can do without to the last it needs.
            multipliers = np.maximum(multipliers, highest(multipliers)[0])
        relative: Floats = best / best.mean()
        return relative
