"""The list or tree of generations."""

from coevo_client import wording
from coevo_client.messages import has_generations, pins_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.parts import Json


def generations_view(snapshot: Snapshot, plan: PlanView | None) -> list[Json]:
    """Each is followed by its descendants, and is indented once for each fork above it."""
    if plan is None or not has_generations(plan.request):
        return []
    pinned = {pin.generation for pin in pins_of(snapshot.request)}
    entries = []
    for branch in plan.tree:
        generation = branch.generation
        depth = len(branch.position.forks)
        size = wording.count(generation.indicators.centers.value, "center")
        entries.append(
            {
                "number": generation.number,
                "name": plan.names.generation_name(generation.number),
                "depth": depth,
                "chance": wording.percent(branch.chance) if depth and snapshot.costed else "",
                "caption": f"{size}, {_pace(generation)}",
                "utilizations": [round(x.utilization, 4) for x in generation.figures.stations],
                "overloaded": generation.overloaded_stations,
                "broken": sum(x.generation == generation.number for x in generation.violations),
                "pinned": not pinned.isdisjoint((0, generation.number)),
            }
        )
    return entries


def _pace(generation: GenerationView) -> str:
    if generation.hours and generation.hours.shift_plan:
        return generation.hours.short
    return f"{wording.number(generation.figures.cycle_seconds, 1)} s"
