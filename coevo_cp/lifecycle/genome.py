"""The chromosome of a life cycle: each task's station and each station's centers (4.4.3)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.anneal.annealer import Annealer, Schedule
from coevo_cp.lifecycle.construct import continued_stations, equipped, shared_stations, widths
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.construct import adapt
from coevo_cp.line.workload import Line
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng

# Tasks times generations from which every new member starts from the best plan known.
_LONG_LINE = 2_000


class LinesGenome:
    def __init__(self, life: Lifecycle, start: Lines | None = None) -> None:
        """`start` is the best plan known. A long line's search barely changes its widths."""
        self.life, self.start = life, start
        self.annealer = Annealer(life)

    @property
    def effort(self) -> float:
        return 0.01 + 1.2e-4 * math.pow(len(self.annealer.tables.pairs), 1.6)

    def spawn(self, rng: Rng) -> Lines:
        life = self.life
        if self.start and rng.random() < len(self.annealer.tables.pairs) / _LONG_LINE:
            return self.start
        if len(life.existing.line.centers) and (life.pinned or rng.random() < 0.7):
            stations = continued_stations(life)
        else:
            choices = widths(life)
            stations = shared_stations(life, choices[min(rng.integers(len(choices), size=2))], rng)
        return equipped(life, stations)[0]

    def cross(self, mother: Lines, father: Lines, rng: Rng) -> Lines:
        """The mother's first generations or first stations, and the rest from the father."""
        if self.life.pinned:
            return mother
        if len(mother) > 1 and rng.random() < 0.3:
            cut = int(rng.integers(1, len(mother)))
            return mother[:cut] + father[cut:]
        cut = int(rng.integers(1, max(2, *(len(line.centers) for line in mother))))
        # The father's line is entered where it has done as much work as the mother's.
        last = self.life.workloads[-1]
        done = last.loads(mother[-1].station)[:cut].sum()
        entry = int(np.abs(np.cumsum(last.loads(father[-1].station)) - done).argmin()) + 1
        entry = cut if cut < self.life.anchored else entry
        return self.repaired(
            [_spliced(m, f, cut, entry) for m, f in zip(mother, father, strict=True)]
        )

    def mutate(self, genes: Lines, rng: Rng) -> Lines:
        """Pack a generation anew, copy its line to its neighbors, or forget a station's tasks."""
        if self.life.pinned:
            return genes
        g = int(rng.integers(len(genes)))
        if rng.random() < 0.3:
            return (*genes[:g], self.spawn(rng)[g], *genes[g + 1 :])
        if len(genes) > 1 and rng.random() < 0.5:
            first, last = rng.integers(g + 1), rng.integers(g, len(genes))
            copies = [
                Line(np.where(genes[g].station >= 0, genes[g].station, x.station), genes[g].centers)
                for x in genes
            ]
            return self.repaired(
                [copies[h] if first <= h <= last else x for h, x in enumerate(genes)]
            )
        station = int(rng.integers(len(genes[g].centers)))
        return self.repaired(
            [_without(line, station, station >= self.life.anchored) for line in genes]
        )

    def repaired(self, lines: list[Line] | Lines) -> Lines:
        """Restore precedence, `together` and `fixed`. Overloads are left to the local search."""
        result = []
        for workload, line in zip(self.life.workloads, lines, strict=True):
            station = adapt(workload, line.station, line.centers)
            lacking = max(0, int(station.max()) + 1 - len(line.centers))
            result.append(Line(station, np.pad(line.centers, (0, lacking), constant_values=1)))
        return tuple(result)

    def schedule(self, fresh: bool, rng: Rng) -> Schedule:
        """Hot enough to move equipment, and in the end cold enough to tell tools apart."""
        tools = self.annealer.tool_cost / self.annealer.worth
        hot = max(0.15, 0.3 * tools) * (rng.uniform(0.7, 1.6) if fresh else rng.uniform(0.3, 0.9))
        # A long line is valid only when all its stations are, which takes a stiffer penalty.
        penalty = 3 * max(1.0, math.sqrt(len(self.annealer.tables.pairs) / 500))
        emphasis = max(1.0, 0.3 / tools) ** min(1.0, 3 * rng.random()) if tools else 1.0
        cold = min(0.02, max(0.003, 0.065 * tools * emphasis))
        return Schedule(hot, cold, rng.uniform(0.5, 1), 0, penalty, emphasis)

    def improve(
        self,
        genes: Lines,
        fresh: bool,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Lines]], None],
    ) -> Member[Lines] | None:
        schedule = self.schedule(fresh, rng)
        if rng.random() < 0.3:
            schedule = replace(schedule, widest=max(int(line.centers.max()) for line in genes))
        return self.annealer.improve(genes, schedule, rng, budget, report)


def _spliced(mother: Line, father: Line, cut: int, entry: int) -> Line:
    cut = min(cut, len(mother.centers))
    later: Ints = np.where(father.station >= entry, father.station - entry + cut, -1)
    station = np.where(mother.station < cut, mother.station, later)
    return Line(station, np.concatenate([mother.centers[:cut], father.centers[entry:]]))


def _without(line: Line, station: int, close_gap: bool) -> Line:
    stations = np.where(line.station == station, -1, line.station)
    if not close_gap or station >= len(line.centers):
        return Line(stations, line.centers)
    return Line(stations - (stations > station), np.delete(line.centers, station))
