"""Where tasks stand and how they are done: every rule that does not depend on the cycle time."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import Dimension
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.model.sizes import Sizes, integer_sizes
from coevo_cp.line.modes import Modes, plain_modes
from coevo_cp.line.product_options import STANDARD, ProductOptions
from coevo_cp.line.workload import Workload
from coevo_cp.search.cpsat import Values

# For each kind of resource and each station, the literals of which any makes it needed there.
Users = dict[int, list[list[Any]]]


class LineVars:
    """`at[block][station]`, `centers[station]`, and `does[row][station]` for each permitted mode.

    Without `modes`, each task has one. The caller makes loads fit and equips the stations.
    """

    def __init__(
        self, model: CpModel, routing: Routing, length: int, widest: int, modes: Modes | None = None
    ) -> None:
        self.routing = routing
        self.widest = widest
        self.stations = range(length)
        self.modes = modes or plain_modes(np.zeros(len(routing.has)))
        untimed = Workload(routing, self.modes, math.inf)
        self.centers = [model.new_int_var(0, widest, "") for _ in self.stations]
        self.open = [model.new_bool_var("") for _ in self.stations]
        self.at = [[model.new_bool_var("") for _ in self.stations] for _ in routing.blocks]
        # By station: what counts towards the line's size.
        self.counted_centers = self.centers
        self.does = _choose_modes(model, self, untimed)
        # By kind, whether each station holds a resource without need. `equip` fills it.
        self.idle: dict[int, list[IntVar]] = {}
        _open_stations_in_order(model, self)
        _assign_in_order(model, self)
        _place_where_permitted(model, self)
        _keep_apart(model, self)
        for dimension in untimed.dimensions:
            fit_dimension(model, self, dimension)
        _limit_centers(model, self)

    @property
    def size(self) -> Any:
        """The line's centers in all."""
        return LinearExpr.sum(self.counted_centers)

    def of_task(self, task: int) -> list[IntVar]:
        """Whether the task is at each station."""
        return self.at[self.routing.block_of[task]]

    def sizes(self, amounts: Floats, capacity: float) -> Sizes:
        """`amounts` are by row of the modes, and so are the sizes."""
        permitted = np.zeros(len(amounts))
        permitted[list(self.does)] = amounts[list(self.does)]
        return integer_sizes(permitted, capacity, self.widest)

    def load(self, sizes: Sequence[int], station: int) -> Any:
        """A station's sum of `sizes`, which are by row of the modes."""
        rows = [row for row in self.does if sizes[row]]
        literals = [self.does[row][station] for row in rows]
        return LinearExpr.weighted_sum(literals, [sizes[row] for row in rows])

    def users(self) -> Users:
        """The literals that make each resource needed at each station."""
        users: Users = {}
        for row, literals in self.does.items():
            for kind in self.modes.needs[row]:
                by_station = users.setdefault(kind, [[] for _ in self.stations])
                for here, literal in zip(by_station, literals, strict=True):
                    here.append(literal)
        return users

    def holds(self, line: Line) -> bool:
        """Whether the line is short and narrow enough for these variables."""
        return len(line.centers) <= len(self.stations) and line.centers.max() <= self.widest

    def hint(self, line: Line) -> Iterator[tuple[IntVar, int]]:
        """The values of the decisions for a line that these variables hold."""
        centers = line.centers.tolist()
        place = line.station[self.modes.task].tolist()
        chosen = set(self.modes.rows(line.mode).tolist())
        for station in self.stations:
            yield self.centers[station], centers[station] if station < len(centers) else 0
            for row, literals in self.does.items():
                yield literals[station], int(row in chosen and place[row] == station)
            for kind, literals in self.idle.items():
                yield literals[station], int((kind, station) in line.idle)

    def read(self, value: Values) -> Line:
        """A solution's line."""
        block_station = [next(s for s in self.stations if value(row[s])) for row in self.at]
        station = stations_of_blocks(self.routing, block_station)
        centers = np.array([value(variable) for variable in self.centers], np.int64)
        idle = ((kind, s) for kind, at in self.idle.items() for s in self.stations if value(at[s]))
        mode = self._read_modes(value, station)
        return Line(station, centers[centers > 0], mode, idle=frozenset(idle))

    def _read_modes(self, value: Values, station: Ints) -> Ints:
        mode = np.zeros(self.modes.tasks, np.int64)
        if not self.modes.has_choice:
            return mode
        for row, literals in self.does.items():
            task = self.modes.task[row]
            if value(literals[station[task]]):
                mode[task] = row - self.modes.first[task]
        return mode


def _choose_modes(model: CpModel, line: LineVars, workload: Workload) -> dict[int, list[IntVar]]:
    """A task is done at its station, in one of its modes."""
    does = {}
    for task in line.routing.tasks:
        rows = workload.choices(task)
        at = line.of_task(task)
        if len(rows) == 1:
            does[rows[0]] = at
            continue
        for row in rows:
            does[row] = [model.new_bool_var("") for _ in at]
        for station in line.stations:
            model.add_exactly_one([~at[station], *(does[row][station] for row in rows)])
    return does


def _open_stations_in_order(model: CpModel, line: LineVars) -> None:
    """Stations are numbered without gaps (Bryan 2008, eq. 4-18)."""
    for station in line.stations:
        model.add(line.centers[station] >= line.open[station])
        model.add(line.centers[station] <= line.widest * line.open[station])
        if station:
            model.add_implication(line.open[station], line.open[station - 1])


def _assign_in_order(model: CpModel, line: LineVars) -> None:
    """Each block has one open station, not before those of its predecessors (4-14, 4-17)."""
    # reached[block][station]: the block is at this station or a later one.
    reached = [[model.new_bool_var("") for _ in line.stations] for _ in line.at]
    for block, before in enumerate(line.routing.block_before):
        model.add_exactly_one(line.at[block])
        model.add(reached[block][0] == 1)
        for station in line.stations:
            at = line.at[block][station]
            here = reached[block][station]
            beyond = reached[block][station + 1] if station + 1 in line.stations else 0
            model.add(here == at + beyond)
            model.add_implication(here, line.open[station])
            for other in before:
                model.add_implication(reached[other][station], here)


def _place_where_permitted(model: CpModel, line: LineVars) -> None:
    """`fixed`, `allowed` and pins. Where stations can be inserted, the life cycle states them."""
    for block, permitted in line.routing.permitted.items():
        model.add_bool_or(line.at[block][s] for s in permitted if s in line.stations)


def _keep_apart(model: CpModel, line: LineVars) -> None:
    """A station has at most one task of each `apart` group."""
    for group in line.routing.apart:
        for station in line.stations:
            model.add(sum(line.of_task(task)[station] for task in group) <= 1)


def _limit_centers(model: CpModel, line: LineVars) -> None:
    if line.routing.rules.max_centers < len(line.stations) * line.widest:
        model.add(line.size <= line.routing.rules.max_centers)


def fit_dimension(model: CpModel, line: LineVars, dimension: Dimension) -> None:
    """Station limits, models' peaks, and stations that are pinned whole."""
    options = dimension.options
    sizes = line.sizes(options.seconds if options else dimension.amounts, dimension.capacity)
    capacities = line.centers if dimension.per_center else line.open
    for station in line.stations:
        room = sizes.cycle * capacities[station]
        if options:
            used = _peak_load(model, line, options, sizes.blocks, station)
        else:
            used = line.load(sizes.blocks, station)
        model.add(used <= room + sizes.slack)


def _peak_load(
    model: CpModel, line: LineVars, options: ProductOptions, sizes: Sequence[int], station: int
) -> Any:
    """An expression whose minimum is the standard load plus each group's heaviest option."""
    terms: defaultdict[int, list[Any]] = defaultdict(list)
    most = Counter[int]()
    for row, literals in line.does.items():
        option = int(options.option[row])
        terms[option].append(sizes[row] * literals[station])
        most[option] += sizes[row]
    parts = terms[STANDARD]
    for group in options.groups:
        loads = [LinearExpr.sum(terms[option]) for option in group if most[option]]
        if len(loads) > 1:
            heaviest = model.new_int_var(0, max(most[option] for option in group), "")
            for load in loads:
                model.add(heaviest >= load)
            loads = [heaviest]
        parts += loads
    return LinearExpr.sum(parts)


def enough_stations(routing: Routing) -> int:
    """A length that loses no line on its own.

    An empty station can be taken out, unless it keeps a later one at a number that a rule names.
    """
    return min(routing.rules.longest, len(routing.blocks) + max(0, routing.named_stations - 1))
