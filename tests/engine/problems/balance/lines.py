"""Requests for the tests."""

import itertools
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
    line = result.balance.line
    ids = [task.id for task in result.balance.tasks]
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


def _processes(rng, message, draw):
    for task in message.tasks:
        if rng.random() < 0.6 and not any(task.id in m.task_seconds for m in message.models):
            task.ClearField("seconds")
            for number in range(rng.randint(1, 2)):
                process = task.processes.add(id=f"p{number}", seconds=draw())
                process.automatic = rng.random() < 0.3
                if rng.random() < 0.3:
                    process.stddev_seconds = rng.randint(0, 3)


def _resources(rng, message):
    for id_ in () if message.resources else "RST":
        message.resources.add(id=id_)
        for user in [*message.tasks, *(p for task in message.tasks for p in task.processes)]:
            if rng.random() < (0.35 if isinstance(user, pb.Process) else 0.2):
                user.resources.append(id_)


def _exclusive(rng, message, draw):
    _resources(rng, message)
    for _ in range(rng.choice([1, 1, 2])):
        message.line.exclusive.add(resources=rng.sample("RST", rng.randint(2, 3)))


def _exclusive_max(rng, message, draw):
    _resources(rng, message)
    for task, id_ in zip(message.tasks, "RST", strict=False):
        if id_ not in task.resources:
            task.resources.append(id_)
    message.line.exclusive.add(resources="RST", max=2)


def _max_units(rng, message, draw):
    _resources(rng, message)
    for resource in rng.sample(list(message.resources), rng.randint(1, 2)):
        resource.max_units = rng.choice([0, 1, 1, 1, 2, 3])


def _allowed(rng, message, draw):
    for task in rng.choices(message.tasks, k=2):
        message.line.allowed.add(task=task.id, stations=rng.sample([1, 2, 3], rng.randint(1, 2)))


def _limits(rng, message, draw):
    amounts = {task.id: rng.choice([0, 1, 2, 2.5]) for task in message.tasks}
    message.line.limits.add(id="space", max=rng.choice([2.5, 3, 4]), tasks=amounts)


def _pins(rng, message, draw):
    tasks = rng.sample(list(message.tasks), rng.randint(1, 2))
    pin = message.line.pins.add(tasks=[task.id for task in tasks], station=rng.randint(1, 3))
    pin.whole_station = rng.random() < 0.4
    pin.processes.update({t.id: rng.choice(t.processes).id for t in tasks if t.processes})


def _on_time(rng, message, draw):
    message.line.on_time_probability = rng.choice([0.5, 0.8, 0.95])
    for task in message.tasks:
        task.stddev_seconds = rng.choice([0, 0.5, 1, 2])


def _overload(rng, message, draw):
    message.line.max_model_overload = rng.choice([0, 0.1, 0.5])
    plain = [task.id for task in message.tasks if not task.processes]
    for id_ in "AB":
        times = {task: draw() for task in plain if rng.random() < 0.6}
        message.models.add(id=id_, share=rng.randint(1, 4), task_seconds=times)


def _options(rng, message, draw):
    if message.models:
        return
    for id_, group in zip("abc", rng.choice(["ggg", "gg ", "g g", "   "]), strict=True):
        rate = rng.choice([0, 0.1, 0.25, 1 / 3])
        message.product_options.add(id=id_, take_rate=rate, group=group.strip())
    for task in message.tasks:
        task.option = rng.choice(["", *"aabbc"])


def _peak(rng, message, draw):
    message.line.max_model_overload = rng.choice([0, 0.1, 0.5])
    if not message.product_options:
        _options(rng, message, draw)


def _today(rng, message, draw):
    stations = [message.existing_line.stations.add(centers=1) for _ in range(rng.randint(1, 4))]
    rng.choice(stations).centers = rng.randint(1, 2)
    for task in message.tasks:
        if rng.random() < 0.9:
            (station := rng.choice(stations)).tasks.append(task.id)
            if task.processes:
                station.processes[task.id] = rng.choice(task.processes).id


def _max_moves(rng, message, draw):
    if not message.existing_line.stations:
        _today(rng, message, draw)
    message.max_task_moves = rng.randint(0, 2)


def _insert(rng, message, draw):
    message.line.insert_stations = True
    if not message.existing_line.stations:
        _max_moves(rng, message, draw)
    # Rules name the stations up to 3, which must now exist.
    while len(message.existing_line.stations) < 3:
        message.existing_line.stations.add(centers=1)
    for pin in message.line.pins:
        if rng.random() < 0.5:
            pin.new_station = True
            pin.station -= 1


# In an order in which each can build on those before it.
FIELDS = {
    "processes": _processes,
    "exclusive": _exclusive,
    "exclusive_max": _exclusive_max,
    "max_units": _max_units,
    "allowed": _allowed,
    "limits": _limits,
    "pins": _pins,
    "on_time": _on_time,
    "overload": _overload,
    "options": _options,
    "peak": _peak,
    "existing_line": _today,
    "max_task_moves": _max_moves,
    "insert": _insert,
}
# Those that may stand beside `line.positions`.
CREW_FIELDS = [name for name in FIELDS if name not in ("on_time", "overload", "options", "peak")]


def plant_request(seed, fields, tasks=(3, 4)):
    """A line of so few or many tasks that uses the named `FIELDS`."""
    rng = random.Random(f"{seed} {sorted(fields)}")
    draw = rng.choice([lambda: rng.randint(0, 9), lambda: rng.uniform(0.5, 9)])
    count = rng.randint(*tasks)
    order = rng.sample(range(1, count + 1), count)
    arcs = [pair for pair in itertools.combinations(order, 2) if rng.random() < 0.25]
    given = rng.choice([{"centers": rng.randint(2, 5)}, {"cycle_seconds": rng.choice([9, 12.5])}])
    result = request([draw() for _ in range(count)], arcs, **given)
    message = result.balance
    ids = [f"T{number}" for number in order]
    message.line.max_parallel_centers = rng.choice([1, 1, 2])
    for groups in message.line.together, message.line.apart:
        if rng.random() < 0.15:
            groups.add(tasks=rng.sample(ids, 2))
    for name, add in FIELDS.items():
        if name in fields:
            add(rng, message, draw)
    return result


def _two_sided(rng, message):
    message.line.positions.extend(pb.Position(id=id_) for id_ in ("left", "right"))
    for task in message.tasks:
        task.positions.extend(rng.choice([[], ["left"], ["right"]]))


def _crew(rng, message):
    message.line.positions.extend(pb.Position(id=id_) for id_ in "123")
    message.line.max_workers_per_station = rng.choice([2, 2, 3])
    for task in message.tasks:
        task.workers = rng.choice([1, 1, 2])


def _cobots(rng, message):
    message.line.positions.add(id="worker")
    message.line.positions.add(id="cobot", automatic=True, max_stations=rng.randint(0, 2))
    for task in message.tasks:
        if not task.processes:
            task.processes.add(id="hand", seconds=task.seconds)
            task.ClearField("seconds")
        seconds = task.processes[0].seconds
        if rng.random() < 0.5:
            task.processes.add(id="cobot", seconds=2 * seconds, positions=["cobot"])
        elif rng.random() < 0.6:
            both = ["worker", "cobot"]
            task.processes.add(id="both", seconds=0.7 * seconds, positions=both, workers=2)


def _any_positions(rng, message):
    for id_ in "xyz":
        position = message.line.positions.add(id=id_, automatic=id_ != "x" and rng.random() < 0.3)
        if rng.random() < 0.25:
            position.max_stations = rng.randint(1, 2)
    if rng.random() < 0.3:
        message.line.max_workers_per_station = rng.randint(1, 2)
    for holder in (each for task in message.tasks for each in (task, *task.processes)):
        if rng.random() < 0.6:
            holder.positions.extend(rng.sample("xyz", rng.randint(1, 3)))
            holder.workers = rng.randint(1, min(2, len(holder.positions)))


LAYOUTS = {"two_sided": _two_sided, "crew": _crew, "cobots": _cobots, "any": _any_positions}


def crew_request(seed, layout, fields=(), tasks=(3, 4)):
    """A line with the positions of one of the `LAYOUTS`, that uses the named `CREW_FIELDS`."""
    result = plant_request(f"{seed} {layout}", fields, tasks)
    rng = random.Random(f"{seed} {layout} {sorted(fields)}")
    line = result.balance.line
    line.ClearField("max_parallel_centers")
    for limit, chance, low, high in ("max_stations", 0.5, 2, 3), ("max_centers", 0.1, 3, 4):
        if rng.random() < chance:
            setattr(line, limit, rng.randint(low, high))
    LAYOUTS[layout](rng, result.balance)
    return result


def skill_matrix(times, arcs=(), units=1, **fields):
    """`times` has a row for each task and a column for each worker. None: they cannot."""
    result = request([0] * len(times), arcs, **fields)
    workers = [f"W{number}" for number in range(1, len(times[0]) + 1)]
    result.balance.resources.extend(pb.Equipment(id=id_, max_units=units) for id_ in workers)
    result.balance.line.exclusive.add(resources=workers)
    for task, row in zip(result.balance.tasks, times, strict=True):
        task.ClearField("seconds")
        for worker, seconds in zip(workers, row, strict=True):
            if seconds is not None:
                task.processes.add(id=worker, seconds=seconds, resources=[worker])
    return result
