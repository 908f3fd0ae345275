"""Linear expressions with real coefficients, scaled to the integers that CP-SAT needs.

Variables are never negative and coefficients are rounded down, so the scaled model is a relaxation:
rounding can weaken a bound or a limit but never make it false. The scale is the smallest that is
precise enough, since large coefficients are where CP-SAT's presolve goes wrong.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.decimals import decimal_scale

# What one scaling may lose. A proof has 0.001 to spare, and a cost is scaled up to twice.
_PRECISION = 2.5e-4
# CP-SAT reports objectives as floats, which are exact up to here.
_LARGEST_SUM = 2.0**52
# A variable of `in_steps` is multiplied by another one, and the product must fit.
_MOST_STEPS = 2.0**28
# What floating point may have cost a scaled limit, as a fraction of it.
_LIMIT_NOISE = 1e-12


@dataclass
class Cost:
    """A linear expression with real coefficients, to be minimized or limited."""

    terms: list[tuple[float, IntVar]] = field(default_factory=list)
    constant: float = 0.0

    def add(self, coefficient: float, variable: IntVar | int) -> None:
        """Add coefficient * variable."""
        if isinstance(variable, int):
            self.constant += coefficient * variable
        elif coefficient:
            self.terms.append((float(coefficient), variable))

    def include(self, other: "Cost", factor: float = 1.0) -> None:
        """Add factor * other."""
        self.constant += factor * other.constant
        for coefficient, variable in other.terms:
            self.add(factor * coefficient, variable)

    def merged(self) -> list[tuple[float, IntVar]]:
        """The terms, with each variable once."""
        variables = {variable.index: variable for _, variable in self.terms}
        coefficients = dict.fromkeys(variables, 0.0)
        for coefficient, variable in self.terms:
            coefficients[variable.index] += coefficient
        return list(zip(coefficients.values(), variables.values(), strict=True))

    def reach(self) -> float:
        """How far from its constant it can be."""
        return sum(abs(c) * max(1, upper_bound(v)) for c, v in self.merged())

    def times(self, scale: float, whole: Callable[[float], int] = math.floor) -> Any:
        """scale * (cost - constant) as an integer expression, with coefficients made `whole`."""
        terms = self.merged()
        return LinearExpr.weighted_sum([v for _, v in terms], [whole(c * scale) for c, _ in terms])

    def scaled(self) -> tuple[Any, float]:
        """scale * (cost - constant) in integers, and the scale: exact, or else precise enough."""
        terms = self.merged()
        scale = min(_precise_scale(self), _largest_scale(self.reach(), _LARGEST_SUM))
        if exact := decimal_scale((c for c, _ in terms), scale):
            scale = exact
            integers = [round(c * scale) for c, _ in terms]
        else:
            integers = [math.floor(c * scale) for c, _ in terms]
        divisor = math.gcd(*integers) or 1
        coefficients = [integer // divisor for integer in integers]
        return LinearExpr.weighted_sum([v for _, v in terms], coefficients), scale / divisor


def upper_bound(variable: IntVar | int) -> int:
    return variable if isinstance(variable, int) else int(max(variable.proto.domain))


# Scales are powers of two, so that scaling a cost twice loses no more than scaling it once.
def _precise_scale(cost: Cost) -> float:
    """Rounding loses less than 1 / scale on the constant, and on each unit of each variable."""
    units = 1 + sum(upper_bound(variable) for _, variable in cost.merged())
    return math.ldexp(1, math.ceil(math.log2(units / _PRECISION)))


def _largest_scale(reach: float, largest: float) -> float:
    """The last that keeps reach * scale <= largest."""
    if not reach:
        return 1.0
    return math.ldexp(1, math.floor(math.log2(largest) - math.log2(reach)))


def largest_of(model: CpModel, costs: Sequence[Cost]) -> Cost:
    """A cost whose minimum is the largest of `costs`: the epigraph form of a maximum."""
    lowest = min(cost.constant - cost.reach() for cost in costs)
    span = max(cost.constant + cost.reach() for cost in costs) - lowest
    scale = min(max(map(_precise_scale, costs)), _largest_scale(span, _LARGEST_SUM / 2))
    largest = model.new_int_var(0, math.ceil(span * scale), "")
    for cost in costs:
        model.add(largest >= cost.times(scale) + math.floor((cost.constant - lowest) * scale))
    return Cost([(1 / scale, largest)], lowest)


def in_steps(model: CpModel, amount: Cost) -> tuple[IntVar, float]:
    """A variable and the size of its steps. Its minimum is the amount, or 0 if that is negative."""
    reach = amount.reach() + abs(amount.constant)
    numbers = [*(c for c, _ in amount.merged()), amount.constant]
    scale = _largest_scale(reach, _MOST_STEPS)
    whole: Callable[[float], int] = math.floor
    if exact := decimal_scale(numbers, max(1.0, scale)):
        divisor = math.gcd(*(round(number * exact) for number in numbers)) or 1
        scale = exact / divisor
        whole = round
    steps = model.new_int_var(0, math.ceil(reach * scale), "")
    model.add(steps >= amount.times(scale, whole) + whole(amount.constant * scale))
    return steps, 1 / scale


def limit_cost(model: CpModel, cost: Cost, limit: float, only_if: Sequence[Any] = ()) -> None:
    """cost <= limit if all literals of `only_if` are true, and never tighter than that."""
    if limit >= cost.constant + cost.reach():
        return
    expression, scale = cost.scaled()
    room = (limit - cost.constant) * scale
    room = max(room + _LIMIT_NOISE * abs(room), -2 * _LARGEST_SUM)
    model.add(expression <= math.floor(room)).only_enforce_if(only_if)
