"""The part of a work list that concerns stations and tasks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.line import Line


@dataclass(frozen=True, eq=False)
class NamedLine:
    """A line with its stations' ids."""

    line: Line
    ids: Sequence[str]

    @cached_property
    def station_of(self) -> dict[int, int]:
        """By label."""
        return {label: station for station, label in enumerate(self.line.label.tolist())}


def route(before: NamedLine, source: int, after: NamedLine, target: int) -> dict[str, Any]:
    """The fields of a change from one station to another, each given by its label or -1."""
    fields: dict[str, Any] = {}
    for end, named, label in (("from", before, source), ("to", after, target)):
        if label >= 0:
            station = named.station_of[label]
            fields |= {f"{end}_station": station + 1, f"{end}_station_id": named.ids[station]}
    return fields


def station_changes(before: NamedLine, after: NamedLine) -> Iterator[pb.Change]:
    """Stations that close or open."""
    for label, station in before.station_of.items():
        if label not in after.station_of:
            yield pb.Change(
                action=pb.ACTION_CLOSE,
                subject=pb.SUBJECT_STATION,
                id=before.ids[station],
                count=1,
                **route(before, label, after, -1),
            )
    neighbors = ["", *after.ids, ""]
    for label, station in after.station_of.items():
        if label not in before.station_of:
            yield pb.Change(
                action=pb.ACTION_OPEN,
                subject=pb.SUBJECT_STATION,
                id=after.ids[station],
                count=1,
                previous_station_id=neighbors[station],
                next_station_id=neighbors[station + 2],
                **route(before, -1, after, label),
            )


def task_changes(
    assembly: Assembly, before: NamedLine, after: NamedLine, move_cost: Floats | None = None
) -> Iterator[pb.Change]:
    """Tasks that start, end, move or take up another process."""
    old = before.line.task_label
    new = after.line.task_label
    switched = (before.line.mode != after.line.mode) & (old >= 0) & (new >= 0)
    for task in np.flatnonzero((old != new) | switched).tolist():
        source = int(old[task])
        target = int(new[task])
        change: dict[str, Any] = {"subject": pb.SUBJECT_TASK, "id": assembly.ids[task], "count": 1}
        processes = assembly.processes.get(task)
        process = processes[after.line.mode[task]] if processes else ""
        ends = route(before, source, after, target)
        if source < 0:
            yield pb.Change(action=pb.ACTION_INSTALL, to_process=process, **change, **ends)
        elif target < 0:
            yield pb.Change(action=pb.ACTION_REMOVE, **change, **ends)
        elif source != target:
            cost = 0.0 if move_cost is None else move_cost[task]
            yield pb.Change(action=pb.ACTION_MOVE, cost=cost, **change, **ends)
        if processes and switched[task]:
            yield pb.Change(
                action=pb.ACTION_SWITCH,
                from_process=processes[before.line.mode[task]],
                to_process=process,
                **change,
                **route(before, -1, after, target),
            )
