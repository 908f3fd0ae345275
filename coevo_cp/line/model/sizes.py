"""Amounts and capacities as integers, without losing a station that fits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from coevo_cp.arrays import Floats
from coevo_cp.decimals import decimal_scale
from coevo_cp.line.dimensions import FIT_TOLERANCE

# The steps of one center's capacity where amounts are no short decimals.
_FINE_CYCLE = 2**36
# Amounts stay exact up to this sum and capacity in integers, and this width of a station.
_LARGEST_EXACT_SUM = 1e9
_LARGEST_EXACT_CYCLE = 1e8
_WIDEST_EXACT = 1000
# What floating point may have cost a cycle time, as a fraction of it.
_CYCLE_NOISE = 1e-13
# From this many steps on, the tolerance of a fit is stated as slack.
_LEAST_SLACK = 0.1
# A load that is over by less than this fits, whatever floating point does.
_SURE_TOLERANCE = 0.99 * FIT_TOLERANCE


@dataclass(frozen=True)
class Sizes:
    """A station that fits has a sum of `blocks` <= cycle * centers + slack.

    `blocks` has an entry for each block, or for each row of the modes.
    """

    blocks: list[Any]
    cycle: int
    slack: int = 0
    # What the sizes given to `fitted` were multiplied by, and its cycle time times that.
    factor: int = 1
    exact_cycle: float = 0.0
    # The most that rounding has taken from each of `blocks`. Empty where they are exact.
    lost: Sequence[int] = ()

    def slack_of(self, stations: int) -> int:
        """The slack of so many stations together."""
        return self.slack * stations

    def most_in(self, share: float) -> int:
        """What a center holds at most in a share of the cycle, beside the station's slack."""
        if share == 1:
            return self.cycle
        return math.ceil(self.exact_cycle * share * (1 + _CYCLE_NOISE + FIT_TOLERANCE))


def fitted(sizes: list[Any], cycle: float, widest: int) -> Sizes:
    """Whole sizes against a cycle time that is not whole."""
    generous = cycle * (1 + _CYCLE_NOISE)
    tolerance = generous * FIT_TOLERANCE
    if tolerance >= _LEAST_SLACK or widest > _WIDEST_EXACT:
        return Sizes(sizes, math.ceil(generous), math.ceil(tolerance), exact_cycle=cycle)
    # The most that a center holds at any width, as a fraction with a small denominator.
    capacity = max(
        Fraction(math.floor((width + FIT_TOLERANCE) * generous), width)
        for width in range(1, widest + 1)
    )
    factor = capacity.denominator
    scaled = [size * factor for size in sizes]
    return Sizes(scaled, capacity.numerator, factor=factor, exact_cycle=cycle * factor)


def exceeding(sizes: list[Any], cycle: float, widest: int) -> Sizes:
    """The converse of `fitted`: a load that n centers do not hold is above cycle * n + slack."""
    tolerance = cycle * _SURE_TOLERANCE
    if tolerance >= _LEAST_SLACK or widest > _WIDEST_EXACT:
        return Sizes(sizes, math.floor(cycle), math.floor(tolerance))
    stretched = cycle + tolerance / widest
    capacity = max(Fraction(math.floor(width * stretched), width) for width in range(1, widest + 1))
    return Sizes([size * capacity.denominator for size in sizes], capacity.numerator)


def integer_sizes(amounts: Floats, capacity: float, widest: int) -> Sizes:
    """Small and exact where the amounts are decimals, else fine and rounded down."""
    if not capacity:
        return Sizes([int(amount > 0) for amount in amounts], 0)
    scale = decimal_scale(amounts.tolist(), _LARGEST_EXACT_SUM / max(FIT_TOLERANCE, amounts.sum()))
    if scale and capacity * scale < _LARGEST_EXACT_CYCLE and widest <= _WIDEST_EXACT:
        return fitted([round(a * scale) for a in amounts.tolist()], capacity * scale, widest)
    steps = _FINE_CYCLE // max(1, widest // _WIDEST_EXACT)
    # What is too large for any station need only stay so.
    shares = (amounts / capacity).clip(max=widest + 1).tolist()
    sizes = fitted([math.floor(share * steps) for share in shares], steps, widest)
    return replace(sizes, lost=[sizes.factor if share else 0 for share in shares])
