"""The workers or robots of a line, and what a task is reckoned to cost in each one's hands."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.filling.arrays import BACK, FRONT
from coevo_cp.line.filling.tasks import Tasks

CANNOT = 2**62
_PRICE_STEPS = 40


@dataclass(frozen=True, eq=False)
class Staff:
    """`times[kind, task]` may be CANNOT. Every task has a kind that can do it."""

    times: Ints
    units: Ints

    @property
    def longest_load(self) -> int:
        return int(np.where(self.times < CANNOT, self.times, 0).sum(axis=1).max())

    def shares(self, capacity: int) -> Floats:
        """[task, kind]: the part of a station that it takes, or infinity."""
        return np.where(self.times <= capacity, self.times / max(1, capacity), np.inf).T

    def prices(self, capacity: int, stations: int) -> Floats:
        """Prices at which the kinds would be about equally busy, were each task at its cheapest.

        Any prices give a valid bound, and these give nearly that of the linear relaxation.
        """
        shares, units = self.shares(capacity), np.minimum(self.units, stations)
        prices = best = np.ones(len(units))
        strength = 0.0
        for step in range(_PRICE_STEPS):
            kind = (shares * prices).argmin(axis=1)
            busy = np.bincount(kind, shares[np.arange(len(kind)), kind], len(units))
            bound = busy @ prices / np.sort(np.repeat(prices, units))[-stations:].sum()
            if bound > strength:
                best, strength = prices, bound
            usual = max(busy.sum() / min(stations, units.sum()), 1e-9)
            prices = prices * np.exp(np.clip(busy / units / usual - 1, -1, 1) / (step + 3))
            # A unit that the line can do without costs nothing to price like the last it needs.
            prices = np.maximum(prices, np.sort(np.repeat(prices, units))[-stations:][0])
        relative: Floats = best / best.mean()
        return relative


@dataclass(frozen=True)
class Reckoning:
    """How a beam values the tasks that it leaves. The defaults are the middles of what is drawn.

    Amounts are in mean tasks: the mean over the tasks of their least cost.
    """

    ends: int = FRONT
    # True costs, by which hopeless nodes are ruled out. The next four numbers are then not used.
    proving: bool = False
    for_urgency: float = 0.9  # the bonus for the task that holds up the most work
    for_neighbors: float = 0.3  # of the time that a kind loses on the tasks just before and after
    most_lost: float = 2.5  # that such a neighbor counts for
    for_any_task: float = 0.2  # so that short tasks are not all left to the end
    scarcity: float = 0.3  # how far a task's worth goes from its least cost towards the next
    dearest: float = 4.0  # the most that the next cost counts for
    seed: int = 0

    def varied(self, rng: np.random.Generator, spread: float) -> "Reckoning":
        urgency, neighbors, any_task, scarcity = rng.lognormal(0, spread, 4).tolist()
        return replace(
            self,
            for_urgency=self.for_urgency * urgency**2,
            for_neighbors=min(1.0, self.for_neighbors * neighbors),
            for_any_task=min(1.0, self.for_any_task * any_task),
            scarcity=min(1.0, self.scarcity * scarcity),
            seed=int(rng.integers(2**31)),
        )

    def costs(self, tasks: Tasks, shares: Floats) -> Floats:
        """A kind is of less use for a task whose neighbors would have to go to other stations."""
        least = shares.min(axis=1, keepdims=True)
        lost = np.minimum(shares - least, self.most_lost * least.mean())
        counts = [len(others) for others in tasks.earlier[FRONT]]
        later = np.repeat(np.arange(tasks.count), counts)
        earlier = np.fromiter(chain.from_iterable(tasks.earlier[FRONT]), np.int64)
        nearby = np.zeros_like(lost)
        np.add.at(nearby, later, lost[earlier])
        np.add.at(nearby, earlier, lost[later])
        neighbors = np.add(counts, [len(others) for others in tasks.earlier[BACK]])
        nearby /= np.maximum(1, neighbors)[:, None]
        costs: Floats = shares + self.for_neighbors * nearby + self.for_any_task * least.mean()
        return costs
