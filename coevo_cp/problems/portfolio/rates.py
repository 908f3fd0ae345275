"""The best rates, and further variants, for a given line: sequential linear programming on F.

Each program keeps F's absolute values and linearizes its quotients. Rates are real numbers
throughout, and a step is taken only if F itself improves.
"""

from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.workload import FIT_TOLERANCE, Line
from coevo_cp.problems.portfolio.case import SHARE_TOLERANCE, Case, Mix, Offer
from coevo_cp.problems.portfolio.linear import maximize
from coevo_cp.problems.portfolio.objective import terms_of
from coevo_cp.problems.portfolio.variants import distinct, worthy_variants
from coevo_cp.search.budget import Budget

# What a unit of shortfall or overload costs. It is far above anything that F can gain by one.
_PENALTY = 1000.0
_FEW_VARIANTS = 32
_MOST_STEPS = 150


@dataclass(frozen=True, eq=False)
class _Step:
    mix: Mix
    prices: Floats
    promised: float
    length: float


class Tangent:
    """F near one offer, as a linear program whose columns are variants."""

    def __init__(self, case: Case, offer: Offer) -> None:
        self.case, self.offer, mix, centers = case, offer, offer.mix, offer.line.centers
        self.times = case.station_times(mix.variants, offer.line)
        self.terms = terms = terms_of(case, mix, self.times, centers)
        short = np.maximum(0, case.shares - terms.supply - SHARE_TOLERANCE / 2).sum()
        overload = np.maximum(0, terms.loads - centers - FIT_TOLERANCE / 2).sum()
        self.breach = float(short + overload + max(0, mix.rates.sum() - 1 - SHARE_TOLERANCE / 2))
        self.merit = terms.objective - _PENALTY * self.breach
        self._ready = False

    def _prepare(self) -> None:
        terms, centers, rates = self.terms, self.offer.line.centers, self.offer.mix.rates
        self._means = terms.loads / rates.sum()
        # A deviation has a kink where the mean passes a variant's time, so each station gets two
        # rows: with the variants nearest to the mean counted as above it, and as below it.
        nearest = np.abs(self.times - self._means).argmin(axis=0)
        self._level = self.times[nearest, np.arange(len(centers))]
        on_level = np.abs(self.times - self._level) < 1e-12
        self._above = rates @ ((self.times > self._means) & ~on_level) / rates.sum()
        self._on_level = rates @ on_level / rates.sum()
        even, idle = terms.station_evenness, terms.loads <= 0
        self._imbalance_cost = even**2 / 3 / max(1e-6, (terms.loads / centers).sum())
        cost = terms.variant_evenness**2 / 3 / len(centers) / np.maximum(1e-6, terms.loads)
        self._spread_costs = np.where(idle, 0, cost)
        self._time_gains = (
            1 / (3 * centers.sum())
            + self._imbalance_cost * (1 / even - 1) / centers
            + self._spread_costs * terms.spreads
            - idle  # the first load of an idle station makes its spread jump
        )
        self._ready = True

    def columns(self, variants: Ints) -> tuple[Floats, Floats]:
        """Each variant's gain, and its entries in the rows that `step` describes."""
        if not self._ready:
            self._prepare()
        case, line = self.case, self.offer.line
        served, times = case.served(variants), case.station_times(variants, line)
        excess = served[:, : case.demanded].sum(axis=1) / (1 + self.terms.oversupply) ** 2
        paces = times / line.centers
        paces -= paces.mean(axis=1, keepdims=True)
        off, on_level = times - self._means, np.abs(times - self._level) < 1e-12
        below = 2 * (np.where(on_level, 0, np.maximum(0, off)) - self._above * off)
        above = below + 2 * off * (on_level - self._on_level)
        rows = np.hstack([-1.0 * served, times, np.ones((len(times), 1)), paces, below, above])
        return times @ self._time_gains - excess, rows

    def step(self, variants: Ints, radius: float, budget: Budget) -> _Step | None:
        """The best rates for `variants` that differ from the present ones by at most `radius`."""
        case, mix, centers = self.case, self.offer.mix, self.offer.line.centers
        gains, columns = self.columns(variants)
        present = dict(zip(map(np.ndarray.tobytes, mix.variants), mix.rates, strict=True))
        rates = np.array([present.get(variant.tobytes(), 0.0) for variant in variants])
        # Rows: needs, capacities, the market, each station's pace above the mean, its spread twice.
        # Further columns: a breach of each need and capacity, then the paces and spreads.
        stations, soft = len(centers), len(case.needs) + len(centers)
        further = np.zeros((columns.shape[1], soft + 2 * stations))
        further[:soft, :soft] = -np.eye(soft)
        further[soft + 1 : -stations, soft:] = -np.eye(2 * stations)
        further[-stations:, -stations:] = -np.eye(stations)
        costs = np.concatenate(
            [[_PENALTY] * soft, [2 * self._imbalance_cost] * stations, self._spread_costs]
        )
        # Rates are rounded to 12 digits, which a very wide station could feel.
        room = centers - max(0, 1e-11 * case.slowest - 4e-10)
        optimum = maximize(
            np.concatenate([gains, -costs]),
            np.hstack([columns.T, further]),
            np.concatenate([-case.shares, room, [1], np.zeros(3 * stations)]),
            budget,
            np.concatenate([np.maximum(0, rates - radius), np.zeros(len(costs))]),
            np.concatenate([rates + radius, np.full(len(costs), np.inf)]),
        )
        if optimum is None:
            return None
        terms, chosen = self.terms, optimum.values[: len(variants)]
        excess = terms.supply[: case.demanded].sum() / (1 + terms.oversupply) ** 2
        promised = optimum.gain - (terms.utilization / 3 - excess - _PENALTY * self.breach)
        length = float(np.abs(chosen - rates).max())
        return _Step(Mix(variants, chosen).merged(), optimum.prices, promised, length)

    def entering(self, prices: Floats, rng: np.random.Generator, budget: Budget) -> Ints:
        """Variants that would raise F at the rows' prices."""
        case, mix = self.case, self.offer.mix

        def worth(variants: Ints) -> Floats:
            gains, columns = self.columns(variants)
            budget.spend(1e-4 + 6e-9 * columns.size)
            return gains - columns @ prices

        room = min(max(8, len(case.needs)), max(3, case.max_variants - len(mix)))
        groups = _choices_by_station(case, self.offer.line)
        return worthy_variants(case, worth, mix.variants, groups, room, rng)


def _choices_by_station(case: Case, line: Line) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    for module in case.with_choice:
        groups.setdefault(int(line.station[module]), []).append(module)
    # A station with many choices is visited several times, each time for a sample of them.
    return [group for group in groups.values() for _ in range((len(group) + 2) // 3)]


def tune_rates(
    case: Case, offer: Offer, rng: np.random.Generator, budget: Budget, precision: float = 1e-6
) -> Tangent:
    """The offer with better rates and variants. Its `breach` is 0 if demand and loads fit."""
    here, radius, widening = Tangent(case, offer), 1.0, True
    few = case.listed is not None and len(case.listed) <= _FEW_VARIANTS
    spare = case.listed if few and case.listed is not None else offer.mix.variants[:0]
    idle_rounds = 0
    for number in range(_MOST_STEPS):
        if budget.interrupted if number == 0 else budget.exhausted:
            break
        present = here.offer.mix.variants
        pool = distinct(np.concatenate([present, spare])) if widening else present
        step = here.step(pool, radius, budget)
        crowded = step is not None and len(step.mix) > case.max_variants
        if step is not None and crowded:
            step = here.step(step.mix.largest(case.max_variants).variants, radius, budget)
        there = Tangent(case, Offer(step.mix, offer.line)) if step and len(step.mix) else here
        gained = there.merit - here.merit
        if step is not None and widening and not few and not budget.exhausted:
            spare = np.concatenate([here.entering(step.prices, rng, budget), pool[len(present) :]])
            spare = spare[: max(16, 2 * len(case.needs))]
        here = there if gained > 0 else here
        if crowded and gained <= precision:
            widening = False
        elif step is None:
            break
        elif step.promised <= precision:
            idle_rounds += 1
            if few or not widening or not len(spare) or idle_rounds > 2:
                break
        elif gained < step.promised / 4:
            radius = step.length / 3
        else:
            idle_rounds, radius = 0, max(radius, 2 * step.length)
    return here
