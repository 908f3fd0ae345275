"""One generation's line: its chart, and its changeover."""

from collections.abc import Mapping, Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import has_generations, problem_of, tasks_of
from coevo_client.viewmodel.changeover import Changeover, WorkItem
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.hours import allowed_shift_plans, overtime_choices
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.precedence import Precedence, StationWindow
from coevo_client.viewmodel.stations import TaskView
from coevo_client.workbench import pins
from coevo_client.workbench.schedules import allowed_positions
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.chart import chart_view
from coevo_client.workbench.views.messages import page_words
from coevo_client.workbench.views.parts import Json, choices, fact

_MOST_WORK_ITEMS = 200
_MOST_FINDINGS = 50


def line_view(snapshot: Snapshot, generation: GenerationView) -> Json:
    """With where each task can go, and how else it can be done."""
    request = snapshot.request
    names = generation.names
    windows = Precedence(request).station_windows(generation.figures)
    processes: Mapping[str, Sequence[pb.Process]] = {
        task.id: getattr(task, "processes", ()) for task in tasks_of(request)
    }

    scheduled = request.balance.tasks if generation.has_positions else ()
    positions = {task.id: allowed_positions(request.balance, task) for task in scheduled}

    def annotate(task: TaskView) -> Json:
        labels = {each.id: _process_label(task.id, each, names) for each in processes[task.id]}
        return {
            "mark": task.mark,
            "note": _note(task),
            "window": _window(windows[task.id], names),
            "processes": choices(labels),
            "positions": positions.get(task.id, []),
        }

    has_changeover = snapshot.costed and (has_generations(request) or generation.follows_a_line)
    problem = problem_of(request)
    keepable = problem.resources if getattr(problem, "keep_idle_resources", False) else []
    return chart_view(generation, annotate, _pinned(snapshot, generation.number)) | {
        "facts": [fact(each) for each in generation.summary] if snapshot.costed else [],
        "hours": _hours(generation),
        "changeover": _changeover(generation.changeover) if has_changeover else None,
        "keepable": choices({each.id: names.resource(each.id) for each in keepable}),
    }


def today_view(today: PlanView) -> Json:
    """The line that stands, against the takt of today's demand and hours. It cannot be edited."""
    generation = today.generations[0]

    def annotate(task: TaskView) -> Json:
        return {"mark": task.mark, "note": _note(task)}

    return chart_view(generation, annotate, pins.Pinned()) | {
        "title": "Today's line",
        "facts": [fact(each) for each in generation.summary],
        "hours": str(generation.hours or ""),
        "findings": [page_words(each) for each in today.broken_rules[:_MOST_FINDINGS]],
        "more_findings": max(0, len(today.violations) - _MOST_FINDINGS),
    }


def _hours(generation: GenerationView) -> Json | None:
    """The menus of a generation with a shift plan. Each has the plan's choice, allowed or not."""
    worked = generation.hours
    if worked is None or worked.shift_plan is None:
        return None
    plans = [*allowed_shift_plans(generation.request, generation.number), worked.shift_plan.id]
    overtimes = sorted({*overtime_choices(worked.shift_plan), worked.overtime})
    return {
        "summary": str(worked),
        "shift_plan": worked.shift_plan.id,
        "shift_plans": choices({id_: generation.names.shift_plan(id_) for id_ in plans}),
        "overtime": str(worked.overtime),
        "overtimes": choices({str(each): wording.hours(each) for each in overtimes}),
    }


def _pinned(snapshot: Snapshot, generation: int) -> pins.Pinned:
    assert snapshot.decisions is not None
    obeyed = pins.obeyed_pins(snapshot.request, snapshot.decisions, generation)
    return pins.pinned_by(obeyed, snapshot.decisions.generations[generation - 1])


def _note(task: TaskView) -> str:
    match task.mark:
        case "broken":
            return "breaks a rule"
        case "moved":
            return f"from station {task.came_from}"
        case "new":
            return "new"
        case "kept":
            return "by another process than before" if task.switched_process else ""


def _window(window: StationWindow, names: wording.Names) -> Json:
    return {
        "earliest": window.earliest,
        "latest": window.latest,
        "predecessor": names.task(window.predecessor),
        "successor": names.task(window.successor),
    }


def _process_label(task: str, process: pb.Process, names: wording.Names) -> str:
    price = f", {wording.number(process.unit_cost)} a unit" if process.unit_cost else ""
    return f"{names.process(task, process.id)}, {wording.seconds(process.seconds)}{price}"


def _changeover(changeover: Changeover) -> Json:
    shown = changeover.items[:_MOST_WORK_ITEMS]
    return {
        "summary": changeover.summary,
        "items": [{"label": item.sentence, "value": _effort(item)} for item in shown],
        "more": len(changeover.items) - len(shown),
    }


def _effort(item: WorkItem) -> str:
    if item.cost:
        return wording.money(item.cost)
    return wording.duration(item.seconds) if item.seconds else ""
