"""The cheapest identities for the stations of given lines, with `insert_stations`.

Each changeover is aligned on its own (`alignment.py`), from the root down. That is exact unless a
rule names an existing station and the best alignments break it, since a name ties the generations
together. Then it is a block coordinate descent, from the best of a few starts.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Bools, Ints
from coevo_cp.lifecycle.alignment import (
    OPENED,
    Alignment,
    Pairing,
    pairing_of,
    units_by_station,
)
from coevo_cp.lifecycle.economy import holdings_of_line
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Line

# The last column of the permitted identities, which are by station and existing station.
_NEW = -1
_DECIMALS = 5


def relabeled(life: Lifecycle, lines: Lines) -> Lines:
    """Valid lines under their best labels. The very same lines if no others are better."""
    if not life.inserts:
        return lines
    free = _realigned(life, lines, _any_identity(life, lines))
    has_rules = life.tasks_stay or any(workload.routing.placements for workload in life.workloads)
    if free is lines or not has_rules or life.cost(free) < math.inf:
        return free
    starts = [
        _realigned(life, lines, permitted)
        for permitted in (_permitted(life, lines), _permitted_for_good(life, free))
    ]
    for start in starts:
        lines = _better(life, lines, start)
    while True:
        found = _better(life, lines, _realigned(life, lines, _permitted_for_good(life, lines)))
        if found is lines:
            return lines
        lines = found


def _better(life: Lifecycle, known: Lines, other: Lines) -> Lines:
    def rank(lines: Lines) -> tuple[float, ...]:
        costs = [change.cost for change in life.changeovers(lines)]
        pairings = (pairing_of(life.before(lines, g), line) for g, line in enumerate(lines))
        return (
            round(life.cost(lines), _DECIMALS),
            sum(cost.task_moves for cost in costs),
            round(math.fsum(cost.work for cost in costs), _DECIMALS),
            sum(int((pairing == OPENED).sum()) for pairing in pairings),
        )

    return other if other is not known and rank(other) < rank(known) else known


def _any_identity(life: Lifecycle, lines: Lines) -> list[Bools]:
    identities = len(life.existing.line.centers) + 1
    return [np.ones((len(line.centers), identities), np.bool_) for line in lines]


def _permitted(life: Lifecycle, lines: Lines) -> list[Bools]:
    """For each generation, the identities that its own rules leave its stations."""
    today = life.existing.line
    identities = np.arange(len(today.centers) + 1)
    found = _any_identity(life, lines)
    for g, (workload, line) in enumerate(zip(life.workloads, lines, strict=True)):
        permitted = found[g]
        for placement in workload.routing.placements:
            station = int(line.station[placement.task])
            if placement.gap is None:
                permitted[station] &= np.isin(identities, list(placement.stations))
            else:
                permitted[station, :_NEW] = False
                _keep_sides(permitted, station, placement.gap)
        if life.tasks_stay:
            tasks = np.flatnonzero((today.station >= 0) & (line.station >= 0))
            permitted[line.station[tasks]] &= identities == today.station[tasks, None]
        for station in _reopened(life.before(lines, g), line, permitted):
            _keep_sides(permitted, station, line.label[station])
    return found


def _permitted_for_good(life: Lifecycle, lines: Lines) -> list[Bools]:
    """Those identities that also suit the later generations, as these are paired now."""
    permitted = _permitted(life, lines)
    for g in reversed(range(1, len(lines))):
        parent = life.horizon.parent[g]
        for station in _reopened(lines[parent], lines[g], permitted[g]):
            _keep_sides(permitted[g], station, lines[g].label[station])
            permitted[parent][:, lines[g].label[station]] = False
        pairing = pairing_of(lines[parent], lines[g])
        paired = pairing != OPENED
        permitted[parent][pairing[paired]] &= permitted[g][paired]
    return permitted


def _keep_sides(permitted: Bools, station: int, gap: int) -> None:
    """The first `gap` existing stations may not come after the station, nor the others before."""
    permitted[:station, gap:_NEW] = False
    permitted[station + 1 :, :gap] = False


def _reopened(before: Line, line: Line, permitted: Bools) -> Ints:
    """The existing stations that the line before lacks, and that may not be new ones instead."""
    is_existing = line.label < permitted.shape[1] - 1
    return np.flatnonzero(is_existing & ~permitted[:, _NEW] & ~np.isin(line.label, before.label))


def _realigned(life: Lifecycle, lines: Lines, permitted: list[Bools]) -> Lines:
    """The same lines where nothing changes, or where some changeover has no valid pairing."""
    today = life.existing.line
    existing = len(today.centers)
    kinds = len(life.economy.ids)
    units = {TODAY: units_by_station(life.existing.holdings, today, kinds)}
    labels = _Labels(life, lines)
    result: list[Line] = []
    changed = False
    for g, (workload, line) in enumerate(zip(life.workloads, lines, strict=True)):
        units[g] = units_by_station(holdings_of_line(workload, line), line, kinds)
        before = life.before(result, g)
        if g in life.kept or not len(before.centers):
            result.append(line)
            continue
        reopened = _reopened(before, line, permitted[g])
        may_open = permitted[g][:, _NEW].copy()
        may_open[reopened] = True
        may_pair = permitted[g][:, np.minimum(before.label, existing)].T
        known = pairing_of(life.before(lines, g), line)
        alignment = Alignment(life, g, before, units[life.horizon.parent[g]], line, units[g])
        pairing = alignment.best(known, may_pair, may_open)
        if pairing is None:
            return lines
        changed |= pairing is not known
        result.append(labels.of(g, result, pairing, reopened))
        if (np.diff(result[g].label[result[g].label < existing]) <= 0).any():
            return lines
    return labels.on_one_floor(tuple(result)) if changed else lines


class _Labels:
    """Labels for new pairings of some lines."""

    def __init__(self, life: Lifecycle, lines: Lines) -> None:
        self._life = life
        self._lines = lines
        known = (life.existing.line, *life.kept.values(), *lines)
        self._fresh = itertools.count(max(int(line.label.max(initial=-1)) for line in known) + 1)

    def of(self, g: int, earlier: list[Line], pairing: Pairing, reopened: Ints) -> Line:
        """An opened station keeps a label that is new to its path: branches can share it."""
        life = self._life
        line = self._lines[g]
        ancestors = [life.existing.line, *(earlier[a] for a in life.horizon.path_to(g)[:-1])]
        is_taken = np.isin(line.label, np.concatenate([each.label for each in ancestors]))
        is_taken[reopened] = False
        label = np.where(pairing == OPENED, line.label, ancestors[-1].label[pairing])
        for station in np.flatnonzero((pairing == OPENED) & is_taken):
            label[station] = next(self._fresh)
        return replace(line, label=label)

    def on_one_floor(self, lines: Lines) -> Lines:
        """Where the branches' shared labels fit no one order, each branch gets its own."""
        life = self._life
        if floor_order(life, lines) is not None:
            return lines
        result: list[Line] = []
        for g, line in enumerate(lines):
            before = life.before(result, g)
            label = line.label.copy()
            for station, old in enumerate(pairing_of(life.before(lines, g), line).tolist()):
                if old != OPENED:
                    label[station] = before.label[old]
                elif label[station] >= life.anchored and g not in life.kept:
                    label[station] = next(self._fresh)
            result.append(replace(line, label=label))
        return tuple(result)
