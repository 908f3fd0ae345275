"""The set-partitioning relaxation of bin packing (Gilmore and Gomory 1961), with stations as bins.

Each generation's tasks are partitioned into stations with whole centers, workers and resources, for
which the `AggregateModel` pays. The order of the stations is forgotten, so it needs no closed sets.
`primal_dual` solves the restricted master problem, and `stations` finds new columns. Artificial
columns stabilize the dual values, as the boxes of the boxstep method do.

It takes a `Lifecycle` and limits that keep a best plan. It gives Lagrangian bounds on the
objective, which hold however inexact the dual values are.
"""

import itertools
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.relaxation import knapsack, primal_dual
from coevo_cp.lifecycle.relaxation.aggregate import AggregateModel, HoursVariables
from coevo_cp.lifecycle.relaxation.packing import require_least_units
from coevo_cp.lifecycle.relaxation.stations import (
    Effort,
    Prices,
    Station,
    StationPricing,
    memory_for,
)
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.bounds import center_bound
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.rules import CENTER
from coevo_cp.search.budget import Budget
from coevo_cp.search.lp import ROUNDING, Terms

KERNELS = [knapsack.KERNELS, primal_dual.KERNELS]

# The nodes of each search grow from the first number to the second. That takes so many rounds, or
# this part of the budget.
_FIRST_NODES = 3_000
_MOST_NODES = 1_000_000
_EARLY_ROUNDS = 32
_EARLY_SHARE = 0.7
# Until then, only one of so many rounds searches all shapes of station, and so gives a bound.
_ROUNDS_A_BOUND = 5
# With a larger `unseen_share`, the searches do not end and the bound stays far too low.
_MOST_UNSEEN = 0.25
# A split task takes at least this part of each resource that it cannot do without.
_SPLIT_UNITS = 0.55
# It pays this part of its centers' cost on top, but at least that of so many centers.
_SURCHARGE = 0.03
_LEAST_CENTERS = 0.05
# The surcharge grows by this factor in each round in which the master takes more than this of it.
_SURCHARGE_GROWTH = 1.3
_LEAST_SPLIT = 0.01
_FIRST_RESTARTS = 15
_RESTARTS_A_ROUND = 3
# The master goes on until it has had this part of the time that the last pricing took.
_MASTER_SHARE = 0.5
# For each task and choice of hours: the new columns of a round, and the unused ones that stay.
_NEW_COLUMNS = 1.5
_UNUSED_COLUMNS = 4
# The gain for which a station is sought, as a part of a center's cost.
_LEAST_GAIN = 1e-4
# A small value is this part of a usual one.
_SMALL = 0.1
# It ends when so many rounds with all the nodes together gain less than this part of the bound.
_LAST_ROUNDS = 10
_SMALLEST_GAIN = 1e-4
# It counts as solved once the bound is within this part of the master's value.
_SOLVED = 2e-3
# Counted work.
_SECONDS_A_COLUMN = 4e-5


@dataclass(eq=False)
class _HoursRows:
    """A choice of hours has stations of its own. They do as much of each task as it is chosen."""

    variables: HoursVariables
    workers: int
    # By task. An absent task has any row.
    tasks: Ints
    pricing: StationPricing


class _Generation:
    """The rows that tie one generation's stations to the aggregate model."""

    def __init__(self, model: AggregateModel, g: int, memory: knapsack.Memory) -> None:
        program = model.program
        life = model.life
        widest = model.limits.widest
        self._keep_idle = life.economy.keep_idle
        self._most_centers = model.most_centers[g]
        self._workload = workload = life.workloads[g]
        pricing = StationPricing(workload, life.economy.purchase[g], widest, memory)
        if pricing.unseen_share > _MOST_UNSEEN:
            raise TooLarge
        require_least_units(program, model.held[g], model.hours[g])
        # By kind and width. More may be held than the stations need, so no price is negative. But
        # unless resources may idle, each station that holds one has a task that needs it.
        self._held = np.zeros((len(life.economy.ids), widest), np.int64)
        self._users = np.zeros_like(self._held)
        for (kind, slot), held in np.ndenumerate(model.held[g][:, :widest]):
            self._held[kind, slot] = program.add_row([(int(held), 1)], low=0)
            may_idle = kind == CENTER or self._keep_idle
            self._users[kind, slot] = program.add_row([] if may_idle else [(int(held), -1)], low=0)
        self._unit_cost = program.add_row([(model.unit_cost[g], 1)], low=0)
        self._hours = []
        for hours in model.hours[g]:
            workers = program.add_row([(hours.staffed, 1)], low=0)
            tasks = np.zeros(workload.modes.tasks, np.int64)
            for task in workload.routing.tasks:
                tasks[task] = program.add_row([(hours.chosen, -1)], 0, 0)
            own_pricing = pricing.at(hours.choice.workload.cycle)
            self._hours.append(_HoursRows(hours, workers, tasks, own_pricing))

    def split_tasks(self) -> Iterator[tuple[Terms, float]]:
        """Artificial columns, each with its work: a task that pays for just its part of a station.

        They keep the first dual values near what the tasks take, and no bound relies on them.
        """
        workload = self._workload
        table = workload.modes
        modes = [mode for task in workload.routing.tasks for mode in workload.choices(task)]
        for hours in self._hours:
            for mode in modes:
                work = float(table.seconds[mode]) / hours.variables.choice.workload.cycle
                units = dict.fromkeys([CENTER, *table.needs[mode]], work)
                units |= dict.fromkeys(workload.needs[table.task[mode]], max(work, _SPLIT_UNITS))
                staffed = 0.0 if table.automatic[mode] else work
                yield self._column(hours, 1, units, staffed, (mode,)), work

    def _station_column(self, hours: _HoursRows, station: Station) -> Terms:
        needs = self._workload.modes.needs
        kinds = [CENTER, *(kind for mode in station.modes for kind in needs[mode])]
        stations = dict.fromkeys(kinds, 1.0)
        return self._column(hours, station.width, stations, station.staffed, station.modes)

    def _column(
        self,
        hours: _HoursRows,
        width: int,
        stations: dict[int, float],
        staffed: float,
        modes: tuple[int, ...],
    ) -> Terms:
        """`stations` is by kind, the stations of this width that hold it."""
        table = self._workload.modes
        terms = [(self._held[kind, width - 1], -count) for kind, count in stations.items()]
        terms.append((hours.workers, -staffed))
        terms.append((self._unit_cost, -sum(table.unit_cost[mode] for mode in modes)))
        for mode in modes:
            terms.append((hours.tasks[table.task[mode]], 1))
            if not self._keep_idle:
                terms += [(self._users[kind, width - 1], 1) for kind in table.needs[mode]]
        return [(row, coefficient) for row, coefficient in terms if coefficient]

    def price(
        self, duals: Floats, reduced: Floats, least_gain: float, effort: Effort, budget: Budget
    ) -> tuple[float, dict[Hashable, Terms]]:
        """The least reduced cost of a choice of hours with its whole line, and new columns."""
        centers = self._most_centers
        most_columns = int(_NEW_COLUMNS * len(self._workload.routing.tasks))
        # `dual_bound` too ignores a dual value of the wrong sign.
        positive = duals.clip(min=0)
        least = math.inf
        least_found = math.inf
        columns: dict[Hashable, Terms] = {}
        for hours in sorted(self._hours, key=lambda hours: reduced[hours.variables.chosen]):
            prices = Prices(
                held=positive[self._held],
                users=positive[self._users],
                worker=float(positive[hours.workers]),
                unit_cost=float(positive[self._unit_cost]),
                tasks=duals[hours.tasks],
            )
            own = float(reduced[hours.variables.chosen])
            # Stations that gain less leave these hours far from the cheapest.
            harmless = max(least_gain, knapsack.NEAR_BEST * (own - least_found) / centers)
            most_gain, gains = hours.pricing.price(prices, harmless, effort, budget)
            most_gain += ROUNDING * sum(float(np.abs(each).sum()) for each in prices)
            least = min(least, own - centers * most_gain)
            least_found = min(least_found, own - centers * max(gains.values(), default=0))
            for station in sorted(gains, key=gains.__getitem__, reverse=True)[:most_columns]:
                columns[hours.workers, station] = self._station_column(hours, station)
        budget.spend(_SECONDS_A_COLUMN * len(columns))
        return least, columns


class SetPartitioning:
    """`cost` is that of any plan.

    Raises TooLarge if a width has no class of its own, or tasks share resources in too many ways.
    """

    def __init__(self, life: Lifecycle, limits: SizeLimits, cost: float) -> None:
        self._model = model = AggregateModel(life, limits, range(len(life.workloads)))
        if limits.widest > model.classes.count:
            raise TooLarge
        program = model.program
        undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
        memory = memory_for(life.workloads[0].modes.tasks, len(life.economy.ids), limits.widest)
        self._generations = {g: _Generation(model, g, memory) for g in undecided}
        self._chosen = np.array([h.chosen for g in undecided for h in model.hours[g]], np.int64)
        tasks = sum(len(life.workloads[g].routing.tasks) * len(model.hours[g]) for g in undecided)
        self._most_unused = _UNUSED_COLUMNS * tasks
        # About what a center with its worker adds to the objective in one generation.
        self._center_cost = abs(cost) / sum(map(center_bound, life.workloads)) or 1.0
        # The part that bounds rely on.
        self._valid_size = program.size
        sizes = np.maximum(1, _SMALL * np.array(program.high) / max(model.most_centers))
        self._split = self._add_split_tasks()
        sizes = np.append(sizes, np.full(len(self._split), _SMALL))
        self._master = primal_dual.PrimalDual(program, sizes, _SMALL * self._center_cost)
        self._best = -math.inf

    def _add_split_tasks(self) -> Ints:
        """Returns their variables, whose costs are the surcharges."""
        program = self._model.program
        weights = self._model.life.horizon.weight
        variables = []
        for g, generation in self._generations.items():
            surcharge = _SURCHARGE * self._center_cost * max(_SMALL, weights[g] / weights.mean())
            for terms, work in generation.split_tasks():
                cost = surcharge * max(work, _LEAST_CENTERS)
                variables.append(program.add_variable(math.inf, cost=cost))
                for row, coefficient in terms:
                    program.add_term(row, variables[-1], coefficient)
        return np.array(variables, np.int64)

    @property
    def solved(self) -> bool:
        """Whether the bound is about as high as this relaxation can give."""
        master = self._master
        value = float(master.cost @ master.values[: len(master.cost)])
        return not len(self._split_in_use()) and value - self._best <= _SOLVED * abs(value)

    def _split_in_use(self) -> Ints:
        return self._split[self._master.values[self._split] > _LEAST_SPLIT]

    def bounds(self, budget: Budget) -> Iterator[float]:
        """Generate columns until the bound stops rising or the budget ends."""
        master = self._master
        master.improve(_FIRST_RESTARTS, budget)
        # The best bound after each round with all the nodes.
        history = []
        for rounds in itertools.count():
            started = budget.used
            progress = min(1.0, max(rounds / _EARLY_ROUNDS, budget.progress / _EARLY_SHARE))
            nodes = int(_FIRST_NODES * (_MOST_NODES / _FIRST_NODES) ** progress)
            all_shapes = progress == 1 or rounds % _ROUNDS_A_BOUND == 0
            self._best = max(self._best, self._price(Effort(nodes, all_shapes), budget))
            yield self._best
            if progress == 1:
                history.append(self._best)
            earlier = history[-_LAST_ROUNDS] if len(history) >= _LAST_ROUNDS else -math.inf
            if budget.exhausted or self._best - earlier <= _SMALLEST_GAIN * abs(self._best):
                return
            master.cost[self._split_in_use()] *= _SURCHARGE_GROWTH
            master_budget = budget.part(at_most=_MASTER_SHARE * (budget.used - started))
            master.improve(_RESTARTS_A_ROUND, master_budget)
            while not master_budget.exhausted:
                master.improve(_RESTARTS_A_ROUND, master_budget)
            master.drop_columns(self._most_unused)

    def _price(self, effort: Effort, budget: Budget) -> float:
        """The bound at the master's dual values. The stations found join it."""
        duals = self._master.duals
        bound, reduced = self._model.program.dual_bound(duals, self._valid_size, self._chosen)
        least_gain = _LEAST_GAIN * self._center_cost
        columns: dict[Hashable, Terms] = {}
        for generation in self._generations.values():
            least, own = generation.price(duals, reduced, least_gain, effort, budget)
            bound += least
            columns |= own
        self._master.add_columns(columns)
        return bound
