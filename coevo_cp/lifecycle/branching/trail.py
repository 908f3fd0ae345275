"""The decisions of all labels of a pass, each with a pointer to the one before it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from coevo_cp.arrays import Indices
from coevo_cp.lifecycle.anneal.records import Records
from coevo_cp.lifecycle.branching.extension import DECISION
from coevo_cp.lifecycle.branching.options import OpenOptions
from coevo_cp.lifecycle.branching.places import Places
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.line.closed_sets import TooLarge

# In place of a step: a label has made none.
START = -1
_MOST_BYTES = 250_000_000
_BYTES_A_STEP = 8


class Trail:
    """A step is a label's decision in one stage. Many steps share one of the `decisions`."""

    def __init__(self, places: Places, options: Mapping[int, OpenOptions]) -> None:
        self._places = places
        self._options = options
        # The first is to stand at the empty set. Only the first `_count` are in use.
        self.decisions = np.zeros(1, DECISION)
        self._count = 1
        # By stage: its generation and place, and by step the one before it and the decision.
        self._stages: list[tuple[int, int, Indices, Indices]] = []
        self._first_steps = [0]

    def add_decisions(self, options: Records, transitions: Records, taken: Indices) -> Indices:
        """The numbers of the decisions for the transitions that are `taken`."""
        is_taken = np.zeros(len(transitions), np.bool_)
        is_taken[taken] = True
        distinct = np.flatnonzero(is_taken)
        first = self._count
        self._count += len(distinct)
        if self._count > len(self.decisions):
            self.decisions = np.resize(self.decisions, self._count + self._count // 2)
        new = self.decisions[first : self._count]
        for name in ("source", "target", "arc", "width"):
            new[name] = options[name][distinct]
        for name in ("held", "lookahead"):
            new[name] = transitions[name][distinct]
        numbers: Indices = is_taken.cumsum(dtype=np.int32) + (first - 1)
        return numbers.take(taken)

    def add_steps(self, g: int, place: int, previous: Indices, decisions: Indices) -> Indices:
        """Record a stage, and return the numbers of its steps. Raises TooLarge."""
        if g not in self._options:
            return previous
        first = self._first_steps[-1]
        end = first + len(previous)
        if _BYTES_A_STEP * end + self.decisions.nbytes > _MOST_BYTES:
            raise TooLarge
        self._stages.append((g, place, previous, decisions))
        self._first_steps.append(end)
        return np.arange(first, end, dtype=np.int32)

    def lines(self, step: int) -> Lines:
        """The plan that ends with this step."""
        steps = []
        while step != START:
            stage = bisect_right(self._first_steps, step) - 1
            g, place, previous, decisions = self._stages[stage]
            steps.append((g, place, int(decisions[step - self._first_steps[stage]])))
            step = int(previous[step - self._first_steps[stage]])
        stations = defaultdict[int, list[int]](list)
        labels = defaultdict[int, list[int]](list)
        last_label = int(self._places.label.max())
        for g, place, decision in reversed(steps):
            is_new = self._places.is_gap[place]
            if is_new and g == min(self._options):
                last_label += 1
            if self.decisions[decision]["width"]:
                stations[g].append(decision)
                labels[g].append(last_label if is_new else int(self._places.label[place]))
        lines = dict(self._places.life.kept)
        for g, options in self._options.items():
            lines[g] = options.line(self.decisions[stations[g]], labels[g])
        return tuple(lines[g] for g in range(len(lines)))
