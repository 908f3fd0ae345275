"""How a beam goes about its work. No one way suits every line, so the search tries many."""

from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.line.filling.tables import BOTH, FRONT, Small, Tables
from coevo_cp.line.filling.tasks import Tasks

# Which tasks a station is offered first.
URGENT, LONG, ANY = range(3)
_ORDERS = (LONG, URGENT, ANY, URGENT, URGENT)
_NOISE = 1e-4


@dataclass(frozen=True)
class Style:
    """A task is worth its time, plus bonuses for being hard to place later."""

    ends: int
    first: int = URGENT
    for_length: float = 0.0
    for_halves: float = 0.0
    for_urgency: float = 0.0
    for_price: float = 0.0
    seed: int = 0

    @staticmethod
    def drawn(turn: int, rng: np.random.Generator) -> "Style":
        first = _ORDERS[turn % len(_ORDERS)]
        # Bonuses would undo what a random order is good for: leaving a mix of times for the end.
        length = float(np.exp(rng.uniform(np.log(0.02), 0))) * (0.02 if first == ANY else 1)
        others = rng.uniform(0, [0.5, 1, 1]) * length * (rng.random(3) < 0.5)
        halves, urgency, price = others.tolist()
        return Style((BOTH + turn) % 3, first, length, halves, urgency, price, turn)

    def varied(self, rng: np.random.Generator) -> "Style":
        length = min(2.0, self.for_length * float(rng.lognormal(0, 0.3)))
        return replace(self, for_length=length, seed=int(rng.integers(2**31)))

    def free_order(self, tasks: Tasks) -> Small:
        order: Small = tasks.order[FRONT if self.ends == BOTH else self.ends]
        if self.first == LONG:
            return order[np.argsort(-tasks.times[order], kind="stable")]
        return (
            np.random.default_rng(self.seed).permutation(order) if self.first == ANY else order[:0]
        )

    def values(self, tasks: Tasks, tables: Tables) -> Floats:
        size = tables.weights[:, 0] / tables.capacity
        front, back = tasks.urgency
        urgency = abs(front - back) if self.ends == BOTH else tasks.urgency[self.ends]
        noise = _NOISE * np.random.default_rng(self.seed).random(len(size))
        values: Floats = (
            size * (1 + self.for_length * size + self.for_urgency * urgency + noise)
            + self.for_halves * (size > 0.5)
            + self.for_price * tables.weights[:, -1] / tables.limits[-1]
        )
        return values
