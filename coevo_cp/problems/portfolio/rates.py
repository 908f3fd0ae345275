"""Sequential linear programming with a trust region, for the rates of a portfolio.

F is not smooth: it has kinks wherever two loads meet. So, as in a bundle method, each linear
program maximizes the lowest of several recent tangents. A step is taken only if F itself improves.

Takes variants and a line. Gives locally best rates that meet the demand and fit the line.
"""

from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.problems.portfolio.demand import Demand, Mix, Offer
from coevo_cp.problems.portfolio.evaluate import Terms
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng
from coevo_cp.search.lp import maximize


@dataclass(frozen=True)
class Tuning:
    steps: int = 80
    tangents: int = 16
    first_radius: float = 0.1
    # The radius after a step that gains nothing, and after one that gains, in step lengths.
    shrink: float = 0.7
    growth: float = 1.5
    # Slopes are differences over `difference`, taken a little aside so as to miss the kinks.
    difference: float = 1e-9
    aside: float = 1e-7
    digits: int = 5
    # Something must be made, even where nothing is in demand.
    least_total: float = 1e-7


_TUNING = Tuning()


def optimize_rates(
    demand: Demand, offer: Offer, rng: Rng, budget: Budget, precision: float
) -> Member[Offer] | None:
    """None if no rates meet the demand and fit the line. It ends at gains below `precision`."""
    variants = offer.mix.variants
    line = offer.line
    count = len(variants)
    served = demand.served(variants)
    times = demand.work[variants] @ np.eye(len(line.centers))[line.station]
    # Rates are rounded to 12 digits, which a very wide station could feel.
    room = line.centers - max(0, 1e-11 * demand.slowest - 4e-10)
    rules = np.vstack([-served.T, times.T, np.ones(count), -np.ones(count)])
    limits = np.concatenate([-demand.shares, room, [1, -_TUNING.least_total]])
    shifts = _TUNING.difference * np.eye(count + 1, count, -1)

    def objective(rates: Floats) -> Floats:
        return Terms(demand, rates, served, times, line.centers).objective

    # The center of the trust region, with its F once it is known to be valid.
    center = offer.mix.rates
    best = -np.inf
    radius = _TUNING.first_radius
    trial = center
    slopes = np.zeros((0, count))
    intercepts = np.zeros(0)
    for _ in range(_TUNING.steps):
        point = trial + _TUNING.aside * rng.random(count)
        values = objective(point + shifts)
        slope = ((values[1:] - values[0]) / _TUNING.difference).round(_TUNING.digits)
        slopes = np.vstack([slope, slopes])[: _TUNING.tangents]
        intercepts = np.append(values[0] - slope @ point, intercepts)[: _TUNING.tangents]
        is_valid = best > -np.inf
        # F is not concave, so a tangent may pass below it at the center. It is mirrored above it.
        errors = np.abs(intercepts + slopes @ center - best) if is_valid else np.zeros(len(slopes))
        # The last column is the gain plus 1, which is never negative.
        optimum = maximize(
            np.eye(count + 1)[-1],
            np.block([[rules, np.zeros((len(rules), 1))], [-slopes, np.ones((len(slopes), 1))]]),
            np.append(limits, 1 + errors - slopes @ center),
            budget,
            np.append(np.maximum(0, center - radius), -np.inf),
            np.append(center + radius, np.inf),
        )
        if optimum is None and not is_valid and radius < 1:
            radius = 1.0
            continue
        if optimum is None or (is_valid and optimum.objective - 1 < precision):
            break
        trial = np.maximum(0, optimum.values[:-1])
        length = float(np.abs(trial - center).max())
        value = float(objective(trial[None])[0])
        if value > best:
            radius = max(radius, _TUNING.growth * length)
            center = trial
            best = value
        else:
            radius = _TUNING.shrink * length
        if budget.exhausted:
            break
    if best == -np.inf:
        return None
    return Member(-best, Offer(Mix(variants, center).merged(), line))
