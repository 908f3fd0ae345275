"""A line with positions as its search sees it: in integers, with tasks in topological order."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.searcher import MINIMIZE, Assignment, Goal
from coevo_cp.balancing.beam.tasks import NO_HOME, Tasks
from coevo_cp.balancing.crews.arrays import FIRST_POSITION, MOVES, WORKERS, Ways
from coevo_cp.balancing.grid import TimeGrid
from coevo_cp.balancing.instance import Balancing
from coevo_cp.line.crews import Schedules, crew_line
from coevo_cp.line.line import Line
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.scheduling import (
    Selection,
    first_positions,
    interchangeable,
    members,
    selections,
    union,
)

# Amounts are rounded down to this part of a station's limit. So bounds hold, and the evaluator
# turns away a line that fits only by the rounding.
UNITS_A_LIMIT = 2**40
# With more, only some are tried, and the beam proves nothing.
_MOST_SELECTIONS = 32
_MOST_POSITION_SETS = 256
_SAMPLED_POSITION_SETS = 32


class Way(NamedTuple):
    """See `Ways`. `row` is that of the modes."""

    task: int
    row: int
    size: int
    selection: Selection
    claims: list[int]


class Step(NamedTuple):
    """An entry of a station's schedule."""

    way: Way
    occupied: int


class CrewProblem:
    """A station stands at a place: its number, or with `insert_stations` a floor position.

    Of those, the odd ones are today's stations and the even ones the gaps between them.
    """

    def __init__(self, balancing: Balancing, grid: TimeGrid) -> None:
        self.balancing = balancing
        self.routing = routing = balancing.routing
        self.rules = rules = routing.rules
        self._grid = grid
        # Of the objective: one worker, or these seconds.
        self.unit = 1 if balancing.cycle else grid.unit
        # By task: its index in the request.
        self.original = np.array(routing.tasks)
        # The supplies that no goal limits, and each claim's (supply, amount).
        self.supplies = [UNLIMITED] * FIRST_POSITION + [p.max_stations for p in rules.positions]
        self.charges: list[list[tuple[int, int]]] = []
        self.unit_supplies = {kind: self._add_supply(n) for kind, n in rules.max_units.items()}
        self.line_supplies = len(self.supplies)

        self._limited = union(
            1 << number for number, p in enumerate(rules.positions) if p.max_stations < UNLIMITED
        )
        named = balancing.modes.positions.tolist()
        distinct = [rules.automatic_positions, *(1 << p for p in members(self._limited)), *named]
        self._classes = interchangeable(union(named), distinct)
        # Whether the ways and the sets of positions leave out no line.
        self.is_complete = True
        self.ways = list(self._list_ways(grid.sizes.tolist()))
        self._position_sets = self._list_position_sets()

        number = {task: own for own, task in enumerate(routing.tasks)}
        before = [[number[other] for other in routing.assembly.before[t]] for t in routing.tasks]
        self.block = [routing.block_of[task] for task in routing.tasks]
        placed = routing.positions
        permitted = {task: placed[b] for task, b in enumerate(self.block) if b in placed}
        shortest = np.array([min(way.size for way in own) for own in self.ways])
        self.tasks = Tasks(shortest, before, permitted=permitted)

    def _add_supply(self, amount: int) -> int:
        self.supplies.append(amount)
        return len(self.supplies) - 1

    def _add_claim(self, charges: list[tuple[int, int]]) -> list[int]:
        """The claim, unless it costs nothing."""
        if not charges:
            return []
        self.charges.append(charges)
        return [len(self.charges) - 1]

    def _claims_by_row(self) -> list[list[int]]:
        modes = self.balancing.modes
        own: list[list[tuple[int, int]]] = [[] for _ in modes.seconds]
        for dimension in self.balancing.workload.dimensions:
            supply = self._add_supply(UNITS_A_LIMIT)
            room = float(dimension.room(1))
            for row in np.flatnonzero(dimension.amounts).tolist():
                amount = dimension.amounts[row]
                share = amount / room if amount <= room else 2.0
                own[row].append((supply, math.floor(share * UNITS_A_LIMIT)))
        for group in self.routing.apart:
            supply = self._add_supply(1)
            for row in chain.from_iterable(map(self.balancing.workload.choices, group)):
                own[row].append((supply, 1))
        of_kind = {kind: [(supply, 1)] for kind, supply in self.unit_supplies.items()}
        for exclusive in self.rules.exclusive:
            supply = self._add_supply(exclusive.most)
            for kind in set(exclusive.kinds):
                of_kind.setdefault(kind, []).append((supply, 1))
        shared = {kind: self._add_claim(charges) for kind, charges in of_kind.items()}
        return [
            [*self._add_claim(charges), *chain(*(shared.get(kind, ()) for kind in needs))]
            for charges, needs in zip(own, modes.needs, strict=True)
        ]

    def _list_ways(self, sizes: list[int]) -> Iterator[list[Way]]:
        modes = self.balancing.modes
        claims = self._claims_by_row()
        needs = list(zip(modes.positions.tolist(), modes.workers.tolist(), strict=True))
        choices = {need: self._selections(*need) for need in set(needs)}
        for task, original in enumerate(self.routing.tasks):
            yield [
                Way(task, row, sizes[row], selection, claims[row])
                for row in self.balancing.workload.choices(original)
                for selection in choices[needs[row]]
            ]

    def _selections(self, positions: int, workers: int) -> list[Selection]:
        classes = [each for each in self._classes if each & positions]
        found = list(islice(selections(classes, workers), _MOST_SELECTIONS + 1))
        if len(found) <= _MOST_SELECTIONS:
            return found
        self.is_complete = False
        return [(positions,) * workers]

    def _list_position_sets(self) -> list[int]:
        """One of each kind that a station may use, or none if there are too many."""
        manual = [each for each in self._classes if each & self.rules.manual_positions]
        automatic = [each for each in self._classes if each not in manual]
        every = (
            first_positions(workers + machines)
            for size in range(self.rules.widest + 1)
            for workers in selections(manual, size)
            for number in range(union(automatic).bit_count() + 1)
            for machines in selections(automatic, number)
        )
        found = list(islice(every, _MOST_POSITION_SETS + 1))
        if len(found) <= _MOST_POSITION_SETS:
            return list(filter(None, found))
        self.is_complete = False
        return []

    def _sampled_position_sets(self, seed: int) -> set[int]:
        """Unions of the positions of random ways. Each task can be done on one of them."""
        rng = random.Random(seed)
        widest = self.rules.widest
        by_task = [[first_positions(way.selection) for way in own] for own in self.ways]
        every = list(chain.from_iterable(by_task))
        found: set[int] = set()
        for number, own in enumerate(rng.sample(by_task, len(by_task))):
            is_covered = any(needed & each == needed for needed in own for each in found)
            if is_covered and number >= _SAMPLED_POSITION_SETS:
                continue
            positions = min(own, key=self.workers_in)
            most = rng.randint(0, widest)
            for added in rng.choices(every, k=2 * most):
                if self.workers_in(positions | added) <= most:
                    positions |= added
            found.add(positions)
        return {each for each in found if self.workers_in(each) <= widest}

    @property
    def fullest_station(self) -> int:
        """The most positions in use at one station."""
        return self.rules.widest + self.rules.automatic_positions.bit_count()

    def workers_in(self, positions: int) -> int:
        return (positions & self.rules.manual_positions).bit_count()

    def useful_position_sets(self, workers_are_scarce: bool, seed: int) -> list[int]:
        """The largest first, and without those to which a position can be added at no cost."""
        sets = self._position_sets or self._sampled_position_sets(seed)
        costly = self._limited | (self.rules.manual_positions if workers_are_scarce else 0)
        useful: list[int] = []
        for each in sorted(sets, key=lambda each: (-each.bit_count(), each)):
            if not any(each & larger == each and not larger & ~each & costly for larger in useful):
                useful.append(each)
        return useful

    @cached_property
    def all_ways(self) -> list[Way]:
        return list(chain.from_iterable(self.ways))

    @cached_property
    def way_arrays(self) -> Ways:
        ways = self.all_ways
        charges = list(chain.from_iterable(self.charges))
        return Ways(
            starts=_starts(self.ways),
            task=_ints(way.task for way in ways),
            size=_ints(way.size for way in ways),
            slot_starts=_starts([way.selection for way in ways]),
            slots=_ints(slot for way in ways for slot in way.selection),
            claim_starts=_starts([way.claims for way in ways]),
            claims=_ints(claim for way in ways for claim in way.claims),
            charge_starts=_starts(self.charges),
            charged=_ints(supply for supply, _ in charges),
            charges=_ints(amount for _, amount in charges),
            claim_keys=np.random.default_rng(1).integers(1, 2**62, len(self.charges)),
            block=_ints(self.block),
            block_tasks=_ints(map(len, self.routing.blocks)),
        )

    @cached_property
    def homes(self) -> Ints:
        """Each task's place in today's line, or NO_HOME."""
        existing = self.balancing.existing
        today = existing.line.station[self.original].tolist() if existing else []
        places = (self.routing.position_of(s) if s >= 0 else NO_HOME for s in today)
        return _ints(places) if existing else np.full(self.tasks.count, NO_HOME)

    @cached_property
    def positions_today(self) -> list[int]:
        """By place: those that today's line uses."""
        today = self.balancing.todays_line
        used = np.zeros(self.homes.max() + 1, np.int64)
        if today:
            stands = self.homes != NO_HOME
            np.bitwise_or.at(used, self.homes[stands], today.occupied[self.original][stands])
        return list(map(int, used))

    @cached_property
    def switches(self) -> Ints:
        """By way: 1 if it is in another process than the task is today."""
        if not self.balancing.existing:
            return np.zeros(len(self.all_ways), np.int64)
        today = self.balancing.modes.rows(self.balancing.existing.line.mode)[self.original]
        is_new = self.homes == NO_HOME
        return _ints(not is_new[way.task] and way.row != today[way.task] for way in self.all_ways)

    @cached_property
    def last_places(self) -> Ints:
        """The last place that the rules leave each task."""
        return _ints(self.routing.position_windows[block][1] for block in self.block)

    @cached_property
    def _most_unstaffed(self) -> int:
        """The most stations that have tasks and no worker."""
        manual = self.rules.manual_positions
        tasks = sum(any(all(s & ~manual for s in w.selection) for w in own) for own in self.ways)
        return min(tasks, sum(p.max_stations for p in self.rules.positions if p.automatic))

    @cached_property
    def goal(self) -> Goal:
        """What the request asks for."""
        cycle = self.balancing.cycle
        existing = self.balancing.existing
        moves = existing.max_moves if existing else None
        if moves is None or moves >= self.tasks.count:
            moves = UNLIMITED
        if cycle:
            return Goal(self._grid.capacity(cycle, 1), self.rules.longest, moves, MINIMIZE)
        return Goal(MINIMIZE, self.rules.longest, moves, self.rules.largest)

    def narrowed(self, goal: Goal) -> Goal:
        """The same lines, less those with an empty station that is of no use."""
        counts_moves = goal.moves != UNLIMITED
        working = min(len(self.routing.blocks), goal.workers + self._most_unstaffed)
        # An empty station is of use only where it keeps a later one at its number.
        numbered = max(
            self.routing.named_stations, int(self.homes.max()) + 1 if counts_moves else 0
        )
        empty = 0 if self.rules.insert_stations else max(0, numbered - 1)
        stations = min(goal.stations, working + empty)
        return goal._replace(
            stations=stations, workers=min(goal.workers, stations * self.rules.widest)
        )

    def supplies_for(self, goal: Goal) -> Ints:
        supplies = _ints(self.supplies)
        supplies[WORKERS] = goal.workers
        supplies[MOVES] = goal.moves
        return supplies

    def upper(self, cost: float = math.inf) -> int:
        """The lines that cost less have an objective below this."""
        if self.balancing.cycle:
            return int(min(cost, self.narrowed(self.goal.at(self.rules.largest)).workers + 1))
        return self._grid.units(cost) if cost < math.inf else self._grid.total + 1

    def assignment(self, schedules: Sequence[Sequence[Step]]) -> Assignment:
        """The line of these stations."""
        modes = self.balancing.modes
        station, row, occupied, sequence = np.zeros((4, modes.tasks), np.int64)
        for number, steps in enumerate(schedules):
            tasks = self.original[[step.way.task for step in steps]]
            station[tasks] = number
            row[tasks] = [step.way.row for step in steps]
            occupied[tasks] = [step.occupied for step in steps]
            sequence[tasks] = np.arange(len(steps))
        line = crew_line(self.rules, station, row - modes.first[:-1], occupied, sequence)
        return self.measured(self.balancing.labeled(line))

    def measured(self, line: Line) -> Assignment:
        """A line with its figures in the terms of a goal."""
        in_units = replace(self.balancing.modes, seconds=self._grid.sizes.astype(np.float64))
        existing = self.balancing.existing
        return Assignment(
            line.station,
            longest_load=int(Schedules(self.routing, in_units, line).makespan),
            moves=existing.moves(line) if existing else 0,
            workers=line.size,
            scheduled=line,
        )


def _ints(numbers: Iterable[int]) -> Ints:
    return np.fromiter(numbers, np.int64)


def _starts(lists: Sequence[Sequence[object]]) -> Ints:
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)
