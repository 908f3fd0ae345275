"""A station's work must fit its centers, and its manual work its workers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Bools, Floats
from coevo_cp.line.model.sizes import Sizes, exceeding, fitted
from coevo_cp.line.model.stations import LineVars, fit_dimension
from coevo_cp.line.workload import Workload
from coevo_cp.search.cpsat import any_of, upper_bound

# The steps of the widest station's time where loads have a safety. Sums of squares fit 64 bits.
_SAFETY_STEPS = 2**22
# In centers. It covers the tolerance of a fit and the rounding of a sum.
_KNAPSACK_MARGIN = 1e-6


class Cycle(NamedTuple):
    """A cycle time that a line may have, as a share of its workload's."""

    share: float = 1.0
    # Literals that are all true if the line's cycle is at most this one, and at least this one.
    at_most: Sequence[Any] = ()
    at_least: Sequence[Any] = ()


_ONE_CYCLE = (Cycle(),)


class Loads:
    """Each station's load, as an expression in the integers of `sizes`.

    `lost` is by station too: an expression for the most that rounding has taken from its load.
    """

    def __init__(
        self,
        model: CpModel,
        line: LineVars,
        sizes: Sizes,
        loads: list[Any],
        lost: list[Any],
        cycles: Sequence[Cycle],
    ) -> None:
        self._model = model
        self._widest = line.widest
        self._sizes = sizes
        self._cycles = cycles
        self._loads = self._stated_once(loads)
        self._lost = lost

    def _stated_once(self, loads: list[Any]) -> list[Any]:
        """Variables in place of long sums, where each cycle would repeat them."""
        if len(self._cycles) == 1:
            return loads
        sizes = self._sizes
        most = sizes.cycle * self._widest + sizes.slack + sum(sizes.lost)
        variables = [self._model.new_int_var(0, most, "") for _ in loads]
        for variable, load in zip(variables, loads, strict=True):
            self._model.add(variable == load)
        return variables

    def fit(self, centers: Sequence[IntVar]) -> None:
        """Each load fits its centers at the line's cycle time."""
        for cycle in self._cycles:
            fit = replace(self._sizes, blocks=self._loads)
            if cycle.share != 1:
                fit = fitted(self._loads, self._sizes.exact_cycle * cycle.share, self._widest)
            for load, width in zip(fit.blocks, centers, strict=True):
                fits = load <= fit.cycle * width + fit.slack
                self._model.add(fits).only_enforce_if(cycle.at_most)

    def need(self, centers: Sequence[IntVar], unless: Sequence[IntVar] = ()) -> None:
        """No load fits one center fewer. `unless` may have a literal for each station."""
        loads = self._loads
        if any(self._sizes.lost):
            loads = self._stated_once([a + b for a, b in zip(loads, self._lost, strict=True)])
        for cycle in self._cycles:
            over = exceeding(loads, self._sizes.exact_cycle * cycle.share, self._widest)
            for station, (load, width) in enumerate(zip(over.blocks, centers, strict=True)):
                only_if = [*cycle.at_least, ~unless[station]] if unless else cycle.at_least
                needs = load > over.cycle * (width - 1) + over.slack
                self._model.add(needs).only_enforce_if(only_if)


def fit_stations(
    model: CpModel, line: LineVars, workload: Workload, cycles: Sequence[Cycle] = _ONE_CYCLE
) -> None:
    """A station's load fits its centers (Bryan 2008, eq. 4-19), and so does each model's peak."""
    every_mode = np.ones(len(workload.modes.seconds), np.bool_)
    _fit(model, line, workload, every_mode, line.centers, cycles, exactly=False)
    for dimension in workload.dimensions:
        if dimension.per_center:
            fit_dimension(model, line, dimension)


def staff_stations(
    model: CpModel,
    line: LineVars,
    workload: Workload,
    staffed: Sequence[IntVar],
    cycles: Sequence[Cycle],
    exactly: bool,
) -> None:
    """A station's manual load fits its staffed centers, and with `exactly` it needs them all."""
    _fit(model, line, workload, ~workload.modes.automatic, staffed, cycles, exactly)


def _fit(
    model: CpModel,
    line: LineVars,
    workload: Workload,
    counted: Bools,
    centers: Sequence[IntVar],
    cycles: Sequence[Cycle],
    exactly: bool,
) -> None:
    """The load of the `counted` modes fits the centers."""
    seconds = np.where(counted, workload.modes.seconds, 0.0)
    sizes = line.sizes(seconds, workload.cycle)
    sums = [line.load(sizes.blocks, station) for station in line.stations]
    lost = [line.load(sizes.lost, station) for station in line.stations if exactly and sizes.lost]
    loads = Loads(model, line, sizes, sums, lost, cycles)
    loads.fit(centers)
    work = seconds / workload.cycle
    variance = np.where(counted, workload.modes.variance, 0.0)
    variance = variance * (workload.routing.rules.safety / workload.cycle) ** 2
    uncertain = [literals for row, literals in line.does.items() if variance[row]]
    if uncertain:
        _fit_on_time(model, line, work, variance, centers, cycles)
    if exactly:
        has_safety = [any_of(model, here) for here in zip(*uncertain, strict=True)]
        loads.need(centers, unless=has_safety)
        if uncertain:
            _need_on_time(model, line, work, variance, centers, cycles, has_safety)


def _fit_on_time(
    model: CpModel,
    line: LineVars,
    work: Floats,
    variance: Floats,
    centers: Sequence[IntVar],
    cycles: Sequence[Cycle],
) -> None:
    """The chance constraint work + sqrt(variance) <= centers, with every amount rounded down.

    Amounts are in the workload's cycles, and the variance includes the square of the safety factor.
    """
    steps = max(1, _SAFETY_STEPS // line.widest)
    too_much = line.widest + 1
    work = work.clip(max=too_much)
    variance = variance.clip(max=too_much**2)
    means = _rounded(work * steps)
    squares = _rounded(variance * steps**2)
    # A valid inequality: the square root lies above its chord, which the linear relaxation can use.
    permitted = list(line.does)
    largest = _largest_variance(work[permitted], variance[permitted], line.widest)
    chords = _rounded((work + variance / math.sqrt(largest)).clip(max=too_much) * steps)
    # One step more covers the tolerance.
    most = steps * line.widest + 1
    for station in line.stations:
        room = steps * centers[station] + 1
        if any(cycle.share != 1 for cycle in cycles):
            room = model.new_int_var(0, most, "")
            for cycle in cycles:
                its_room = math.ceil(steps * cycle.share) * centers[station] + 1
                model.add(room == its_room).only_enforce_if(*cycle.at_most, *cycle.at_least)
        margin = model.new_int_var(0, most, "")
        model.add(margin + line.load(means, station) == room)
        model.add(line.load(squares, station) <= _square(model, margin))
        model.add(line.load(chords, station) <= room)


def _need_on_time(
    model: CpModel,
    line: LineVars,
    work: Floats,
    variance: Floats,
    centers: Sequence[IntVar],
    cycles: Sequence[Cycle],
    only_if: Sequence[IntVar],
) -> None:
    """The converse of `_fit_on_time`: work + sqrt(variance) >= centers - 1, rounded up."""
    steps = max(1, _SAFETY_STEPS // line.widest)
    means = _rounded(work.clip(max=line.widest) * steps, math.ceil)
    squares = _rounded(variance.clip(max=line.widest**2) * steps**2, math.ceil)
    for station in line.stations:
        # The time in all centers but one, and the part of it that the mean load leaves.
        room = model.new_int_var(0, steps * line.widest, "")
        for cycle in cycles:
            its_room = math.floor(steps * cycle.share) * (centers[station] - 1)
            model.add(room >= its_room).only_enforce_if(cycle.at_least)
        margin = model.new_int_var(0, steps * line.widest, "")
        model.add_max_equality(margin, [0, room - line.load(means, station)])
        needs = line.load(squares, station) >= _square(model, margin)
        model.add(needs).only_enforce_if(only_if[station])


def _square(model: CpModel, variable: IntVar) -> IntVar:
    square = model.new_int_var(0, upper_bound(variable) ** 2, "")
    model.add_multiplication_equality(square, variable, variable)
    return square


def _rounded(amounts: Floats, whole: Callable[[float], int] = math.floor) -> list[int]:
    return [whole(amount) for amount in amounts.tolist()]


def _largest_variance(work: Floats, variance: Floats, widest: int) -> float:
    """No station has more. This is Dantzig's knapsack bound, with the critical task taken whole."""
    work = work[variance > 0]
    variance = variance[variance > 0]
    order = np.argsort(work / variance)
    fitting = int(np.searchsorted(np.cumsum(work[order]), widest + _KNAPSACK_MARGIN, "right"))
    return float(variance[order[: fitting + 1]].sum())


def variable_load(
    model: CpModel, line: LineVars, station: int, sizes: Sequence[tuple[Any, int]]
) -> Any:
    """A station's load where blocks' sizes are expressions, each given with its upper limit."""
    parts = []
    for row, (size, most) in zip(line.at, sizes, strict=True):
        if most:
            part = model.new_int_var(0, most, "")
            parts.append(part)
            model.add(part == size).only_enforce_if(row[station])
            model.add(part == 0).only_enforce_if(~row[station])
    return LinearExpr.sum(parts)
