"""Where one beam's tasks stand today, and where they may stand."""

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.balancing.beam.searcher import Goal
from coevo_cp.balancing.beam.tasks import NO_HOME
from coevo_cp.balancing.crews.arrays import Places
from coevo_cp.balancing.crews.children import TOLERANCE
from coevo_cp.balancing.crews.problem import CrewProblem
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.scheduling import members


def places_of(problem: CrewProblem, goal: Goal, weights: Floats, prices: Floats) -> Places:
    """`weights` by task and `prices` by position are those of the first bound."""
    counts_moves = goal.moves != UNLIMITED
    inserts = problem.rules.insert_stations
    permitted = problem.tasks.permitted
    home = problem.homes if counts_moves else np.full(problem.tasks.count, NO_HOME)
    stands = home != NO_HOME
    heaviest = np.full(home.max() + 1, TOLERANCE)
    np.maximum.at(heaviest, home[stands], weights[stands])
    named = [*home[stands], *(place for own in permitted.values() for place in own)]

    def held(positions: int) -> float:
        return float(prices[list(members(positions))].sum())

    return Places(
        numbered=not inserts and (counts_moves or bool(permitted)),
        named=np.bincount(np.array(named if inserts else [], np.int64)) > 0,
        last=problem.last_places,
        home=home,
        heaviest_at_home=heaviest,
        held_today=np.array(list(map(held, problem.positions_today if counts_moves else []))),
        most_held=problem.rules.widest + held(problem.rules.automatic_positions),
    )
