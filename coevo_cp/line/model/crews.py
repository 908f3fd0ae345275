"""Several workers on one unit, as a scheduling model with optional intervals.

All stations lie on one time axis, a cycle each. A position is then one machine for the whole line,
and precedence needs no case for tasks that share a station. The loads of each station's positions
are stated too, since bounds on the workers come from those and not from the intervals.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Ints
from coevo_cp.line.crews import Schedules, crew_line
from coevo_cp.line.line import Line
from coevo_cp.line.model.stations import LineVars
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.scheduling import interchangeable, members, union
from coevo_cp.line.workload import Workload
from coevo_cp.search.cpsat import Values, any_of

# The transitive closure of precedence takes a byte for each pair of tasks.
_MOST_TASKS_FOR_CLOSURE = 2_000
# In steps of the integer times.
_COARSE_CYCLE = 20_000
_MOST_TASKS_TO_ORDER = 150


class CrewVars(LineVars):
    """`on[row, position][station]`, `in_use[position][station]`, `workers[station]`, `start[task]`.

    To the rules of `LineVars`, each open station has one center: it holds one of each resource.
    """

    def __init__(self, model: CpModel, workload: Workload, length: int) -> None:
        self.workload = workload
        self.rules = workload.routing.rules
        routing = workload.routing.under(replace(self.rules, max_centers=UNLIMITED))
        super().__init__(model, routing, length, 1, workload.modes)
        self.seconds, self.cycle = _integer_times(self, workload)
        self.on = _occupy_positions(model, self)
        self.in_use = _use_positions(model, self)
        self.workers = _count_workers(model, self)
        self.counted_centers = self.workers
        self.start = _schedule(model, self)
        self.classes = _interchangeable_positions(self)
        _order_starts(model, self)
        _fit_positions(model, self)
        _staff_both_ends(model, self)
        _order_interchangeable_positions(model, self)

    def holds(self, line: Line) -> bool:
        return len(line.centers) <= len(self.stations)

    def hint(self, line: Line) -> Iterator[tuple[IntVar, int]]:
        yield from super().hint(replace(line, centers=np.ones_like(line.centers)))
        line = replace(line, occupied=self._in_model_order(line))
        chosen = set(self.modes.rows(line.mode).tolist())
        for (row, position), literals in self.on.items():
            task = self.modes.task[row]
            is_on = row in chosen and position in members(int(line.occupied[task]))
            for station, literal in enumerate(literals):
                yield literal, int(is_on and station == line.station[task])
        in_integers = replace(self.modes, seconds=np.array(self.seconds, np.float64))
        for task, start in Schedules(self.routing, in_integers, line).start.items():
            yield self.start[task], int(line.station[task]) * self.cycle + round(start)

    def _in_model_order(self, line: Line) -> Ints:
        """`line.occupied`, with each station's interchangeable positions in the order of use."""
        occupied = np.zeros_like(line.occupied)
        class_of = {position: each for each in self.classes for position in members(each)}
        renamed: list[dict[int, int]] = [{} for _ in line.centers]
        for task in self.routing.tasks:
            names = renamed[line.station[task]]
            for position in members(int(line.occupied[task])):
                if position not in names:
                    free = class_of.get(position, 1 << position) & ~union(names.values())
                    names[position] = 1 << members(free)[0]
                occupied[task] |= names[position]
        return occupied

    def read(self, value: Values) -> Line:
        line = super().read(value)
        station = line.station.tolist()
        occupied = np.zeros_like(line.station)
        times = []
        for task, row in enumerate(self.modes.rows(line.mode).tolist()):
            for position in members(int(self.modes.positions[row])):
                occupied[task] |= value(self.on[row, position][station[task]]) << position
            start = value(self.start[task])
            times.append((start, start + self.seconds[row], self.routing.assembly.rank[task]))
        sequence = np.argsort(sorted(range(len(times)), key=times.__getitem__))
        return crew_line(self.rules, line.station, line.mode, occupied, sequence)


def _integer_times(line: CrewVars, workload: Workload) -> tuple[list[int], int]:
    """By row, and the cycle. No station needs more than all the work, nor any time at cycle inf."""
    if workload.cycle == math.inf:
        return [0] * len(workload.modes.seconds), 0
    sizes = line.sizes(workload.modes.seconds, workload.cycle)
    return sizes.blocks, min(sizes.cycle + sizes.slack, sum(sizes.blocks))


def _occupy_positions(model: CpModel, line: CrewVars) -> dict[tuple[int, int], list[IntVar]]:
    """A task occupies as many of its positions as it needs, at its station."""
    on: dict[tuple[int, int], list[IntVar]] = {}
    for row, does in line.does.items():
        permitted = members(int(line.modes.positions[row]))
        workers = int(line.modes.workers[row])
        if workers == len(permitted):
            on |= {(row, position): does for position in permitted}
            continue
        for position in permitted:
            on[row, position] = [model.new_bool_var("") for _ in line.stations]
        for station in line.stations:
            here = [on[row, position][station] for position in permitted]
            model.add(LinearExpr.sum(here) == workers * does[station])
            for literal in here if workers > 1 else ():
                model.add_implication(literal, does[station])
    return on


def _use_positions(model: CpModel, line: CrewVars) -> list[list[Any]]:
    """A position is in use where a task occupies it, and at no more stations than it may be."""
    in_use = []
    for position, rule in enumerate(line.rules.positions):
        users = [literals for (_, own), literals in line.on.items() if own == position]
        in_use.append([any_of(model, [each[s] for each in users]) for s in line.stations])
        if rule.max_stations < len(line.stations):
            model.add(LinearExpr.sum(in_use[position]) <= rule.max_stations)
    return in_use


def _count_workers(model: CpModel, line: CrewVars) -> list[IntVar]:
    rules = line.rules
    workers = [model.new_int_var(0, rules.widest, "") for _ in line.stations]
    for station in line.stations:
        manual = [line.in_use[position][station] for position in members(rules.manual_positions)]
        model.add(workers[station] == LinearExpr.sum(manual))
        model.add(workers[station] <= rules.widest * line.open[station])
    if rules.max_centers < len(workers) * rules.widest:
        model.add(LinearExpr.sum(workers) <= rules.max_centers)
    return workers


def _schedule(model: CpModel, line: CrewVars) -> dict[int, IntVar]:
    """Each task's start. It runs within its station's cycle, and a position does one at a time."""
    cycle = line.cycle
    horizon = cycle * len(line.stations)
    start = {task: model.new_int_var(0, horizon, "") for task in line.routing.tasks}
    intervals = defaultdict(list)
    for task in line.routing.tasks:
        rows = line.workload.choices(task)
        duration: Any = line.seconds[rows[0]]
        if len(rows) > 1:
            duration = sum(line.seconds[row] * _anywhere(model, line.does[row]) for row in rows)
        end = model.new_int_var(0, horizon, "")
        model.add(end == start[task] + duration)
        for station, here in enumerate(line.of_task(task)):
            model.add(start[task] >= station * cycle).only_enforce_if(here)
            model.add(end <= (station + 1) * cycle).only_enforce_if(here)
        number = LinearExpr.weighted_sum(line.of_task(task), line.stations)
        model.add(start[task] >= cycle * number)
        model.add(end <= cycle * (number + 1))
        for other in line.routing.assembly.after[task]:
            model.add(start[other] >= end)
        for row in rows:
            for position in members(int(line.modes.positions[row])):
                present = _anywhere(model, line.on[row, position])
                intervals[position].append(
                    model.new_optional_fixed_size_interval_var(
                        start[task], line.seconds[row], present, ""
                    )
                )
    for on_one_position in intervals.values():
        model.add_no_overlap(on_one_position)
    return start


def _order_starts(model: CpModel, line: CrewVars) -> None:
    """Redundant: a literal for which of two tasks starts first, for CP-SAT to branch on.

    Without these it may try one start after another, which on a fine grid has no end.
    """
    if line.cycle > _COARSE_CYCLE and len(line.start) <= _MOST_TASKS_TO_ORDER:
        for first, second in combinations(line.start.values(), 2):
            in_order = model.new_bool_var("")
            model.add(first <= second).only_enforce_if(in_order)
            model.add(first > second).only_enforce_if(~in_order)


def _anywhere(model: CpModel, by_station: list[IntVar]) -> IntVar:
    """Whether it holds at some station, given that it holds at one at most."""
    literal = model.new_bool_var("")
    model.add_exactly_one([~literal, *by_station])
    return literal


def _fit_positions(model: CpModel, line: CrewVars) -> None:
    """Redundant: a position's load fits the cycle."""
    for position, in_use in enumerate(line.in_use):
        rows = [row for row, own in line.on if own == position]
        seconds = [line.seconds[row] for row in rows]
        for station in line.stations:
            here = [line.on[row, position][station] for row in rows]
            model.add(LinearExpr.weighted_sum(here, seconds) <= line.cycle * in_use[station])


def _staff_both_ends(model: CpModel, line: CrewVars) -> None:
    """Redundant: the workers up to a task's station do it and all that precedes it.

    The same holds from the end of the line, with all that follows it.
    """
    tasks = line.modes.tasks
    if not line.cycle or tasks > _MOST_TASKS_FOR_CLOSURE:
        return
    workload = line.workload
    assembly = line.routing.assembly
    work = workload.least(np.array(line.seconds) * workload.fewest_workers).astype(np.int64)
    most = line.rules.widest * len(line.stations)
    for graph, step in (assembly.before, 1), (assembly.after, -1):
        stations = line.stations[::step]
        so_far = [model.new_int_var(0, most, "") for _ in stations]
        for count, total in enumerate(so_far, 1):
            model.add(total == LinearExpr.sum([line.workers[s] for s in stations[:count]]))
        model.add(so_far[-1] >= math.ceil(Fraction(int(work.sum()), line.cycle)))
        reached = np.eye(tasks, dtype=np.bool_)
        for task in line.routing.tasks[::step]:
            reached[task] = reached[[task, *graph[task]]].any(axis=0)
            needed = math.ceil(Fraction(int(work[reached[task]].sum()), line.cycle))
            for station, total in zip(stations, so_far, strict=True):
                model.add(total >= needed).only_enforce_if(line.of_task(task)[station])


def _interchangeable_positions(line: CrewVars) -> list[int]:
    """The classes of positions that can be permuted at any one station."""
    rules = line.rules
    length = len(line.stations)
    unlimited = rules.mask_of(each.id for each in rules.positions if each.max_stations >= length)
    masks = [rules.manual_positions, *line.modes.positions[list(line.does)].tolist()]
    return [each for each in interchangeable(unlimited, masks) if each.bit_count() > 1]


def _order_interchangeable_positions(model: CpModel, line: CrewVars) -> None:
    """Value precedence (Law and Lee 2004): at each station they come into use in order."""
    for each in line.classes:
        for first, second in pairwise(members(each)):
            rows = [row for row in line.does if (row, first) in line.on]
            for station in line.stations:
                model.add_implication(line.in_use[second][station], line.in_use[first][station])
                so_far: list[Any] = []
                for row in rows:
                    so_far = [any_of(model, [*so_far, line.on[row, first][station]])]
                    model.add_implication(line.on[row, second][station], so_far[0])
