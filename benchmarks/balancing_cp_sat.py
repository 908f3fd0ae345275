"""The peer for workers, robots and positions: textbook CP-SAT models, with default parameters."""

import time
from collections import defaultdict
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from coevo import v1 as pb


class _FirstPlan(cp_model.CpSolverSolutionCallback):
    found_at: float | None = None

    def on_solution_callback(self) -> None:
        self.found_at = self.found_at or time.monotonic()


def solve(balance: pb.Balance, seconds: float, cores: int) -> tuple[int | None, bool, float | None]:
    """The objective, whether it is proven, and the seconds to the first plan."""
    started = time.monotonic()
    model = cp_model.CpModel()
    objective = (_add_positions if balance.line.positions else _add_workers)(model, balance)
    model.minimize(objective)
    solver = cp_model.CpSolver()
    first = _FirstPlan()
    solver.parameters.num_workers = cores
    solver.parameters.max_time_in_seconds = max(1e-3, seconds - (time.monotonic() - started))
    status = solver.solve(model, first)
    if first.found_at is None:
        return None, False, None
    return solver.value(objective), status == cp_model.OPTIMAL, first.found_at - started


def _add_stations(model: cp_model.CpModel, balance: pb.Balance, stations: range) -> dict[str, Any]:
    """Each task's literal for each station."""
    at = {task.id: [model.new_bool_var("") for _ in stations] for task in balance.tasks}
    number = {id_: cp_model.LinearExpr.weighted_sum(row, stations) for id_, row in at.items()}
    for task in balance.tasks:
        model.add_exactly_one(at[task.id])
        for earlier in task.after:
            model.add(number[earlier] <= number[task.id])
    return at


def _longest_cycle(balance: pb.Balance) -> int:
    return sum(max(round(p.seconds) for p in task.processes) for task in balance.tasks)


def _add_workers(model: cp_model.CpModel, balance: pb.Balance) -> Any:
    """Returns the cycle time."""
    stations = range(balance.centers)
    cycle = model.new_int_var(0, _longest_cycle(balance), "")
    at = _add_stations(model, balance, stations)
    staffs = {worker.id: [model.new_bool_var("") for _ in stations] for worker in balance.resources}
    for station in stations:
        model.add_exactly_one(row[station] for row in staffs.values())
    for worker in balance.resources:
        if worker.HasField("max_units"):
            model.add(sum(staffs[worker.id]) <= worker.max_units)
        times = {
            t.id: round(p.seconds) for t in balance.tasks for p in t.processes if p.id == worker.id
        }
        for station, here in enumerate(staffs[worker.id]):
            load = sum(time_ * at[id_][station] for id_, time_ in times.items())
            model.add(load <= cycle).only_enforce_if(here)
            for id_ in at.keys() - times.keys():
                model.add_implication(here, ~at[id_][station])
    return cycle


def _add_positions(model: cp_model.CpModel, balance: pb.Balance) -> Any:
    """An optional interval for each task, station, process and choice of positions.

    Returns the workers, or without a given cycle time that.
    """
    stations = range(balance.line.max_stations)
    manual = [position.id for position in balance.line.positions if not position.automatic]
    longest = round(balance.cycle_seconds) or _longest_cycle(balance)
    cycle = model.new_int_var(round(balance.cycle_seconds), longest, "")
    at = _add_stations(model, balance, stations)
    start = {task.id: model.new_int_var(0, longest, "") for task in balance.tasks}
    end = {task.id: model.new_int_var(0, longest, "") for task in balance.tasks}
    used = {p.id: [model.new_bool_var("") for _ in stations] for p in balance.line.positions}
    intervals = defaultdict(list)
    loads = defaultdict(list)
    for task in balance.tasks:
        ways = [
            (round(process.seconds), own)
            for process in task.processes or [task]
            for own in combinations(process.positions or manual, process.workers or 1)
        ]
        times = []
        for station, here in enumerate(at[task.id]):
            chosen = [model.new_bool_var("") for _ in ways]
            model.add(sum(chosen) == here)
            for (time_, own), literal in zip(ways, chosen, strict=True):
                times.append(time_ * literal)
                span = model.new_optional_fixed_size_interval_var(
                    start[task.id], time_, literal, ""
                )
                for position in own:
                    model.add_implication(literal, used[position][station])
                    intervals[position, station].append(span)
                    loads[position, station].append(time_ * literal)
            for earlier in task.after:
                model.add(end[earlier] <= start[task.id]).only_enforce_if(
                    here, at[earlier][station]
                )
        model.add(end[task.id] == start[task.id] + sum(times))
        model.add(end[task.id] <= cycle)
    for (position, station), spans in intervals.items():
        model.add_no_overlap(spans)
        load = sum(loads[position, station])
        model.add(load <= (longest * used[position][station] if balance.cycle_seconds else cycle))
    for position in balance.line.positions:
        if position.HasField("max_stations"):
            model.add(sum(used[position.id]) <= position.max_stations)
    workers = sum(sum(used[position]) for position in manual)
    if balance.cycle_seconds:
        return workers
    model.add(workers <= balance.centers)
    return cycle
