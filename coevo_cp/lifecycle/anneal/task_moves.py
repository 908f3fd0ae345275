"""The neighborhoods of tasks: relocation, swap and change of process.

A move only requests its changes, which hold for every generation of the span.
"""

from coevo_cp.lifecycle.anneal.edits import request_reassignment, request_refit
from coevo_cp.lifecycle.anneal.sampling import Sample, sample_task_at
from coevo_cp.lifecycle.anneal.state import NONE, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import below, coin, uniform


@inline_kernel
def _mode_with(tables: Tables, task: int, column: int, resource_set: int) -> int:
    """The task's mode with that resource set, or else one without any, or else NONE."""
    rules = tables.tasks[task, column]
    found = NONE
    for row in range(rules["modes_start"], rules["modes_end"]):
        if tables.modes[row, column]["resource_set"] == resource_set:
            return row
        if found == NONE and not tables.modes[row, column]["resource_set"]:
            found = row
    return found


@inner_kernel
def _adopted_mode(tables: Tables, state: State, task: int, column: int, target: int) -> int:
    """Mostly the mode with the resources of a task at the target, and otherwise NONE."""
    neighbor = sample_task_at(state, target, column)
    if neighbor == NONE or uniform(state.random) > tables.sampling[0]["adopts_process"]:
        return NONE
    its_mode = tables.modes[state.assignment[neighbor, column]["mode"], column]
    return _mode_with(tables, task, column, its_mode["resource_set"])


@inline_kernel
def _send(tables: Tables, state: State, task: int, column: int, source: int, target: int) -> None:
    mode = NONE
    if tables.line[0]["has_processes"]:
        mode = _adopted_mode(tables, state, task, column, target)
    request_reassignment(state, task, source, target, mode)


@inline_kernel
def _send_one_back(tables: Tables, state: State, sample: Sample) -> None:
    other = sample_task_at(state, sample.target, sample.column)
    if other != NONE:
        _send(tables, state, other, sample.column, sample.target, sample.source)


@inner_kernel
def send_all(tables: Tables, state: State, source: int, target: int, resource_set: int) -> None:
    """Every task that the station has in the span goes to `target` and takes up `resource_set`.

    With NONE for either, the tasks keep the one they have.
    """
    for i in range(state.step[0]["span"]):
        column = state.span[i]
        task = state.stations[source, column]["first_task"]
        while task != NONE:
            requested = i > 0 and state.assignment[task, state.span[i - 1]]["station"] == source
            if not requested:
                mode = NONE
                if resource_set != NONE:
                    mode = _mode_with(tables, task, column, resource_set)
                request_reassignment(state, task, source, target, mode)
            task = state.assignment[task, column]["next"]


@inline_kernel
def _share_a_resource(tables: Tables, state: State, task: int, other: int, column: int) -> bool:
    mode = tables.modes[state.assignment[task, column]["mode"], column]
    other_mode = tables.modes[state.assignment[other, column]["mode"], column]
    for i in range(mode["needs_start"], mode["needs_end"]):
        for j in range(other_mode["needs_start"], other_mode["needs_end"]):
            if tables.items[i] == tables.items[j]:
                return True
    return False


@inline_kernel
def relocate_task(tables: Tables, state: State, sample: Sample) -> None:
    """The task goes to the target, from wherever it is."""
    _send(tables, state, sample.task, sample.column, NONE, sample.target)


@inline_kernel
def relocate_resource_users(tables: Tables, state: State, sample: Sample) -> None:
    """The task goes with those of its station that share a resource, so the resource can leave."""
    column = sample.column
    request_reassignment(state, sample.task, NONE, sample.target, NONE)
    other = state.stations[sample.source, column]["first_task"]
    while other != NONE:
        if other != sample.task and _share_a_resource(tables, state, sample.task, other, column):
            request_reassignment(state, other, sample.source, sample.target, NONE)
        other = state.assignment[other, column]["next"]


@inline_kernel
def swap_tasks(tables: Tables, state: State, sample: Sample) -> None:
    """The task swaps stations with one of the target's."""
    relocate_task(tables, state, sample)
    _send_one_back(tables, state, sample)


@inline_kernel
def swap_one_for_two(tables: Tables, state: State, sample: Sample) -> None:
    """The task swaps stations with two of the target's."""
    swap_tasks(tables, state, sample)
    _send_one_back(tables, state, sample)


@inline_kernel
def swap_resource_users(tables: Tables, state: State, sample: Sample) -> None:
    """The task and those that share its resources swap stations with one of the target's."""
    relocate_resource_users(tables, state, sample)
    _send_one_back(tables, state, sample)


@inner_kernel
def relocate_and_refit(tables: Tables, state: State, sample: Sample) -> None:
    """The task moves, or half the time swaps, and both stations get the centers they then need."""
    relocate_task(tables, state, sample)
    if coin(state.random):
        _send_one_back(tables, state, sample)
    request_refit(state, sample.source)
    request_refit(state, sample.target)


@inline_kernel
def _sample_mode(tables: Tables, state: State, sample: Sample) -> int:
    rules = tables.tasks[sample.task, sample.column]
    modes = rules["modes_end"] - rules["modes_start"]
    return int(rules["modes_start"] + below(state.random, modes))


@inline_kernel
def switch_process(tables: Tables, state: State, sample: Sample) -> None:
    """The task is done in another way, where it stands."""
    mode = _sample_mode(tables, state, sample)
    request_reassignment(state, sample.task, NONE, NONE, mode)


@inner_kernel
def convert_station(tables: Tables, state: State, sample: Sample) -> None:
    """Every task of the station takes up one robot, tool or worker, or gives up the one it has."""
    row = _sample_mode(tables, state, sample)
    send_all(tables, state, sample.source, NONE, tables.modes[row, sample.column]["resource_set"])
    if coin(state.random):
        request_refit(state, sample.source)
