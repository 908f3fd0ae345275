"""The annealer for a single line, whose cost is its centers or its moved tasks."""

from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal.annealer import Annealer
from coevo_cp.lifecycle.anneal.parameters import Schedule
from coevo_cp.lifecycle.economy import Existing, economy_of
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.bounds import center_bound
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget

# Each run of `shrink` draws it from this range.
_FIRST_TEMPERATURE = (0.02, 0.1)
_PACKING = Schedule(hot=0.0, cold=0.002, smoothing=0.9, last_smoothing=0.9)
_FEWEST_MOVES = Schedule(hot=0.5, cold=0.08, smoothing=0.0)


def life_of_one_line(
    workload: Workload,
    today: Line | None = None,
    max_moves: int | None = None,
    center_cost: float = 1.0,
    move_cost: float = 0.0,
) -> Lifecycle:
    """One generation in which equipment is free, and each center costs `center_cost` in wages."""
    assembly = workload.routing.assembly
    modes = workload.modes
    message = pb.Reconfiguration(
        staff_idle_centers=True,
        resources=[pb.Equipment(id=id_) for id_ in assembly.kind_of],
        generations=[
            pb.Generation(
                production_seconds=3600, wage_per_hour=center_cost, max_task_moves=max_moves
            )
        ],
    )
    economy = replace(economy_of(message), move_cost=np.full(modes.tasks, move_cost))
    today = today or Line(np.full(modes.tasks, -1), np.zeros(0, np.int64))
    workload = replace(workload, modes=replace(modes, unit_cost=np.zeros(len(modes.seconds))))
    return Lifecycle(economy, Existing(today, {}, 0.0), [workload])


def shrink(
    workload: Workload,
    start: Line,
    rng: np.random.Generator,
    budget: Budget,
    enough: int = 0,
    today: Line | None = None,
    max_moves: int | None = None,
) -> Line | None:
    """The smallest valid line met on the way from `start`, which obeys precedence and `together`.

    It stops early at `enough` centers, or at the bound. It is slow until the kernels are compiled.
    """
    annealer = Annealer(life_of_one_line(workload, today, max_moves))
    schedule = replace(_PACKING, hot=rng.uniform(*_FIRST_TEMPERATURE))
    enough = max(enough, center_bound(workload))
    found = annealer.improve((start,), schedule, rng, budget, good_enough=enough + 0.5)
    return found.genes[0] if found else None


def fewest_moves(
    workload: Workload, start: Line, today: Line, rng: np.random.Generator, budget: Budget
) -> Line | None:
    """The valid line that moves the fewest tasks. The workload's rules must limit its centers."""
    annealer = Annealer(life_of_one_line(workload, today, center_cost=0.0, move_cost=1.0))
    found = annealer.improve((start,), _FEWEST_MOVES, rng, budget, good_enough=0.5)
    return found.genes[0] if found else None
