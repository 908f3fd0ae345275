"""Every line of a tiny balance request, by the contract's words. No engine code is used."""

import itertools
import math
from collections import Counter
from statistics import NormalDist
from typing import NamedTuple


class Best(NamedTuple):
    """The objective, the fewest moves that reach it, and the narrowest width of those lines."""

    objective: float
    moves: int
    width: int


def _mean(message, task, process):
    if task.option:
        rate = next(each.take_rate for each in message.product_options if each.id == task.option)
        return rate * (process or task).seconds
    if process or not message.models:
        return (process or task).seconds
    times = [
        (model.share, model.task_seconds.get(task.id, task.seconds)) for model in message.models
    ]
    return sum(share * seconds for share, seconds in times) / sum(share for share, _ in times)


def _deviation(task, process):
    return (process if process and process.HasField("stddev_seconds") else task).stddev_seconds


def units_of(message):
    """Every set of options that a unit can have, with its share if the groups are independent."""
    groups = {}
    for option in message.product_options:
        groups.setdefault(option.group or (option.id,), {})[option.id] = option.take_rate
    choices = [[*rates.items(), ("", 1 - sum(rates.values()))] for rates in groups.values()]
    for chosen in itertools.product(*choices):
        yield {"", *(id_ for id_, _ in chosen)}, math.prod(rate for _, rate in chosen)


def station_seconds(message, done):
    """What centers x cycle time must be at least, for pairs of a task and its process."""
    line = message.line
    z = NormalDist().inv_cdf(line.on_time_probability or 0.5)
    seconds = sum(_mean(message, *pair) for pair in done)
    seconds += z * math.sqrt(sum(_deviation(*pair) ** 2 for pair in done))
    for model in message.models if line.HasField("max_model_overload") else ():
        own = sum(p.seconds if p else model.task_seconds.get(t.id, t.seconds) for t, p in done)
        seconds = max(seconds, own / (1 + line.max_model_overload))
    for options, _ in units_of(message) if message.product_options else ():
        own = sum((p or t).seconds for t, p in done if t.option in options)
        if line.HasField("max_model_overload"):
            seconds = max(seconds, own / (1 + line.max_model_overload))
    return seconds


def may_share(message, done):
    """Whether `apart`, the limits and the exclusive groups let these pairs share a station."""
    line = message.line
    ids = {task.id for task, _ in done}
    held = {r for t, p in done for r in [*t.resources, *(p.resources if p else ())]}
    return (
        all(len(ids & set(group.tasks)) <= 1 for group in line.apart)
        and all(sum(limit.tasks.get(id_, 0) for id_ in ids) <= limit.max for limit in line.limits)
        and all(len(held & set(group.resources)) <= (group.max or 1) for group in line.exclusive)
    )


def _keeps_pin(pin, station, names):
    if not pin.new_station:
        return names[station] == pin.station
    others = [(other, name) for other, name in names.items() if name]
    return not names[station] and all((o < station) == (n <= pin.station) for o, n in others)


def _may_stand(message, at, names):
    """`names` has the number by which rules know each station, and None for an inserted one."""
    line = message.line
    return (
        all(at[other] <= at[task.id] for task in message.tasks for other in task.after)
        and all(names[at[fixed.task]] == fixed.station for fixed in line.fixed)
        and all(names[at[allowed.task]] in allowed.stations for allowed in line.allowed)
        and all(len({at[t] for t in group.tasks}) == 1 for group in [*line.together, *line.pins])
        and all(len({at[t] for t in group.tasks}) == len(group.tasks) for group in line.apart)
        and all(_keeps_pin(pin, at[pin.tasks[0]], names) for pin in line.pins)
        and all(
            t in pin.tasks or at[t] != at[pin.tasks[0]] or not pin.whole_station
            for pin in line.pins
            for t in at
        )
        and all(
            sum(used for t, used in limit.tasks.items() if at[t] == station) <= limit.max
            for limit in line.limits
            for station in set(at.values())
        )
    )


def _namings(message, length):
    stations = range(1, length + 1)
    if not message.line.insert_stations:
        yield {station: station for station in stations}
        return
    existing = range(1, len(message.existing_line.stations) + 1)
    for count in range(length + 1):
        for staying in itertools.combinations(stations, count):
            for names in itertools.combinations(existing, count):
                yield dict.fromkeys(stations) | dict(zip(staying, names, strict=True))


def assignments(message):
    """Each task's station, from 1, with the number of tasks that this moves."""
    line = message.line
    ids = [task.id for task in message.tasks]
    today = {t: n for n, s in enumerate(message.existing_line.stations, 1) for t in s.tasks}
    numbers = [s for allowed in line.allowed for s in allowed.stations]
    named = max([0, *today.values(), *numbers, *(r.station for r in [*line.fixed, *line.pins])])
    named = 0 if line.insert_stations else named
    limits = [line.max_stations, len(ids) + max(0, named - 1)]
    if not line.positions:
        limits += [line.max_centers, message.centers]
    for stations in itertools.product(range(1, min(filter(None, limits)) + 1), repeat=len(ids)):
        if len({*stations, *range(1, named + 1)}) < max(stations):
            continue  # an empty station behind the last named one serves nothing
        at = dict(zip(ids, stations, strict=True))
        namings = [n for n in _namings(message, max(stations)) if _may_stand(message, at, n)]
        if namings:
            moves = min(sum(n[at[task]] != was for task, was in today.items()) for n in namings)
            if moves <= message.max_task_moves or not message.HasField("max_task_moves"):
                yield at, moves


def ways_of(message, first_only=False):
    """For each task, the processes that it may have. None stands for a task without any."""
    pinned = {t: p for pin in message.line.pins for t, p in pin.processes.items()}
    return [
        [p for p in task.processes if p.id == pinned.get(task.id, p.id)][: 1 if first_only else 9]
        or [None]
        for task in message.tasks
    ]


def _station_needs(message, first_only):
    """For every way to do the work: each station's seconds and resources, and the moves."""
    ways = ways_of(message, first_only)
    found = set()
    needs = {}
    for (at, moves), processes in itertools.product(
        assignments(message), itertools.product(*map(enumerate, ways))
    ):
        stations = [[] for _ in range(max(at.values()))]
        for number, (task, (way, _)) in enumerate(zip(message.tasks, processes, strict=True)):
            stations[at[task.id] - 1].append((number, way))
        for key in set(map(tuple, stations)) - needs.keys():
            done = [(message.tasks[number], ways[number][way]) for number, way in key]
            held = {r for t, p in done for r in [*t.resources, *(p.resources if p else ())]}
            needs[key] = station_seconds(message, done), tuple(sorted(held))
        found.add((tuple(sorted(needs[tuple(station)] for station in stations)), moves))
    return found


def brute_force(message, first_processes=False):
    """None if there is no line."""
    line = message.line
    lines = []
    most = min(line.max_centers or 99, message.centers or 99)
    limited = {r.id: r.max_units for r in message.resources if r.HasField("max_units")}
    for stations, moves in _station_needs(message, first_processes):
        if any(
            len({*held} & {*g.resources}) > (g.max or 1)
            for _, held in stations
            for g in line.exclusive
        ):
            continue
        widths = range(1, (line.max_parallel_centers or 1) + 1)
        for centers in itertools.product(widths, repeat=len(stations)):
            if sum(centers) > most:
                continue
            pairs = list(zip(stations, centers, strict=True))
            pace = max(seconds / n for (seconds, _), n in pairs)
            units = Counter(r for (_, held), n in pairs for r in held * n)
            fits = message.centers or pace <= message.cycle_seconds * (1 + 1e-12)
            if fits and all(units[id_] <= limit for id_, limit in limited.items()):
                lines.append((pace if message.centers else sum(centers), moves, max(centers)))
    if not lines:
        return None
    best = min(lines)[0]
    return Best(
        best, *min(rest for value, *rest in lines if math.isclose(value, best, rel_tol=1e-13))
    )


def fewest_workers(message):
    """The fewest staffed centers under no rule but the width of a station."""
    widest = message.line.max_parallel_centers or 1
    fewest = math.inf
    count = len(message.tasks)
    for processes in itertools.product(*(task.processes or [None] for task in message.tasks)):
        manual = [
            (t, p) for t, p in zip(message.tasks, processes, strict=True) if not (p and p.automatic)
        ]
        for stations in itertools.product(*(range(n + 1) for n in range(len(manual)))):
            loads = [
                list(itertools.compress(manual, [s == n for s in stations])) for n in range(count)
            ]
            workers = [
                math.ceil(station_seconds(message, load) / message.cycle_seconds) for load in loads
            ]
            if max(workers) <= widest:
                fewest = min(fewest, sum(workers))
    return fewest
