"""Priority rules: what a beam tries first and keeps. None suits every line, so many are drawn."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.balancing.beam.arrays import BACK, BOTH, FRONT, Int32s
from coevo_cp.balancing.beam.simple.arrays import Instance
from coevo_cp.balancing.beam.tasks import Tasks


class Order(Enum):
    """Which of the available tasks a station is offered first."""

    POSITIONAL_WEIGHT = auto()
    LONGEST = auto()
    RANDOM = auto()


# The turns go through these.
_DIRECTIONS = (BOTH, FRONT, BACK)
_ORDERS = (
    Order.LONGEST,
    Order.POSITIONAL_WEIGHT,
    Order.RANDOM,
    Order.POSITIONAL_WEIGHT,
    Order.POSITIONAL_WEIGHT,
)
_LEAST_LENGTH_WEIGHT = 0.02
_MOST_LENGTH_WEIGHT = 1.0
_LONG_TASKS_WEIGHTS = (2.0, 8.0)
_MOST_VARIED_LENGTH_WEIGHT = 10.0
# For halves, successors and the last bound, as parts of the weight for length.
_MOST_OTHER_WEIGHTS = (0.5, 1, 1)
_MOST_SUCCESSORS_WEIGHT = 0.5
_MASKED_SIZES = (0.03, 0.1)
_LIMIT_WEIGHTS = (0.1, 3.0)
_MOVE_PENALTIES = (0.2, 8.0)
# Where moves count, the full weight for length would outweigh them.
_LENGTH_WEIGHT_KEPT = 0.1
_SPREAD = 0.3
_NOISE = 1e-4


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


@dataclass(frozen=True)
class PriorityWeights:
    """A task's priority is its time, plus weighted bonuses for being hard to place later."""

    direction: int
    order: Order = Order.POSITIONAL_WEIGHT
    length: float = 0.0
    halves: float = 0.0  # for a task of more than half a station
    successors: float = 0.0  # for its positional weight
    last_bound: float = 0.0  # for its weight in the last bound, which is the LP's if there is one
    seed: int = 0
    # As a part of a station. Of the sets that differ only in smaller tasks, the best is kept.
    masked_size: float = 0.0
    move_penalty: float = 0.0  # in mean tasks
    limits: float = 0.0  # for its part of each limit

    @staticmethod
    def drawn(turn: int, rng: np.random.Generator) -> "PriorityWeights":
        """Random weights, with the turn's direction and order."""
        direction = _DIRECTIONS[turn % len(_DIRECTIONS)]
        order = _ORDERS[turn % len(_ORDERS)]
        length = log_uniform(rng, _LEAST_LENGTH_WEIGHT, _MOST_LENGTH_WEIGHT)
        if order is Order.RANDOM:
            # Bonuses would undo what a random order is good for: leaving a mix of times to the end.
            length *= _LEAST_LENGTH_WEIGHT
        others = rng.uniform(0, _MOST_OTHER_WEIGHTS) * length
        halves, successors, last_bound = np.where(rng.random(3) < 0.5, others, 0.0).tolist()
        return PriorityWeights(direction, order, length, halves, successors, last_bound, turn)

    def masking_small_tasks(
        self, successful: "PriorityWeights | None", rng: np.random.Generator
    ) -> "PriorityWeights":
        """For a line with many small tasks, whose mixes would crowd all else out of the beam.

        It fills stations tightly, so bonuses would only add idle time.
        """
        size = rng.uniform(*_MASKED_SIZES)
        length = _LEAST_LENGTH_WEIGHT * rng.random() ** 3
        # Two ends would share the width, so the end that has last succeeded takes their turn.
        like = successful if successful and self.direction == BOTH else self
        return PriorityWeights(like.direction, length=length, seed=self.seed, masked_size=size)

    def favoring_long_tasks(self, rng: np.random.Generator) -> "PriorityWeights":
        """For a line of about two tasks a station, where idle time now costs less than a long task
        that finds no partner later.
        """
        length = log_uniform(rng, *_LONG_TASKS_WEIGHTS)
        successors = length * rng.uniform(0, _MOST_SUCCESSORS_WEIGHT)
        return PriorityWeights(self.direction, length=length, successors=successors, seed=self.seed)

    def counting_moves(self, rng: np.random.Generator) -> "PriorityWeights":
        """For a line whose tasks should stay at home."""
        return PriorityWeights(
            self.direction,
            length=_LENGTH_WEIGHT_KEPT * self.length,
            seed=self.seed,
            move_penalty=log_uniform(rng, *_MOVE_PENALTIES),
        )

    def counting_limits(self, rng: np.random.Generator) -> "PriorityWeights":
        """For a line whose stations have limits beside time."""
        return replace(self, limits=log_uniform(rng, *_LIMIT_WEIGHTS))

    def varied(self, rng: np.random.Generator) -> "PriorityWeights":
        length = min(_MOST_VARIED_LENGTH_WEIGHT, self.length * float(rng.lognormal(0, _SPREAD)))
        return replace(self, length=length, seed=int(rng.integers(2**31)))

    def first_order(self, tasks: Tasks) -> Int32s:
        """See `Instance.first_order`."""
        order: Int32s = tasks.graph.order[FRONT if self.direction == BOTH else self.direction]
        if self.order is Order.LONGEST:
            return order[np.argsort(-tasks.times[order], kind="stable")]
        if self.order is Order.RANDOM:
            return np.random.default_rng(self.seed).permutation(order)
        return order[:0]

    def priorities(self, tasks: Tasks, instance: Instance) -> Floats:
        """By task."""
        size = instance.weights[:, 0] / instance.capacity
        if self.direction == BOTH:
            positional = abs(tasks.positional_weights[FRONT] - tasks.positional_weights[BACK])
        else:
            positional = tasks.positional_weights[self.direction]
        noise = _NOISE * np.random.default_rng(self.seed).random(len(size))
        priorities: Floats = (
            size * (1 + self.length * size + self.successors * positional + noise)
            + np.where(size > 0.5, self.halves, 0.0)
            + self.last_bound * instance.weights[:, -1] / instance.limits[-1]
        )
        for limit in tasks.limits:
            priorities += self.limits * limit.weights / max(1, limit.limit)
        return priorities
