"""A warning about resources that two tasks of a station need at the same time."""

from collections.abc import Iterator

from coevo import v1 as pb
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import read_line
from coevo_cp.line.workload import Workload
from coevo_cp.wording import listing


def sharing_warnings(message: pb.Balance, workload: Workload, line: pb.GenerationPlan) -> list[str]:
    """A station is counted with one unit of each resource, which such a schedule cannot do with."""
    if not (message.line.positions and any(station.resources for station in line.stations)):
        return []
    names = {resource.id: resource.name for resource in message.resources}
    places = [
        f"{names.get(id_) or id_} at station {station.name or station.id}"
        for station, id_ in _needed_twice(workload, line)
    ]
    if not places:
        return []
    return [
        f"Two tasks at once need {listing(places)}. The plan counts one unit at a station: "
        "unless they can share it, provide another."
    ]


def _needed_twice(workload: Workload, line: pb.GenerationPlan) -> Iterator[tuple[pb.Station, str]]:
    assembly = workload.routing.assembly
    rows = workload.modes.rows(read_line(assembly, line.stations).mode).tolist()
    for station in line.stations:
        free_at: dict[int, float] = {}
        kinds = set()
        for entry in sorted(station.schedule, key=lambda entry: entry.start_seconds):
            if entry.end_seconds == entry.start_seconds:
                continue
            for kind in set(workload.modes.needs[rows[assembly.index[entry.task]]]):
                if free_at.get(kind, 0.0) > entry.start_seconds * (1 + FIT_TOLERANCE):
                    kinds.add(kind)
                free_at[kind] = max(free_at.get(kind, 0.0), entry.end_seconds)
        yield from ((station, assembly.equipment_ids[kind]) for kind in sorted(kinds))
