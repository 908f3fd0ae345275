"""One generation's line: its chart, and its changeover."""

from collections.abc import Mapping, Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.report.summary import line_figures
from coevo_client.wording import problem_of
from coevo_client.workbench import pins
from coevo_client.workbench.problem import (
    copy_of,
    existing_stations,
    has_generations,
    parents_of,
    tasks_of,
)
from coevo_client.workbench.views.chart import Marks, chart_view
from coevo_client.workbench.views.parts import Json, choices, facts, seconds
from coevo_client.workbench.views.reach import reaches
from coevo_client.workbench.work import Snapshot

_MOST_JOBS = 200


def line_view(now: Snapshot, generation: int, names: wording.Names) -> Json:
    assert now.decisions is not None
    request, problem, line = now.request, problem_of(now.request), shown_line(now, generation)
    follows_a_line = parents_of(request)[generation] or existing_stations(request)
    # On an empty floor everything is new, and marking it all would say nothing.
    marks = _marks(line.changes if follows_a_line else (), now.violations, generation)
    obeyed = pins.obeyed_pins(request, now.decisions, generation)
    marks.pinned = pins.pinned_by(obeyed, now.decisions.generations[generation - 1])
    view = chart_view(request, line, generation, marks, names)
    _add_choices(view, request, line, names)
    has_changeover = now.costed and (has_generations(request) or follows_a_line)
    keepable = problem.resources if getattr(problem, "keep_idle_resources", False) else []
    figures = line_figures(line) if now.costed else {}
    return view | {
        "facts": facts({label.replace("Cycle time", "Takt"): x for label, x in figures.items()}),
        "changeover": _changeover(request, line, generation, names) if has_changeover else None,
        "keepable": choices({each.id: names.resource(each.id) for each in keepable}),
    }


def shown_line(now: Snapshot, generation: int) -> pb.GenerationPlan:
    """An edit that has no figures yet is drawn with the last task times that were known."""
    assert now.evaluation is not None and now.decisions is not None
    last = now.evaluation.plan.generations[generation - 1]
    if now.costed:
        return last
    times = {
        task: time
        for station in last.stations
        for task, time in zip(station.tasks, station.task_seconds, strict=True)
    }
    line = copy_of(now.decisions.generations[generation - 1])
    line.cycle_seconds = last.cycle_seconds
    for station in line.stations:
        station.task_seconds.extend(times.get(task, 0.0) for task in station.tasks)
        station.load_seconds, station.staffed_centers = sum(station.task_seconds), station.centers
        station.idle_resources.extend(station.resources)
    return line


def _marks(changes: Sequence[pb.Change], broken: Sequence[pb.Violation], generation: int) -> Marks:
    marks = Marks(
        changes=changes, violations=[x for x in broken if x.generation in (0, generation)]
    )
    for change in (each for each in changes if each.subject == pb.SUBJECT_TASK):
        if change.action == pb.ACTION_MOVE:
            origin = change.from_station_id or change.from_station
            marks.tasks[change.id] = "moved", f"from station {origin}"
        elif change.action == pb.ACTION_INSTALL:
            marks.tasks[change.id] = "new", "new"
        elif change.action == pb.ACTION_SWITCH:
            marks.tasks.setdefault(change.id, ("kept", "by another process than before"))
    for violation in marks.violations:
        marks.tasks |= dict.fromkeys(violation.tasks, ("broken", "breaks a rule"))
    return marks


def _add_choices(
    chart: Json, request: pb.SolveRequest, line: pb.GenerationPlan, names: wording.Names
) -> None:
    """Where each task can go, and how else it can be done."""
    reach = reaches(request, line)
    processes: Mapping[str, Sequence[pb.Process]] = {
        task.id: getattr(task, "processes", ()) for task in tasks_of(request)
    }
    for task in (each for station in chart["stations"] for each in station["tasks"]):
        first, after, last, before = reach[id_ := task["id"]]
        limits = {"after": names.task(after), "before": names.task(before)}
        task["reach"] = {"first": first, "last": last} | limits
        task["processes"] = choices({x.id: _process_label(id_, x, names) for x in processes[id_]})


def _process_label(task: str, process: pb.Process, names: wording.Names) -> str:
    price = f", {wording.number(process.unit_cost)} a unit" if process.unit_cost else ""
    return f"{names.process(task, process.id)}, {seconds(process.seconds)}{price}"


def _changeover(
    request: pb.SolveRequest, line: pb.GenerationPlan, generation: int, names: wording.Names
) -> Json:
    jobs = wording.job_sheet(line, names)

    def effort(job: wording.Job) -> str:
        return (
            wording.money(job.cost)
            if job.cost
            else wording.duration(job.seconds) * bool(job.seconds)
        )

    return {
        "facts": wording.changeover(request, line, generation),
        "jobs": [{"label": job.sentence, "value": effort(job)} for job in jobs[:_MOST_JOBS]],
        "more": max(0, len(jobs) - _MOST_JOBS),
    }
