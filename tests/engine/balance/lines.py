"""Requests for the tests, and a brute force that shares no code with the engine."""

import itertools
import math
import random

from coevo import v1 as pb


def request(times, arcs=(), options=None, **fields):
    """Tasks are T1, T2, ...; an arc (1, 2) puts T2 after T1."""
    tasks = [pb.Task(id=f"T{number}", seconds=time) for number, time in enumerate(times, 1)]
    for earlier, later in arcs:
        tasks[later - 1].after.append(f"T{earlier}")
    return pb.SolveRequest(balance=pb.Balance(tasks=tasks, **fields), options=options)


def plan(*stations):
    """Each station is (centers, task numbers)."""
    given = [pb.Station(centers=n, tasks=[f"T{task}" for task in tasks]) for n, tasks in stations]
    return pb.Plan(generations=[pb.GenerationPlan(stations=given)])


def large_request(count, seed=0, **fields):
    rng = random.Random(seed)
    arcs = [
        (rng.randint(max(1, t - 20), t - 1), t) for t in range(2, count + 1) if rng.random() < 0.7
    ]
    return request([rng.randint(250, 750) for _ in range(count)], arcs, **fields)


def random_request(seed):
    rng = random.Random(seed)
    count = rng.randint(1, 6)
    draw = rng.choice(
        [lambda: rng.randint(0, 9), lambda: rng.randint(1, 90) / 10, lambda: rng.uniform(0.5, 9)]
    )
    order = rng.sample(range(1, count + 1), count)
    arcs = [pair for pair in itertools.combinations(order, 2) if rng.random() < 0.25]
    given = (
        {"centers": rng.randint(1, 6)}
        if rng.random() < 0.5
        else {"cycle_seconds": rng.choice([5.5, 9, 10, 12.5])}
    )
    result = request([draw() for _ in range(count)], arcs, **given)
    line, ids = result.balance.line, [task.id for task in result.balance.tasks]
    for limit, chance, low, high in (
        ("max_parallel_centers", 0.5, 1, 3),
        ("max_centers", 0.15, 2, 6),
        ("max_stations", 0.2, 2, 4),
    ):
        if rng.random() < chance:
            setattr(line, limit, rng.randint(low, high))
    for groups, chance in ((line.together, 0.25), (line.apart, 0.35), (line.apart, 0.25)):
        if count > 2 and rng.random() < chance:
            groups.add(tasks=rng.sample(ids, rng.choice([2, 2, 3])))
    while rng.random() < 0.3:
        line.fixed.add(task=rng.choice(ids), station=rng.randint(1, 3))
    for number in range(rng.choice([0, 0, 2])):
        result.balance.models.add(
            id=f"M{number}", share=rng.randint(1, 4), task_seconds={rng.choice(ids): draw()}
        )
    return result


def _average(message, task):
    shares = [
        (model.share, model.task_seconds.get(task.id, task.seconds)) for model in message.models
    ]
    return sum(s * t for s, t in shares) / sum(s for s, _ in shares) if shares else task.seconds


def _loads(message, longest):
    """The stations' loads under every assignment that obeys the rules on tasks."""
    line, found = message.line, set()
    seconds = {task.id: _average(message, task) for task in message.tasks}
    arcs = [(other, task.id) for task in message.tasks for other in task.after]
    last_fixed = max((fixed.station for fixed in line.fixed), default=0)
    for stations in itertools.product(range(longest), repeat=len(seconds)):
        if len({*stations, *range(last_fixed)}) <= max(stations):
            continue  # an empty station behind the last fixed task serves nothing
        at = dict(zip(seconds, stations, strict=True))
        if (
            all(at[earlier] <= at[later] for earlier, later in arcs)
            and all(at[fixed.task] == fixed.station - 1 for fixed in line.fixed)
            and all(len({at[t] for t in group.tasks}) == 1 for group in line.together)
            and all(len({at[t] for t in group.tasks}) == len(group.tasks) for group in line.apart)
        ):
            found.add(
                tuple(
                    sorted(
                        sum(seconds[t] for t in at if at[t] == s) for s in range(max(stations) + 1)
                    )
                )
            )
    return found


def brute_force(message):
    """The best objective and the narrowest width that reaches it, or None."""
    line = message.line
    most = min(line.max_centers or 99, message.centers or 99)
    widest = line.max_parallel_centers or 1
    skipped = max((fixed.station - 1 for fixed in line.fixed), default=0)
    lines = []
    for loads in _loads(message, min(most, line.max_stations or 99, len(message.tasks) + skipped)):
        for centers in itertools.product(range(1, widest + 1), repeat=len(loads)):
            pace = max(load / n for load, n in zip(loads, centers, strict=True))
            fits = message.centers or pace <= message.cycle_seconds * (1 + 1e-12)
            if fits and sum(centers) <= most:
                lines.append((pace if message.centers else sum(centers), max(centers)))
    if not lines:
        return None
    best = min(lines)[0]
    return best, min(width for value, width in lines if math.isclose(value, best, rel_tol=1e-13))
