"""Every line of a tiny request with positions, by the contract's words. No engine code is used."""

import itertools
import math
from collections import Counter
from functools import cache
from typing import NamedTuple

from tests.engine.problems.balance.brute_force import assignments, may_share, ways_of


class Best(NamedTuple):
    """The objective, and what breaks its ties, in order."""

    objective: float
    moves: int
    stations: int
    workers: int


def manual(message):
    return {position.id for position in message.line.positions if not position.automatic}


def ways_to_stand(message, task, process):
    """The sets of positions that a task may occupy."""
    permitted = (process and process.positions) or task.positions or sorted(manual(message))
    workers = (process and process.workers) or task.workers or 1
    return [frozenset(each) for each in itertools.combinations(permitted, workers)]


def times_of(entries):
    """Each task's start and end, for a list of (task, process, positions).

    None if a task stands before its predecessor.
    """
    times = {}
    for place, (task, process, positions) in enumerate(entries):
        if any(later.id in task.after for later, _, _ in entries[place:]):
            return None
        waits_for = [
            t.id for t, _, taken in entries[:place] if taken & positions or t.id in task.after
        ]
        start = max((times[id_][1] for id_ in waits_for), default=0)
        times[task.id] = start, start + (process or task).seconds
    return times


def _shortest_schedules(message, done):
    """For each set of positions that the tasks of a station can use, when they end at best."""
    shortest = {}
    most = message.line.max_workers_per_station or math.inf
    for sets in itertools.product(*(ways_to_stand(message, *pair) for pair in done)):
        used = frozenset().union(*sets)
        if len(used & manual(message)) > most:
            continue
        entries = [(*pair, positions) for pair, positions in zip(done, sets, strict=True)]
        for times in map(times_of, itertools.permutations(entries)):
            if times is not None:
                end = max((end for _, end in times.values()), default=0)
                shortest[used] = min(end, shortest.get(used, math.inf))
    return shortest


def _within_line_limits(message, held, used):
    """`held` and `used` have each station's resources and positions."""
    units = Counter(itertools.chain(*held))
    stations = Counter(itertools.chain(*used))
    return all(
        units[each.id] <= each.max_units for each in message.resources if each.HasField("max_units")
    ) and all(
        stations[each.id] <= each.max_stations
        for each in message.line.positions
        if each.HasField("max_stations")
    )


def _resources(done):
    return {r for task, process in done for r in [*task.resources, *(process or task).resources]}


def best_line(message, first_processes=False):
    """None if there is no line."""
    ways = ways_of(message, first_processes)
    people = manual(message)
    most = min(message.line.max_centers or math.inf, message.centers or math.inf)
    cycle = message.cycle_seconds * (1 + 1e-12) or math.inf

    @cache
    def station(jobs):
        done = [(message.tasks[task], ways[task][way]) for task, way in jobs]
        schedules = _shortest_schedules(message, done) if may_share(message, done) else {}
        return _resources(done), [each for each in schedules.items() if each[1] <= cycle]

    # The order of the stations matters only to the assignment.
    fewest_moves = {}
    for at, moves in assignments(message):
        groups = [[] for _ in range(max(at.values()))]
        for number, task in enumerate(message.tasks):
            groups[at[task.id] - 1].append(number)
        key = tuple(sorted(map(tuple, groups)))
        fewest_moves[key] = min(moves, fewest_moves.get(key, moves))
    lines = []
    for groups, moves in fewest_moves.items():
        for chosen in itertools.product(*(range(len(each)) for each in ways)):
            stations = [station(tuple((task, chosen[task]) for task in group)) for group in groups]
            held = [resources for resources, _ in stations]
            for schedules in itertools.product(*(schedules for _, schedules in stations)):
                used, ends = zip(*schedules, strict=True)
                workers = sum(len(positions & people) for positions in used)
                if workers <= most and _within_line_limits(message, held, used):
                    objective = max(ends) if message.centers else workers
                    lines.append(Best(objective, moves, len(groups), workers))
    least = min(lines).objective if lines else None
    tied = [line for line in lines if math.isclose(line.objective, least, rel_tol=1e-13)]
    return min(tied, key=lambda line: line[1:], default=None)
