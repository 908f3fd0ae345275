"""Turning decimals and simple fractions into integers without loss."""

import math
from collections.abc import Iterable
from fractions import Fraction

# What floating point may have cost an average or a sum, as a fraction of it.
ROUNDING_NOISE = 1e-14
_LARGEST_DENOMINATOR = 1_000_000


def decimal_scale(values: Iterable[float], largest: float) -> float | None:
    """The least factor, up to `largest`, that makes decimals and simple fractions whole."""
    scale = 1
    for value in dict.fromkeys(values):
        # Scaled first, so that an average of decimals has a small denominator left.
        scaled = value * scale
        if abs(scaled - round(scaled)) <= ROUNDING_NOISE * abs(scaled):
            continue
        fraction = Fraction(scaled).limit_denominator(_LARGEST_DENOMINATOR)
        scale *= fraction.denominator
        if scale > largest or not math.isclose(fraction, scaled, rel_tol=ROUNDING_NOISE):
            return None
    return float(scale) if scale <= largest else None
