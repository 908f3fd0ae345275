"""The figures that a `reconfiguration` request still lacks."""

from collections.abc import Iterator
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.wording import listing


class Gap(NamedTuple):
    """An empty field. `path` is written as in a fault."""

    path: str
    message: str
    required: bool  # There is no plan without it. Otherwise it counts as 0.
    label: str  # what is missing, the same for gaps of a kind
    owner: str = ""  # what lacks it


def gaps_in(request: pb.SolveRequest) -> list[Gap]:
    """Those that are required come first. A price of 0 cannot be told from none."""
    if not request.HasField("reconfiguration"):
        return []
    problem = request.reconfiguration
    return [*_required(problem), *_equipment(problem), *_changeover(problem), *_shifts(problem)]


def gap_lines(gaps: list[Gap]) -> list[str]:
    """A line for each kind of gap, such as `Price: a center and Hoist`."""
    owners: dict[str, list[str]] = {}
    for gap in gaps:
        label = f"{gap.label.capitalize()} (required)" if gap.required else gap.label.capitalize()
        owners.setdefault(label, []).append(gap.owner)
    return [f"{label}: {listing(own, 30)}".removesuffix(": ") for label, own in owners.items()]


def _gap(path: str, label: str, owner: str, effect: str = "") -> Gap:
    subject = f"No {label} for {owner}" if owner else f"No {label}"
    message = f"{subject}, so {effect or 'there can be no plan'}."
    return Gap(f"reconfiguration.{path}", message, not effect, label, owner)


def _required(problem: pb.Reconfiguration) -> Iterator[Gap]:
    for position, generation in enumerate(problem.generations):
        owner = f"generation {position + 1}"
        if not generation.HasField("volume"):
            yield _gap(f"generations[{position}].volume", "volume", owner)
        if not generation.HasField("wage_per_hour"):
            yield _gap(f"generations[{position}].wage_per_hour", "wage", owner)


def _equipment(problem: pb.Reconfiguration) -> Iterator[Gap]:
    generations = problem.generations
    priced = {
        id_ for x in generations for id_, own in x.resource_prices.items() if own.purchase_cost
    }
    center_is_priced = any(each.center_prices.purchase_cost for each in generations)
    kinds = [("center", "a center", problem.center, center_is_priced)]
    kinds += [
        (f"resources[{position}]", each.name or each.id, each, each.id in priced)
        for position, each in enumerate(problem.resources)
    ]
    for path, name, equipment, is_priced in kinds:
        if not equipment.purchase_cost and not is_priced:
            yield _gap(f"{path}.purchase_cost", "price", name, "it counts as free")
        if not equipment.install_seconds:
            yield _gap(f"{path}.install_seconds", "install time", name, "it goes in at once")


def _changeover(problem: pb.Reconfiguration) -> Iterator[Gap]:
    today = problem.existing_line
    if today.stations and not today.volume:
        yield _gap("existing_line.volume", "volume", "today's line", "its stop loses nothing")
    if not problem.task_move_cost and not any(task.move_cost for task in problem.tasks):
        yield _gap("task_move_cost", "task move cost", "", "tasks change their station for free")
    for position, generation in enumerate(problem.generations):
        if not generation.lost_unit_cost and (position or today.stations):
            path = f"generations[{position}].lost_unit_cost"
            yield _gap(path, "lost unit cost", f"generation {position + 1}", "downtime is free")


def _shifts(problem: pb.Reconfiguration) -> Iterator[Gap]:
    fewest = min((plan.shifts for plan in problem.shift_plans), default=0)
    for position, plan in enumerate(problem.shift_plans):
        if plan.shifts > fewest and not plan.HasField("wage_factor") and not plan.cost_per_year:
            path = f"shift_plans[{position}].wage_factor"
            yield _gap(path, "wage factor", plan.name or plan.id, "its hours carry no premium")
