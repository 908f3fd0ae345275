"""Carries a scenario's plan, pins, futures and task tables over to a changed request."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from coevo import v1 as pb
from coevo_client.futures import parents_of
from coevo_client.messages import copy_of, has_family, pins_of, problem_of, tasks_of
from coevo_client.spread import spread_demand
from coevo_client.viewmodel.hours import allowed_shift_plans, overtime_choices
from coevo_client.workbench.grids.entering import EditedRequest
from coevo_client.workbench.pins import without_pins
from coevo_client.workbench.snapshot import EvaluatedPlan, Futures, Snapshot


def refitted(
    snapshot: Snapshot, edit: EditedRequest, step: str, fraction: float | None = None
) -> Snapshot:
    """The state after an edit of its forecast, still without figures.

    `fraction` is a new spread of demand, where 0 takes the futures away.
    """
    if fraction is None:
        fraction = snapshot.futures.fraction if snapshot.futures else 0.0
    forecast = without_pins(edit.request)
    futures = Futures(fraction, spread_demand(forecast, fraction)) if fraction else None
    request = copy_of(futures.spread.request) if futures else forecast
    count = len(parents_of(forecast))
    origins = list(range(count)) if edit.origins is None else edit.origins
    sources = _sources(
        snapshot.futures.spread.origins if snapshot.futures else _places(snapshot.request),
        [origins[each] for each in (futures.spread.origins if futures else range(count))],
    )
    problem_of(request).line.pins.extend(_pins(snapshot.request, request, sources, edit.renamed))
    if not (problem_of(request).line.ByteSize() or problem_of(snapshot.request).HasField("line")):
        # Emptying the pins has set `line`, which alone would make it another request.
        problem_of(request).ClearField("line")
    routings = {0: snapshot.routings.get(0)}
    routings |= {new: snapshot.routings.get(old + 1) for new, old in enumerate(origins, 1)}
    if request == snapshot.request:
        after = snapshot
    elif problem_of(request) == problem_of(snapshot.request):
        after = _relabeled(snapshot, request)
    else:
        after = replace(
            snapshot.for_request(request, step),
            decisions=_decisions(snapshot, request, sources, edit.renamed),
        )
    return replace(
        after,
        step=step,
        futures=futures,
        routings={number: each for number, each in routings.items() if each},
        unread=edit.unread,
    )


def _relabeled(snapshot: Snapshot, request: pb.SolveRequest) -> Snapshot:
    """A new title, currency or search option leaves the last search's results true."""
    best = snapshot.best
    if best is not None:
        relabeled = EvaluatedPlan(copy_of(best.request), copy_of(best.response))
        for message in relabeled.request, relabeled.response:
            message.title = request.title
            message.currency = request.currency
        best = relabeled
    return replace(snapshot, request=request, best=best)


def _decisions(
    snapshot: Snapshot,
    request: pb.SolveRequest,
    sources: list[int | None],
    renamed: Mapping[str, str],
) -> pb.Plan | None:
    plan = snapshot.decisions and _plan(snapshot.decisions, request, sources, renamed)
    if plan and _schedule_rules(request) != _schedule_rules(snapshot.request):
        for station in plan.generations[0].stations:
            del station.schedule[:]
            station.centers = max(station.centers, 1)
    return plan


def _schedule_rules(request: pb.SolveRequest) -> list[object]:
    """While these stay, so do the schedules of the stations. Otherwise the evaluator makes them."""
    rules: list[object] = [each.id for each in request.balance.line.positions]
    for task in request.balance.tasks if rules else ():
        rules.append((task.id, list(task.after), list(task.positions), task.workers))
        rules += [(each.id, list(each.positions), each.workers) for each in task.processes]
    return rules


def _places(request: pb.SolveRequest) -> list[int]:
    return list(range(len(parents_of(request))))


def _sources(old: Sequence[int], new: Sequence[int]) -> list[int | None]:
    """For each generation of the new tree, its counterpart in the old one, if it has any.

    Both trees are given by each generation's place in the old forecast. Where one has more
    branches than the other, the middle branch, of expected demand, stands for all.
    """
    sources: list[int | None] = []
    for place, origin in enumerate(new):
        branches = [each for each, other in enumerate(old) if other == origin]
        if len(branches) == new.count(origin):
            sources.append(branches[new[:place].count(origin)])
        else:
            sources.append(branches[len(branches) // 2] if branches else None)
    return sources


def _tasks_in(request: pb.SolveRequest, number: int) -> list[str]:
    """Ids of one generation's tasks, in the request's order."""
    ids = list(dict.fromkeys(task.id for task in tasks_of(request)))
    if not request.HasField("reconfiguration"):
        return ids
    present = set(request.reconfiguration.generations[number - 1].tasks)
    return [id_ for id_ in ids if id_ in present]


def _offered_processes(request: pb.SolveRequest) -> set[tuple[str, str]]:
    tasks = () if has_family(request) else tasks_of(request)
    return {(task.id, process.id) for task in tasks for process in task.processes}


def _carried_processes(
    chosen: Mapping[str, str],
    tasks: Sequence[str],
    offered: set[tuple[str, str]],
    renamed: Mapping[str, str],
) -> dict[str, str]:
    choices = ((renamed.get(task, task), process) for task, process in chosen.items())
    return dict(each for each in choices if each in offered and each[0] in tasks)


def _pins(
    before: pb.SolveRequest,
    request: pb.SolveRequest,
    sources: list[int | None],
    renamed: Mapping[str, str],
) -> list[pb.Pin]:
    """Without the tasks, processes and generations that are gone."""
    offered = _offered_processes(request)
    pins = []
    for old in pins_of(before):
        numbers = [new for new, source in enumerate(sources, 1) if source == old.generation - 1]
        for number in numbers if old.generation else [0]:
            present = _tasks_in(request, number) if number else [x.id for x in tasks_of(request)]
            tasks = [x for x in (renamed.get(task, task) for task in old.tasks) if x in present]
            pin = copy_of(old)
            pin.generation = number
            pin.tasks[:] = tasks
            pin.processes.clear()
            pin.processes.update(_carried_processes(old.processes, tasks, offered, renamed))
            if tasks:
                pins.append(pin)
    return pins


def _plan(
    before: pb.Plan, request: pb.SolveRequest, sources: list[int | None], renamed: Mapping[str, str]
) -> pb.Plan | None:
    """A new generation starts with the line of the one that it follows."""
    plan = pb.Plan()
    for (number, parent), source in zip(parents_of(request).items(), sources, strict=True):
        if source is not None and source < len(before.generations):
            line = copy_of(before.generations[source])
        elif 0 < parent < number:
            line = copy_of(plan.generations[parent - 1])
        else:
            return None
        _fit_tasks(line, request, number, renamed)
        _fit_hours(line, request, number)
        plan.generations.append(line)
    return plan


def _fit_tasks(
    line: pb.GenerationPlan, request: pb.SolveRequest, number: int, renamed: Mapping[str, str]
) -> None:
    """A new task goes to the last station that has one of its predecessors."""
    wanted = _tasks_in(request, number)
    present = set(wanted)
    offered = _offered_processes(request)
    resources = {each.id for each in getattr(problem_of(request), "resources", ())}
    places: dict[str, int] = {}
    for place, station in enumerate(line.stations):
        tasks = [x for x in (renamed.get(task, task) for task in station.tasks) if x in present]
        processes = _carried_processes(station.processes, tasks, offered, renamed)
        station.tasks[:] = tasks
        station.processes.clear()
        station.processes.update(processes)
        station.resources[:] = [each for each in station.resources if each in resources]
        places |= dict.fromkeys(tasks, place)
    if not line.stations:
        return
    predecessors = {task.id: task.after for task in tasks_of(request)}
    for task in (each for each in wanted if each not in places):
        places[task] = max((places.get(each, 0) for each in predecessors[task]), default=0)
        line.stations[places[task]].tasks.append(task)


def _fit_hours(line: pb.GenerationPlan, request: pb.SolveRequest, number: int) -> None:
    allowed = allowed_shift_plans(request, number)
    worked = allowed.get(line.shift_plan) or next(iter(allowed.values()), None)
    line.shift_plan = worked.id if worked else ""
    choices = overtime_choices(worked) if worked else []
    line.overtime_hours = min(choices, key=lambda x: abs(x - line.overtime_hours), default=0.0)
