"""Tells a user with a running line that stations could be put in, where that seems to be wanted."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from coevo import v1 as pb

_ADVICE = (
    "This line may grow and shrink only at its end. If a station can be opened or closed between "
    "two others, allow that (line.insert_stations)."
)


def insertion_hints(message: Any, plan: pb.Plan | None) -> list[str]:
    existing = getattr(message, "existing_line", None)
    if not (existing and existing.stations) or message.line.insert_stations:
        return []
    is_balance = isinstance(message, pb.Balance)
    if plan is None:
        # There, today's line limits the plan only through its moves.
        if is_balance and not message.HasField("max_task_moves"):
            return []
        return [f"No plan was found for today's line. {_ADVICE}"]
    lines = [message.existing_line.stations, *(each.stations for each in plan.generations)]
    for number, generation in enumerate(plan.generations, 1):
        before = lines[generation.parent]
        if shifted := _shifted_stations(before, generation.stations):
            first, last = (before[n - 1].name or n for n in (shifted[0], shifted[-1]))
            span = f"stations {first} to {last}"
            subject = "The plan" if is_balance else f"Generation {number}"
            return [f"{subject} shifts the work of {span} along the line. {_ADVICE}"]
    return []


def _shifted_stations(before: Sequence[Any], after: Sequence[pb.Station]) -> list[int]:
    """The numbers of neighbors that each hand most of their tasks on by the same distance."""
    place = {task: number for number, station in enumerate(after, 1) for task in station.tasks}
    distances = []
    for number, station in enumerate(before, 1):
        moves = Counter(place[task] - number for task in station.tasks if task in place)
        distances.append(next((d for d, n in moves.items() if 2 * n > moves.total()), 0))
    pairs = enumerate(pairwise(distances), 1)
    return [n for first, (a, b) in pairs if a == b != 0 for n in (first, first + 1)]
