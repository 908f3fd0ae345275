"""Lagrangian relaxation of first-choice product line design, by a primal-dual subgradient method.

The formulation is that of Bertsimas and Misic (2019). Each respondent gets a copy of the variables
that say which variants are on offer, and the constraints that the copies equal the original are
dualized, with one Lagrange multiplier for each respondent and acceptable variant. That leaves:

- for each respondent, the best purchase, less the multipliers of the variants in their copy;
- for the offer, the variants of the largest reduced profit: the sum of their multipliers.

At any multipliers, the sum of these optima is an upper bound. A step moves the multipliers along
the subgradient, and then the fractional offer along the extrapolated reduced profits.

Takes each respondent's ranking of the variants. Gives a node's `Relaxed`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.market.bounds.relaxation import IN, OPEN, Decisions, Relaxed
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels, inline_kernel, kernel

# The offer's step size is this over the multipliers'.
_PRIMAL_STEP = 0.3
# Steps in projecting the offer on the limit of its cardinality.
_BISECTIONS = 16
# Among variants that are not fractional, those on offer are branched on first, and then any.
_OFFERED_SCORE = 1e-3
_LEAST_SCORE = 1e-6
# Counted work.
SECONDS_AN_ENTRY = 4e-9
_SECONDS_A_ROUND = 5e-5


@dataclass(frozen=True)
class StepSchedule:
    """Rounds of steps. The step size is a part of the values' spread, and falls geometrically."""

    rounds: int
    steps: int
    first_size: float
    last_size: float

    def size(self, spread: float, progress: float) -> float:
        """The step size at a `progress` from 0 to 1."""
        return float(spread * self.first_size * (self.last_size / self.first_size) ** progress)


_AT_ROOT = StepSchedule(rounds=16, steps=60, first_size=0.4, last_size=0.002)
_WARM_STARTED = StepSchedule(rounds=4, steps=20, first_size=0.06, last_size=0.004)


class Rankings(NamedTuple):
    """Each respondent's acceptable variants, best first. An entry is one place in one ranking."""

    start: Ints  # [respondent]: the first entry; the next respondent's ends the ranking
    variant: Ints  # [entry]
    value: Floats  # [variant]
    units: Floats  # [respondent]


class Iterate(NamedTuple):
    """The state of the subgradient method."""

    multiplier: Floats  # [entry], for one unit
    offered: Floats  # [variant], from 0 to 1
    reduced_profit: Floats  # [variant]: its multipliers, weighted by the respondents' units
    extrapolated: Floats  # [variant]: the reduced profit after twice the last step
    reach: Floats  # [variant]: the units of those who might buy it
    earned: Floats  # [respondent]: the optimum of their subproblem, for one unit


class OfferOptimum(NamedTuple):
    """The solved subproblem of the offer."""

    total: float
    # The reduced profit of the last variant that it takes, and of the first that it leaves.
    last_taken: float
    first_left: float


def rankings_of(utilities: Ints, outside: Ints, value: Floats, units: Floats) -> Rankings:
    """`utilities` are by variant and respondent, with the variants in the order of winning ties."""
    order = np.argsort(-utilities.T, axis=1, kind="stable")
    acceptable = np.take_along_axis(utilities.T, order, axis=1) >= outside[:, None]
    start = np.append(0, acceptable.sum(axis=1).cumsum())
    return Rankings(start, order[acceptable], value, units)


def iterate_of(rankings: Rankings, multiplier: Floats, offered: Floats) -> Iterate:
    """A start for `subgradient_steps`, which changes the given arrays."""
    return Iterate(
        multiplier,
        offered,
        reduced_profit=np.zeros(len(offered)),
        extrapolated=np.zeros(len(offered)),
        reach=np.zeros(len(offered)),
        earned=np.zeros(len(rankings.units)),
    )


@inline_kernel
def _solve_respondent(
    rankings: Rankings, iterate: Iterate, decisions: Decisions, r: int
) -> tuple[int, int]:
    """The entry bought, and the end of those that can be: nobody passes a variant that is fixed in.

    The respondent's copy also has each lower-ranked variant whose multiplier is negative.
    """
    end = rankings.start[r]
    last = rankings.start[r + 1]
    while end < last and decisions[rankings.variant[end]] != IN:
        end += 1
    best = rankings.value[rankings.variant[end]] if end < last else 0.0
    bought = end
    from_lower = 0.0
    for entry in range(end - 1, rankings.start[r] - 1, -1):
        if decisions[rankings.variant[entry]] == OPEN:
            multiplier = iterate.multiplier[entry]
            earned = rankings.value[rankings.variant[entry]] - multiplier + from_lower
            if earned > best:
                best = earned
                bought = entry
            from_lower += max(0.0, -multiplier)
    iterate.earned[r] = best
    return bought, end


@inline_kernel
def _stepped_offer(iterate: Iterate, v: int, threshold: float, step_size: float) -> float:
    """A variant's offer after a step, if `threshold` is the dual value of the cardinality."""
    if iterate.reach[v] == 0:
        return 0.0
    step = _PRIMAL_STEP * (iterate.extrapolated[v] - threshold) / (iterate.reach[v] * step_size)
    return min(1.0, max(0.0, iterate.offered[v] + step))


@inline_kernel
def _step_offer(iterate: Iterate, vacancies: int, step_size: float) -> None:
    """A projected step: bisect for the least threshold that keeps the offer within `vacancies`."""
    low = 0.0
    high = 0.0
    for v in range(len(iterate.offered)):
        high = max(high, iterate.extrapolated[v] + iterate.reach[v] * step_size / _PRIMAL_STEP)
    for attempt in range(_BISECTIONS + 1):
        threshold = (low + high) / 2 if attempt else 0.0
        total = 0.0
        for v in range(len(iterate.offered)):
            total += _stepped_offer(iterate, v, threshold, step_size)
        if total > vacancies:
            low = threshold
        else:
            high = threshold
        if high == 0:
            break
    for v in range(len(iterate.offered)):
        iterate.offered[v] = _stepped_offer(iterate, v, high, step_size)


@kernel
def subgradient_steps(
    rankings: Rankings,
    iterate: Iterate,
    decisions: Decisions,
    vacancies: int,
    steps: int,
    step_size: float,
) -> None:
    """Afterwards, `reduced_profit` and `earned` are those of the final multipliers."""
    for step in range(steps + 1):
        size = step_size if step < steps else 0.0
        for v in range(len(iterate.offered)):
            iterate.reduced_profit[v] = 0
            iterate.extrapolated[v] = 0
            iterate.reach[v] = 0
        for r in range(len(rankings.units)):
            bought, end = _solve_respondent(rankings, iterate, decisions, r)
            for entry in range(rankings.start[r], end):
                v = rankings.variant[entry]
                if decisions[v] != OPEN:
                    continue
                old = iterate.multiplier[entry]
                if_left_out = old - size * iterate.offered[v]
                new = if_left_out if entry < bought else if_left_out + size
                if entry > bought:
                    # At a multiplier of 0 the copy can agree with the offer, so it stops there.
                    new = min(new, max(if_left_out, 0.0))
                iterate.multiplier[entry] = new
                iterate.reduced_profit[v] += rankings.units[r] * old
                iterate.extrapolated[v] += rankings.units[r] * (2 * new - old)
                iterate.reach[v] += rankings.units[r]
        if size:
            _step_offer(iterate, vacancies, size)


def spread_of(values: Floats) -> float:
    """The scale of the multipliers. It is never 0."""
    return float(np.ptp(np.maximum(values, 0)) or np.abs(values).max() or 1.0)


def solve_offer(reduced_profit: Floats, vacancies: int) -> OfferOptimum:
    """Take the variants of the largest positive reduced profits."""
    falling = np.sort(reduced_profit[reduced_profit > 0])[::-1]
    falling = np.append(falling, 0.0)
    last = len(falling) - 1
    return OfferOptimum(
        total=float(falling[:vacancies].sum()),
        last_taken=falling[min(vacancies - 1, last)],
        first_left=falling[min(vacancies, last)],
    )


class LagrangianRelaxation:
    def __init__(self, rankings: Rankings) -> None:
        self.rankings = rankings
        self.spread = spread_of(rankings.value)

    def relax(
        self,
        decisions: Decisions,
        vacancies: int,
        parent: Relaxed | None,
        cutoff: float,
        budget: Budget,
    ) -> Relaxed:
        """At least one round of steps is taken, from the parent's multipliers or from 0."""
        rankings = self.rankings
        entries = len(rankings.variant)
        if parent:
            schedule = _WARM_STARTED
            iterate = iterate_of(rankings, parent.multipliers.astype(float), parent.offered.copy())
        else:
            schedule = _AT_ROOT
            iterate = iterate_of(rankings, np.zeros(entries), np.zeros(len(decisions)))
        take_steps = KERNELS.compiled(subgradient_steps)
        for done in range(schedule.rounds):
            size = schedule.size(self.spread, done / (schedule.rounds - 1))
            take_steps(rankings, iterate, decisions, vacancies, schedule.steps, size)
            budget.spend(_SECONDS_A_ROUND + SECONDS_AN_ENTRY * schedule.steps * entries)
            offer = solve_offer(iterate.reduced_profit, vacancies)
            bound = float(rankings.units @ iterate.earned) + offer.total
            if bound <= cutoff or budget.exhausted:
                break
        bound_with = bound - np.maximum(0, offer.last_taken - iterate.reduced_profit)
        # A variant that nobody would buy changes nothing, so the families without it cover it.
        bound_with[iterate.reach == 0] = -np.inf
        bound_without = bound - np.maximum(0, iterate.reduced_profit - offer.first_left)
        offered = iterate.offered
        fractionality = offered * (1 - offered) + _OFFERED_SCORE * offered + _LEAST_SCORE
        return Relaxed(
            bound,
            offered,
            fractionality * iterate.reach,
            bound_with,
            bound_without,
            iterate.multiplier.astype(np.float32),
        )


@kernel
def price_columns(
    levels: np.ndarray, break_even: Floats, value: Floats, units: Floats, out: Floats
) -> None:
    """Each variant's reduced profit, if a multiplier is what its value passes `break_even` by."""
    for v in range(len(value)):
        profit = 0.0
        for r in range(len(units)):
            profit += units[r] * max(0.0, value[v] - break_even[r, levels[v, r]])
        out[v] = profit


def _exercise() -> None:
    one = np.ones(1)
    rankings = rankings_of(np.zeros((1, 1), np.int64), np.zeros(1, np.int64), one, one)
    iterate = iterate_of(rankings, one, one)
    KERNELS.compiled(subgradient_steps)(rankings, iterate, np.ones(1, np.int8), 1, 0, 1.0)
    KERNELS.compiled(price_columns)(np.zeros((1, 1), np.uint8), np.ones((1, 1)), one, one, one)


KERNELS = Kernels(__name__, [subgradient_steps, price_columns], _exercise)
