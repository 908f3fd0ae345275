"""Priority rules for a line with positions. None suits every line, so many are drawn."""

from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.balancing.beam.arrays import BACK, BOTH, FRONT
from coevo_cp.balancing.beam.simple.priorities import log_uniform

_DIRECTIONS = (FRONT, BACK, BOTH)
# The ranges from which weights are drawn.
_LENGTH = (0.01, 0.5)
_SUCCESSORS = (0.005, 0.3)
_WORKER_PRICE = (0.5, 1.05)
_MACHINE_WORTH = (0.8, 1.3)
_MACHINE_PRICE = (0.6, 1.1)
_UNIT_PRICE = (0.01, 1.0)
_MOVE_PRICE = (0.5, 8.0)
_OVERLOAD = (0.0, 1.2)
_IMITATION = (0.2, 20.0)
_IMITATION_CHANCE = 0.5
_PACE = (0.02, 1.0)
_DESCENTS = (3.0, 30.0)
_SPREAD = 0.3
_PRICE_SPREAD = 0.05


@dataclass(frozen=True)
class CrewWeights:
    """A node's priority is the value of its tasks, less the price of the supplies it has used.

    A task's value is its least time on all its positions, with bonuses for being hard to place.
    """

    direction: int = FRONT
    length: float = 0.0
    successors: float = 0.0  # for its positional weight
    worker_price: float = 1.0  # as a part of a full cycle's value
    machine_worth: float = 1.0  # of a machine's time in a task's value, as a part of the bound's
    machine_price: float = 1.0  # as a part of that worth
    unit_price: float = 0.0  # of a limited resource or manual position, in cycles
    move_price: float = 1.0  # in mean tasks
    overload: float = 0.0  # for a move that a later station is likely to need, as a part of that
    pace: float = 0.0  # for using workers and machines unevenly along the line
    imitation: float = 0.0  # for appending tasks in the order and the ways of the best line
    descents: float = 8.0  # the work for one station, in depth-first descents
    proving: bool = False  # a station's enumeration never restarts
    seed: int = 0

    @staticmethod
    def drawn(turn: int, rng: np.random.Generator) -> "CrewWeights":
        return CrewWeights(
            direction=_DIRECTIONS[turn % len(_DIRECTIONS)],
            length=log_uniform(rng, *_LENGTH),
            successors=log_uniform(rng, *_SUCCESSORS),
            worker_price=rng.uniform(*_WORKER_PRICE),
            machine_worth=rng.uniform(*_MACHINE_WORTH),
            machine_price=rng.uniform(*_MACHINE_PRICE),
            unit_price=log_uniform(rng, *_UNIT_PRICE),
            move_price=log_uniform(rng, *_MOVE_PRICE),
            overload=rng.uniform(*_OVERLOAD),
            imitation=log_uniform(rng, *_IMITATION) if rng.random() < _IMITATION_CHANCE else 0.0,
            pace=log_uniform(rng, *_PACE),
            descents=log_uniform(rng, *_DESCENTS),
            seed=int(rng.integers(1, 2**31)),
        )

    def varied(self, rng: np.random.Generator) -> "CrewWeights":
        return replace(
            self,
            length=self.length * rng.lognormal(0, _SPREAD),
            successors=self.successors * rng.lognormal(0, _SPREAD),
            worker_price=self.worker_price * rng.lognormal(0, _PRICE_SPREAD),
            machine_price=self.machine_price * rng.lognormal(0, _PRICE_SPREAD),
            seed=int(rng.integers(1, 2**31)),
        )
