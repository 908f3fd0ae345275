"""The peer for line balancing: didppy's complete anytime beam search (CABS)."""

import time
from functools import reduce
from operator import and_

import didppy as dp

from coevo import v1 as pb

# Of a unit of a limit.
_PARTS = 100


def solve(balance: pb.Balance, seconds: float, cores: int) -> tuple[int | None, bool, float | None]:
    """The objective, whether it is proven, and the seconds to the first plan."""
    started = time.monotonic()
    index = {task.id: number for number, task in enumerate(balance.tasks)}
    times = [round(task.seconds) for task in balance.tasks]
    before = [[index[id_] for id_ in task.after] for task in balance.tasks]
    limits = [
        (
            [round(_PARTS * limit.tasks.get(task.id, 0)) for task in balance.tasks],
            round(_PARTS * limit.max),
        )
        for limit in balance.line.limits
    ]

    def solver(cycle: int, share: float, below: int | None = None) -> dp.CABS:
        model = _model(times, before, cycle, limits)
        left = max(1e-3, share * (seconds - (time.monotonic() - started)))
        return dp.CABS(model, primal_bound=below, time_limit=left, threads=cores, quiet=True)

    best, first = None, None
    if not balance.centers:
        search, ended = solver(round(balance.cycle_seconds), 1), False
        while not ended:
            solution, ended = search.search_next()
            if solution.cost is not None:
                best, first = int(solution.cost), first or time.monotonic() - started
        return best, solution.is_optimal, first
    # The shortest cycle by bisection. A cycle time left open counts as too short, without proof.
    low = proven_low = max(max(times), -(-sum(times) // balance.centers))
    high = low + max(times) + 1
    while proven_low < high and time.monotonic() - started < seconds:
        cycle = (low + high) // 2 if low < high else high - 1
        solution, _ = solver(cycle, 0.3 if low < high else 1, balance.centers + 1).search_next()
        if solution.cost is not None:
            best, high, first = cycle, cycle, first or time.monotonic() - started
        else:
            low = cycle + 1
            proven_low = low if solution.is_infeasible else proven_low
    return best, proven_low >= high, first


def _model(
    times: list[int], before: list[list[int]], cycle: int, limits: list[tuple[list[int], int]]
) -> dp.Model:
    """Tasks are placed one by one, and a station is opened only when none fits."""
    model = dp.Model()
    task = model.add_object_type(number=len(times))
    unplaced = model.add_set_var(object_type=task, target=list(range(len(times))))
    room = model.add_int_resource_var(target=0, less_is_better=False)
    earlier = model.add_set_table(before, object_type=task)
    spaces = [model.add_int_resource_var(target=0, less_is_better=False) for _ in limits]
    blocked = []
    for number, seconds in enumerate(times):
        fits = [unplaced.contains(number), room >= seconds, unplaced.isdisjoint(earlier[number])]
        effects = [(unplaced, unplaced.remove(number)), (room, room - seconds)]
        for space, (amounts, _) in zip(spaces, limits, strict=True):
            fits.append(space >= amounts[number])
            effects.append((space, space - amounts[number]))
        cost = dp.IntExpr.state_cost()
        model.add_transition(dp.Transition(f"place {number}", cost, fits, effects))
        blocked.append(~reduce(and_, fits))
    emptied = [(space, most) for space, (_, most) in zip(spaces, limits, strict=True)]
    opening = dp.Transition("open", dp.IntExpr.state_cost() + 1, blocked, [(room, cycle), *emptied])
    model.add_transition(opening, forced=True)
    model.add_base_case([unplaced.is_empty()])
    # The three usual bounds: time, halves, and thirds counted in sixths.
    halves = [(2 * t > cycle) + (2 * t >= cycle) for t in times]
    sixths = [_sixths(3 * t, cycle) for t in times]
    for weights, limit, in_room in (
        (times, cycle, room),
        (halves, 2, (2 * room >= cycle).if_then_else(2, 0)),
        (sixths, 6, (3 * room >= cycle).if_then_else(6, 0)),
        *((amounts, most, space) for space, (amounts, most) in zip(spaces, limits, strict=True)),
    ):
        weight = model.add_int_table(weights)[unplaced]
        model.add_dual_bound((weight - in_room + limit - 1) // limit)
    return model


def _sixths(tripled: int, cycle: int) -> int:
    whole, rest = divmod(tripled, cycle)
    return whole * (3 if rest else 2)
