"""The list or tree of generations."""

from coevo_client import wording
from coevo_client.messages import has_generations, pins_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.parts import Json
from coevo_client.workbench.views.plan import plan_view


def generations_view(snapshot: Snapshot, plan: PlanView | None) -> list[Json]:
    """Today is number 0. Each is followed by its descendants, indented once for each fork."""
    entries = []
    if snapshot.today:
        entries.append(_entry(plan_view(snapshot.today).generations[0], 0, "Today"))
    if plan is None:
        return entries
    pinned = {pin.generation for pin in pins_of(snapshot.request)}
    for branch in plan.tree:
        number = branch.generation.number
        name = plan.names.generation_name(number) if has_generations(plan.request) else "Plan"
        depth = len(branch.position.forks)
        entry = _entry(branch.generation, number, name)
        entry["depth"] = depth
        entry["chance"] = wording.percent(branch.chance) if depth and snapshot.costed else ""
        entry["pinned"] = not pinned.isdisjoint((0, number))
        entries.append(entry)
    return entries


def _entry(generation: GenerationView, number: int, name: str) -> Json:
    size = wording.count(generation.indicators.centers.value, "center")
    return {
        "number": number,
        "name": name,
        "depth": 0,
        "chance": "",
        "caption": f"{size}, {_pace(generation)}",
        "utilizations": [round(x.utilization, 4) for x in generation.figures.stations],
        "overloaded": generation.overloaded_stations,
        "broken": sum(x.generation == number for x in generation.violations),
        "pinned": False,
    }


def _pace(generation: GenerationView) -> str:
    if generation.hours and generation.hours.shift_plan:
        return generation.hours.short
    return f"{wording.number(generation.figures.cycle_seconds, 1)} s"
