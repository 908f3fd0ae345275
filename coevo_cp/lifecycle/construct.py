"""Construction heuristics for a life cycle, without compiled code.

A layout assigns every generation's tasks, by the station-oriented packing of `line/construct.py` or
by continuing today's line. `equipped` then gives it centers, and `constructions` tries them all,
at several choices of hours.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.choose_hours import (
    Packing,
    estimated_hours,
    has_choice_of_hours,
    longest_hours,
    uniform_hours,
    with_best_hours,
)
from coevo_cp.lifecycle.floor import FloorPlan, floor_plan, rule_positions
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.assembly import Routing
from coevo_cp.line.construct import adapt, construct_line, pack_together, widths_to_try
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import Workload


def widths(life: Lifecycle) -> list[int]:
    """The centers of a station that are worth packing for."""
    return widths_to_try(life.workloads[0].routing, max(w.total for w in life.workloads))


def usual_modes(life: Lifecycle) -> Ints:
    """By generation and task: today's process, or else the first, unless another is pinned."""
    modes = np.tile(life.existing.line.mode, (len(life.workloads), 1))
    for mode, workload in zip(modes, life.workloads, strict=True):
        pinned = list(workload.routing.pinned_modes)
        mode[pinned] = workload.first_mode[pinned]
    return modes


def _on_numbered_floor(life: Lifecycle, stations: Sequence[Ints], modes: Ints) -> FloorPlan:
    """The existing line's stations come first, and no center is placed yet."""
    length = max(life.anchored, *(int(station.max()) + 1 for station in stations))
    centers = np.zeros((len(stations), length), np.int64)
    return FloorPlan(np.arange(length), np.array(stations), modes, centers)


def shared_layout(life: Lifecycle, width: int, rng: np.random.Generator | None = None) -> FloorPlan:
    """One assignment that suits all generations, as far as their rules let it."""
    routings = [workload.routing for workload in life.workloads]
    modes = usual_modes(life)
    present = frozenset().union(*(routing.present for routing in routings))
    union = next((r for r in routings if r.present == present), None)
    union = union or Routing(life.assembly, present)
    own_pins = any(pin.generation is not None for pin in union.rules.pins)
    if own_pins or any(first > last for first, last in union.windows):
        return separate_layouts(life)  # the rules of different generations contradict each other
    station = pack_together(union, life.workloads, list(modes), width, rng)
    return _on_numbered_floor(life, [np.where(r.has, station, -1) for r in routings], modes)


def separate_layouts(life: Lifecycle) -> FloorPlan:
    """Each generation packed on its own."""
    modes = usual_modes(life)
    lines = (construct_line(w, None, mode) for w, mode in zip(life.workloads, modes, strict=True))
    return _on_numbered_floor(life, [line.station for line in lines], modes)


def continued_layout(life: Lifecycle) -> FloorPlan:
    """Tasks stay where the line before has them, and new ones go where there is room."""
    standing = _standing_floor(life)
    row_of = {g: row for row, g in enumerate([TODAY, *life.kept])}
    wanted = {g: standing.position[row] for g, row in row_of.items()}
    room = {g: standing.centers[row] for g, row in row_of.items()}
    positions = []
    modes = usual_modes(life)
    for g, workload in enumerate(life.workloads):
        parent = int(life.horizon.parent[g])
        if g in life.kept:
            position = wanted[g]
            modes[g] = life.kept[g].mode
        else:
            windows = _windows_on(standing.label, workload) if life.inserts else ()
            room[g] = room[parent]
            position = adapt(workload, wanted[parent], room[g], modes[g], windows)
        positions.append(position)
        wanted[g] = np.where(position >= 0, position, wanted[parent])
    centers = np.zeros((len(modes), len(standing.label)), np.int64)
    return _extended(FloorPlan(standing.label, np.array(positions), modes, centers))


def repaired(life: Lifecycle, floor: FloorPlan) -> FloorPlan:
    """With every task placed, and precedence and `together` restored. Overloads remain."""
    if floor.hours and has_choice_of_hours(life):
        life = life.at_hours(floor.hours)
    positions = [
        adapt(w, wanted, centers, mode, _windows_on(floor.label, w) if life.inserts else ())
        for w, wanted, centers, mode in zip(
            life.workloads, floor.position, floor.centers, floor.mode, strict=True
        )
    ]
    return _extended(replace(floor, position=np.array(positions)))


def _extended(floor: FloorPlan) -> FloorPlan:
    """With new positions for the tasks that stand beyond its end."""
    more = max(0, int(floor.position.max()) + 1 - len(floor.label))
    label = np.append(floor.label, floor.label.max(initial=-1) + 1 + np.arange(more))
    return replace(floor, label=label, centers=np.pad(floor.centers, ((0, 0), (0, more))))


def _standing_floor(life: Lifecycle) -> FloorPlan:
    """Today's line and the kept ones. Where stations can be inserted, every gap has a position."""
    floor = floor_plan(life, [life.existing.line, *life.kept.values()])
    assert floor is not None, "the checks refuse kept lines that share no floor"
    if not life.inserts:
        return floor
    label = floor.label.max(initial=-1) + 1 + np.arange(2 * len(floor.label) + 1) // 2
    centers = np.zeros((len(floor.centers), len(label)), np.int64)
    label[1::2] = floor.label
    centers[:, 1::2] = floor.centers
    return FloorPlan(label, 2 * floor.position + 1, floor.mode, centers)


def _windows_on(label: Ints, workload: Workload) -> list[tuple[int, int]]:
    """The routing's windows, which know only the existing stations, on a floor that has more."""
    coarse = rule_positions(label < workload.routing.rules.existing_stations)
    first, last = np.array(workload.routing.position_windows).T
    ends = np.where(last >= coarse[-1], UNLIMITED, np.searchsorted(coarse, last, "right") - 1)
    starts = np.searchsorted(coarse, np.asarray(first))
    return list(zip(np.ravel(starts).tolist(), ends.tolist(), strict=True))


def equipped(life: Lifecycle, layout: FloorPlan) -> Iterator[Lines]:
    """Lines for a layout: with every center from the start, growing, or just enough."""
    length = len(layout.label)
    position_of = {label: position for position, label in enumerate(layout.label.tolist())}
    # By generation, and in the last row for TODAY.
    needed = np.zeros((len(life.workloads) + 1, length), np.int64)
    for g, workload in enumerate(life.workloads):
        position = layout.position[g]
        needed[g] = workload.needed_centers(position, length, layout.mode[g])
        used = position[position >= 0]
        needed[g, used] = np.maximum(1, needed[g, used])
    for g, line in ({TODAY: life.existing.line} | dict(life.kept)).items():
        needed[g, [position_of[label] for label in line.label.tolist()]] = line.centers
    growing = needed.copy()
    for g, parent in enumerate(life.horizon.parent):
        growing[g] = needed[g] if g in life.kept else np.maximum(needed[g], growing[parent])
    peak = np.tile(needed.max(axis=0), (len(needed), 1))
    choices = [peak, growing, needed]
    for i, centers in enumerate(choices):
        if not any((centers == other).all() for other in choices[:i]):
            yield replace(layout, centers=centers[:-1]).lines(life)


def constructions(
    life: Lifecycle, stopped: Callable[[], bool], best: float = math.inf
) -> Iterator[Lines]:
    """Valid plans, each cheaper than the last and than `best`. It stops only once it has one."""

    if best < math.inf and stopped():
        return
    for lines in _candidates(life):
        cost = life.cost(lines)
        if cost < best:
            best = cost
            yield lines
        if best < math.inf and stopped():
            return


def _candidates(life: Lifecycle) -> Iterator[Lines]:
    """Layouts are made for some hours. Their lines then get the hours that suit them best."""
    if not has_choice_of_hours(life):
        for _, layout in _layouts([life]):
            yield from equipped(life, layout)
        return
    # With the longest hours a running line needs the fewest changes, so it is most often valid.
    estimated = estimated_hours(life, list(usual_modes(life)), Packing())
    choices = dict.fromkeys([estimated, longest_hours(life), *uniform_hours(life)])
    for timed, layout in _layouts([life.at_hours(hours) for hours in choices]):
        for lines in equipped(timed, layout):
            yield with_best_hours(life, lines)


def _layouts(lives: Sequence[Lifecycle]) -> Iterator[tuple[Lifecycle, FloorPlan]]:
    """Of one life cycle at several hours. The quickest to make come first."""
    for life in lives:
        if len(life.existing.line.centers) or life.kept:
            yield life, continued_layout(life)
    for life in lives:
        if not life.kept:
            yield from ((life, shared_layout(life, width)) for width in widths(life))
            if not life.tasks_stay:
                yield life, separate_layouts(life)
