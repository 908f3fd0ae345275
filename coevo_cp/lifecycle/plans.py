"""A life cycle's lines as a plan and back: labels become stations' ids, and ids labels."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from coevo import v1 as pb
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Hours, Line, numbered, read_line, write_line


def plan_of_lines(life: Lifecycle, lines: Sequence[Line]) -> pb.Plan:
    """New stations are N1, N2 and so on, in the order in which they are opened."""
    ids = dict(enumerate(numbered(life.existing.line.centers))) | dict(life.station_ids)
    taken = set(ids.values())
    new_ids = (f"N{number}" for number in itertools.count(1))
    fresh = (id_ for id_ in new_ids if id_ not in taken)
    plan = pb.Plan()
    for line, calendar in zip(lines, life.economy.calendars, strict=False):
        labels = line.label.tolist() if life.inserts else []
        ids |= {label: next(fresh) for label in labels if label not in ids}
        hours = calendar.at(line.hours).hours
        out = plan.generations.add(shift_plan=hours.shift_plan, overtime_hours=hours.overtime)
        write_line(life.assembly, line, out, [ids[label] for label in labels])
    return plan


def lines_of_plan(life: Lifecycle, plan: pb.Plan) -> Lines:
    """The plan may have only the first generations.

    An id that the line before lacks is a new station, and gets a label that no other has had.
    """
    existing = {id_: label for label, id_ in enumerate(numbered(life.existing.line.centers))}
    label_of = {TODAY: existing}
    fresh = itertools.count(len(existing))
    lines = []
    for g, generation in enumerate(plan.generations):
        known = existing | label_of[int(life.horizon.parent[g])]
        ids = [station.id for station in generation.stations if life.inserts]
        label_of[g] = {id_: known[id_] if id_ in known else next(fresh) for id_ in ids}
        labels = list(label_of[g].values())
        line = read_line(life.assembly, generation.stations, labels, life.economy.keep_idle)
        hours = Hours(generation.shift_plan, generation.overtime_hours)
        lines.append(replace(line, hours=life.economy.calendars[g].at(hours).hours))
    return tuple(lines)


def keeping(life: Lifecycle, plan: pb.Plan) -> Lifecycle:
    """The problem in which the first generations have the plan's lines."""
    lines = lines_of_plan(life, plan)
    ids = {
        label: station.id
        for line, generation in zip(lines, plan.generations, strict=True)
        for label, station in zip(line.label.tolist(), generation.stations, strict=True)
    }
    return replace(life, kept=dict(enumerate(lines)), station_ids=ids if life.inserts else {})
