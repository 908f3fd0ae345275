"""Lines into the kernels' arrays, and back."""

import math
from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.anneal.generations import Columns
from coevo_cp.lifecycle.anneal.state import (
    BITS_PER_WORD,
    NONE,
    UNNAMED,
    empty_snapshot,
    empty_state,
)
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.lifecycle.choose_hours import nearest_option
from coevo_cp.lifecycle.floor import FloorPlan, rule_positions
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Line
from coevo_cp.line.rules import CENTER
from coevo_cp.line.workload import centers_for

# Slots for the line to grow: so many for each center's worth of work, and a few more.
_SLOTS_PER_CENTER = 1.3
_SPARE_SLOTS = 4


class EncodedPlan:
    """One search's state and snapshot. The anchored stations have their labels as slots.

    At first the state has only today's line, and `steps.load_plan` adds the snapshot to it.
    """

    def __init__(self, life: Lifecycle, tables: Tables, columns: Columns, floor: FloorPlan) -> None:
        self._life = life
        self._tables = tables
        self._columns = columns.of_generation
        self._first_row = life.workloads[0].modes.first[:-1]
        on_floor = len(floor.label)
        slots = _slots_needed(life, on_floor)
        unused_labels = max(life.anchored, floor.label.max() + 1) + np.arange(slots - on_floor)
        # By slot.
        self._label: Ints = np.append(np.sort(floor.label), unused_labels)
        self.state = empty_state(tables, slots)
        self.snapshot = empty_snapshot(self.state)
        slot_at = np.searchsorted(self._label, floor.label)
        self._order_slots(np.append(slot_at, np.arange(on_floor, slots)))
        self.state.counters["slots_in_use"] = on_floor
        self._load_today()
        if life.other_costs is not None:
            self.state.sums["running_cost"][self._columns] = life.other_costs
        self._write_snapshot(floor, slot_at)
        self._load_hours(floor)

    def _order_slots(self, order: Ints) -> None:
        state = self.state
        state.order[:] = order
        state.slots["rank"][order] = np.arange(len(order))
        anchored = order < self._life.anchored
        if self._life.inserts:
            state.slots["position"][order] = rule_positions(anchored)
        else:
            state.slots["position"][order] = np.where(anchored, order, UNNAMED)

    def _load_today(self) -> None:
        state = self.state
        existing = self._life.existing
        line = existing.line
        stations = len(line.centers)
        state.assignment["station"][:, 0] = line.station
        state.assignment["evaluated_station"][:, 0] = line.station
        state.stations["centers"][:stations, 0] = line.centers
        state.stations["evaluated_centers"][:stations, 0] = line.centers
        state.slots["open_columns"][:stations] = 1
        state.owned[CENTER, 0] = line.size
        for (kind, slot), units in existing.holdings.items():
            if kind != CENTER:
                _set_bit(state.held[slot, 0], kind)
                state.owned[kind, 0] += units
        # The first generation has nothing yet, so its changeover clears the floor.
        economy = self._life.economy
        state.sums["work"][1] = state.owned[:, 0] @ economy.remove_seconds
        state.sums["equipment"][1] = -state.owned[:, 0] @ economy.salvage[0]
        state.sums["hired"][1] = -existing.headcount

    def _load_hours(self, floor: FloorPlan) -> None:
        """Hours that a generation may not work are replaced by the nearest that it may."""
        life = self._life
        rows = self.snapshot.hours
        rows[:] = self._tables.generations["hours_start"]
        for g, (column, hours) in enumerate(zip(self._columns, floor.hours, strict=True)):
            rows[column] += nearest_option(life, g, hours)
        self.state.sums["hours"] = rows
        self.state.stations["stretch"] = self._tables.hours["stretch"][rows]

    def _write_snapshot(self, floor: FloorPlan, slot_at: Ints) -> None:
        """`slot_at` is by the floor's position. Modes and widths are brought within the rules."""
        plan = self.snapshot
        columns = self._columns
        plan.station[:, columns] = np.append(slot_at, NONE)[floor.position].T
        tasks = self._tables.tasks[:, columns]
        rows = (self._first_row + floor.mode).T
        plan.mode[:, columns] = np.clip(rows, tasks["modes_start"], tasks["modes_end"] - 1)
        widest = [[workload.routing.rules.widest] for workload in self._life.workloads]
        plan.centers[slot_at[:, None], columns] = np.minimum(floor.centers, widest).T
        if self._life.economy.keep_idle:
            for g, kind, position in floor.idle:
                _set_bit(plan.held[slot_at[position], columns[g]], kind)

    def lines(self) -> Lines:
        """Those of the snapshot."""
        life = self._life
        best = self.snapshot
        columns = self._columns
        held = best.held[best.order][:, columns]
        idle = [
            (g, word * BITS_PER_WORD + bit, position)
            for position, g, word in np.argwhere(held).tolist()
            for bit in range(BITS_PER_WORD)
            if (int(held[position, g, word]) >> bit) & 1
        ]
        rank = np.append(np.argsort(best.order), NONE)
        position = rank[best.station[:, columns].T]
        mode = np.where(position != NONE, best.mode[:, columns].T - self._first_row, 0)
        centers = best.centers[best.order][:, columns].T.astype(np.int64)
        options = (best.hours - self._tables.generations["hours_start"])[columns]
        hours = [life.hours_options(g)[option].hours for g, option in enumerate(options)]
        floor = FloorPlan(self._label[best.order], position, mode, centers, idle, hours)
        return tuple(_only_idle(life, g, line) for g, line in enumerate(floor.lines(life)))


def _slots_needed(life: Lifecycle, on_floor: int) -> int:
    work = max(min(centers_for(w.total), len(w.routing.blocks)) for w in life.workloads)
    growth = math.ceil(_SLOTS_PER_CENTER * work) + _SPARE_SLOTS
    if life.inserts:
        return on_floor + growth
    longest = max(workload.routing.rules.longest for workload in life.workloads)
    return max(on_floor, min(longest, life.anchored + growth)) + 1


def _set_bit(words: Ints, kind: int) -> None:
    word, bit = divmod(kind, BITS_PER_WORD)
    words[word] |= 1 << bit


def _only_idle(life: Lifecycle, g: int, line: Line) -> Line:
    """Without the needed resources in `idle`, so that a crossover moves them with their tasks."""
    if not line.idle or g in life.kept:
        return line
    return replace(line, idle=line.idle - life.workloads[g].needed_resources(line))
