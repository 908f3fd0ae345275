"""Options with take rates: the loads of the many models that they make, without listing them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coevo_cp.arrays import Floats, Ints

# In place of the option of a task that every unit needs. It indexes the last entry of an array.
STANDARD = -1
# A distribution of loads is exact up to so many values, and is then kept in as many bins.
_MOST_LOADS = 2**13


@dataclass(frozen=True, eq=False)
class ProductOptions:
    """Group g has the options from `first[g]` to `first[g + 1]`. A unit has at most one of them.

    Methods take `times`: some tasks' seconds, summed by `sum_by_option`.
    """

    ids: Sequence[str]
    rates: Floats
    first: Ints
    # By row of the modes: its option, and its time on a unit that needs it.
    option: Ints
    seconds: Floats

    @property
    def groups(self) -> list[range]:
        """Each group's options."""
        return [range(start, end) for start, end in pairwise(self.first.tolist())]

    def sum_by_option(self, rows: Ints, place: Ints | None = None, places: int = 0) -> Floats:
        """The rows' seconds for each option, and last for STANDARD.

        With a `place` for each row, such as its station, there is such an array for each place.
        """
        if place is None:
            return self.sum_by_option(rows, np.zeros(len(rows), np.int64), 1).ravel()
        times = np.zeros((max(places, place.max(initial=-1) + 1), len(self.ids) + 1))
        np.add.at(times, (place, self.option[rows]), self.seconds[rows])
        return times

    def peak(self, times: Floats) -> Floats:
        """The standard time plus each group's heaviest option, along the last axis."""
        heaviest = np.maximum.reduceat(times[..., :STANDARD], self.first[:-1], axis=-1)
        peak: Floats = times[..., STANDARD] + heaviest.sum(axis=-1)
        return peak

    def heaviest(self, times: Floats) -> list[int]:
        """The options that cause the peak."""
        each = times.tolist()
        found = (max(group, key=each.__getitem__) for group in self.groups)
        return [option for option in found if each[option]]

    def heaviest_unit(self, rows: Ints) -> Floats:
        """By row: the times of the unit whose options take longest over these rows."""
        chosen = [*self.heaviest(self.sum_by_option(rows)), STANDARD]
        return np.where(np.isin(self.option, chosen), self.seconds, 0.0)

    def share_above(self, times: Floats, limit: float) -> float:
        """The share of units that take longer, if groups are independent.

        It convolves one group after another, and sets aside the loads whose outcome is certain.
        """
        groups = [group for group in self.groups if times[group].any()]
        groups.sort(key=lambda group: -times[group].max())
        to_come = [float(times[group].max()) for group in groups]
        loads = times[STANDARD:]
        chances = np.ones(1)
        above = 0.0
        for done, group in enumerate(groups):
            above += float(chances[loads > limit].sum())
            undecided = (loads <= limit) & (loads + math.fsum(to_come[done:]) > limit)
            rates = [*self.rates[group], max(0.0, 1 - math.fsum(self.rates[group]))]
            loads = np.add.outer(loads[undecided], [*times[group], 0.0]).ravel()
            chances = np.outer(chances[undecided], rates).ravel()
            loads, chances = _merged(loads, chances)
        return min(1.0, above + float(chances[loads > limit].sum()))


def _merged(loads: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """The distribution in fewer entries. Past `_MOST_LOADS`, close loads become their mean."""
    if len(loads) <= _MOST_LOADS:
        distinct, index = np.unique(loads, return_inverse=True)
        return distinct, np.bincount(index, chances).astype(np.float64)
    bins = (loads / loads.max() * _MOST_LOADS).astype(np.int64)
    merged = np.bincount(bins, chances).astype(np.float64)
    possible = merged > 0
    return np.bincount(bins, chances * loads)[possible] / merged[possible], merged[possible]
