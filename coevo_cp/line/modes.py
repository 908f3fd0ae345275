"""The ways to do each task. A task without processes has one mode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Bools, Floats, Ints, no_ints
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.product_options import ProductOptions


@dataclass(frozen=True, eq=False)
class Modes:
    """A table with a row for each mode. Task t's mode m is row `first[t] + m`.

    `first` ends with the number of rows. `needs` are the kinds of resource.
    """

    first: Ints
    seconds: Floats
    variance: Floats
    automatic: Bools
    unit_cost: Floats
    needs: Sequence[Sequence[int]]
    # Only on a line with positions: the mask of those that it may occupy, and how many it does.
    positions: Ints = field(default_factory=no_ints)
    workers: Ints = field(default_factory=no_ints)
    # With these, `seconds` are means over all units.
    options: ProductOptions | None = None

    @property
    def tasks(self) -> int:
        return len(self.first) - 1

    @property
    def has_choice(self) -> bool:
        return len(self.seconds) > self.tasks

    @cached_property
    def task(self) -> Ints:
        """Each row's task."""
        return np.repeat(np.arange(self.tasks), np.diff(self.first))

    def rows(self, mode: Ints) -> Ints:
        """Each task's row, given its mode."""
        return self.first[:-1] + mode

    def manual(self, amounts: Floats) -> Floats:
        """`amounts`, which are by row, with 0 for the automatic modes."""
        return np.where(self.automatic, 0.0, amounts)

    def timed(self, overrides: Mapping[int, float]) -> "Modes":
        """With other times for some tasks that have one mode."""
        seconds = self.seconds.copy()
        seconds[self.first[list(overrides)]] = list(overrides.values())
        return replace(self, seconds=seconds)


def plain_modes(seconds: Floats, needs: Sequence[Sequence[int]] = ()) -> Modes:
    """One certain, manual mode for each task."""
    tasks = len(seconds)
    zeros = np.zeros(len(seconds))
    return Modes(np.arange(tasks + 1), seconds, zeros, zeros > 0, zeros, needs or [()] * tasks)


def modes_of(tasks: Sequence[pb.Task], assembly: Assembly) -> Modes:
    """A process has its task's resources too, and whatever else it does not give itself."""
    rows = [
        (task, process)
        for task in tasks
        for process in task.processes or [pb.Process(seconds=task.seconds)]
    ]
    deviations = [(p if p.HasField("stddev_seconds") else t).stddev_seconds for t, p in rows]
    modes = Modes(
        first=np.cumsum([0, *(len(task.processes) or 1 for task in tasks)]),
        seconds=np.array([process.seconds for _, process in rows]),
        variance=np.square(deviations),
        automatic=np.array([process.automatic for _, process in rows]),
        unit_cost=np.array([process.unit_cost for _, process in rows]),
        needs=[assembly.kinds([*task.resources, *process.resources]) for task, process in rows],
    )
    rules = assembly.rules
    if not rules.positions:
        return modes
    named = [rules.mask_of(process.positions or task.positions) for task, process in rows]
    return replace(
        modes,
        positions=np.array([mask or rules.manual_positions for mask in named], np.int64),
        workers=np.array([process.workers or task.workers or 1 for task, process in rows]),
    )
