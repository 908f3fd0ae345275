"""The rules that say where a task stands: `fixed`, `allowed` and pins."""

from collections.abc import Iterator

from coevo_cp.line.assembly import Routing
from coevo_cp.line.line import Line
from coevo_cp.line.rules import Placement
from coevo_cp.wording import listing


def misplaced(routing: Routing, line: Line) -> Iterator[Placement]:
    """The placements that a line breaks. A task that it lacks breaks none."""
    labels = line.label.tolist()
    existing = routing.rules.existing_stations
    for placement in routing.placements:
        station = int(line.station[placement.task])
        if station < 0:
            continue
        if placement.gap is None:
            kept = labels[station] in placement.stations
        else:
            kept = labels[station] >= existing and all(
                (label < placement.gap) == (other < station)
                for other, label in enumerate(labels)
                if label < existing
            )
        if not kept:
            yield placement


def described(placement: Placement, ids: list[str]) -> str:
    """The rule as a clause for the user."""
    task = ids[placement.task]
    numbers = [str(s + 1) for s in sorted(placement.stations)]
    if placement.gap is not None:
        where = f"after station {placement.gap}" if placement.gap else "at the head of the line"
        return f"{task} is pinned to a new station {where}"
    if placement.code == "ALLOWED":
        noun = "stations" if len(numbers) > 1 else "station"
        return f"{task} is allowed only at {noun} {listing(numbers)}"
    return f"{task} is {'fixed' if placement.code == 'FIXED' else 'pinned'} to station {numbers[0]}"
