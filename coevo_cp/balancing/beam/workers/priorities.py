"""Priority rules: how a beam estimates the tasks that a node leaves."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.balancing.beam.arrays import BACK, FRONT
from coevo_cp.balancing.beam.tasks import Tasks


@dataclass(frozen=True)
class WorkerWeights:
    """The defaults are the middles of what is drawn.

    Amounts are in mean tasks: the mean over the tasks of their least cost.
    """

    direction: int = FRONT
    # True costs, by which hopeless nodes are ruled out. The next four numbers are then not used.
    proving: bool = False
    successors: float = 0.9  # the bonus for the task of the greatest positional weight
    neighbors: float = 0.3  # of the time that a kind loses on the tasks just before and after
    most_lost: float = 2.5  # that such a neighbor counts for
    any_task: float = 0.2  # so that short tasks are not all left to the end
    regret: float = 0.3  # how far a task's estimate goes from its least cost towards the next
    most_next_cost: float = 4.0  # that counts for this
    seed: int = 0

    def varied(self, rng: np.random.Generator, spread: float) -> "WorkerWeights":
        """With each weight multiplied by a log-normal factor."""
        successors, neighbors, any_task, regret = rng.lognormal(0, spread, 4).tolist()
        return replace(
            self,
            successors=self.successors * successors**2,
            neighbors=min(1.0, self.neighbors * neighbors),
            any_task=min(1.0, self.any_task * any_task),
            regret=min(1.0, self.regret * regret),
            seed=int(rng.integers(2**31)),
        )

    def costs(self, tasks: Tasks, shares: Floats) -> Floats:
        """A kind is of less use for a task whose neighbors would have to go to other stations."""
        least = shares.min(axis=1, keepdims=True)
        lost = np.minimum(shares - least, self.most_lost * least.mean())
        predecessors = [len(others) for others in tasks.earlier[FRONT]]
        successors = [len(others) for others in tasks.earlier[BACK]]
        later = np.repeat(np.arange(tasks.count), predecessors)
        earlier = np.fromiter(chain.from_iterable(tasks.earlier[FRONT]), np.int64)
        lost_nearby = np.zeros_like(lost)
        np.add.at(lost_nearby, later, lost[earlier])
        np.add.at(lost_nearby, earlier, lost[later])
        lost_nearby /= np.maximum(1, np.add(predecessors, successors))[:, None]
        costs: Floats = shares + self.neighbors * lost_nearby + self.any_task * least.mean()
        return costs
