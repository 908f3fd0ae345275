"""A station's work must fit its centers, and its manual work its workers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Bools, Floats
from coevo_cp.line.model.stations import LineVars, fit_dimension
from coevo_cp.line.workload import Workload

# The steps of the widest station's time where loads have a safety. Sums of squares fit 64 bits.
_SAFETY_STEPS = 2**22
# In centers. It covers the tolerance of a fit and the rounding of a sum.
_KNAPSACK_MARGIN = 1e-6


def fit_stations(model: CpModel, line: LineVars, workload: Workload) -> None:
    """A station's load fits its centers (Bryan 2008, eq. 4-19), and so does each model's peak."""
    every_mode = np.ones(len(workload.modes.seconds), np.bool_)
    _fit(model, line, workload, every_mode, line.centers)
    for dimension in workload.dimensions:
        if dimension.per_center:
            fit_dimension(model, line, dimension)


def staff_stations(
    model: CpModel, line: LineVars, workload: Workload, staffed: Sequence[IntVar]
) -> None:
    """A station's manual load fits its staffed centers."""
    _fit(model, line, workload, ~workload.modes.automatic, staffed)


def _fit(
    model: CpModel, line: LineVars, workload: Workload, counted: Bools, centers: Sequence[IntVar]
) -> None:
    """The load of the `counted` modes fits the centers."""
    seconds = np.where(counted, workload.modes.seconds, 0.0)
    sizes = line.sizes(seconds, workload.cycle)
    for station in line.stations:
        model.add(line.load(sizes.blocks, station) <= sizes.cycle * centers[station] + sizes.slack)
    variance = np.where(counted, workload.modes.variance, 0.0)
    variance = variance * (workload.routing.rules.safety / workload.cycle) ** 2
    if variance[list(line.does)].any():
        _fit_on_time(model, line, seconds / workload.cycle, variance, centers)


def _fit_on_time(
    model: CpModel, line: LineVars, work: Floats, variance: Floats, centers: Sequence[IntVar]
) -> None:
    """The chance constraint work + sqrt(variance) <= centers, with every amount rounded down.

    Amounts are in cycles, and the variance includes the square of the safety factor.
    """
    steps = max(1, _SAFETY_STEPS // line.widest)
    too_much = line.widest + 1
    work = work.clip(max=too_much)
    variance = variance.clip(max=too_much**2)
    means = _rounded_down(work * steps)
    squares = _rounded_down(variance * steps**2)
    # A valid inequality: the square root lies above its chord, which the linear relaxation can use.
    permitted = list(line.does)
    largest = _largest_variance(work[permitted], variance[permitted], line.widest)
    chords = _rounded_down((work + variance / math.sqrt(largest)).clip(max=too_much) * steps)
    # One step more covers the tolerance.
    most = steps * line.widest + 1
    for station in line.stations:
        room = steps * centers[station] + 1
        margin = model.new_int_var(0, most, "")
        square = model.new_int_var(0, most**2, "")
        model.add(margin + line.load(means, station) == room)
        model.add_multiplication_equality(square, margin, margin)
        model.add(line.load(squares, station) <= square)
        model.add(line.load(chords, station) <= room)


def _rounded_down(amounts: Floats) -> list[int]:
    return [math.floor(amount) for amount in amounts.tolist()]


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
