"""Price as a surveyed attribute: a module of price points whose part-worths carry its effect."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.market.family import Family

# Sums of prices may miss a surveyed price by this much and still be it.
_ROUNDING = 1e-6
# A sum is about 0 up to this part of the sum of its terms' sizes.
_ABOUT_ZERO = 0.05


@dataclass(frozen=True)
class PricePoints:
    """`points` are the module's instances by rising price.

    `known` are those whose worth the survey gives: by a column, or as the reference level.
    """

    family: Family
    module: int
    points: list[int]
    known: list[int]

    @property
    def surveyed_range(self) -> tuple[float, float]:
        """The lowest and the highest price whose worth is known."""
        return float(self.family.price[self.known[0]]), float(self.family.price[self.known[-1]])

    def covers(self, price: float) -> bool:
        """Whether the price is within the surveyed range."""
        low, high = self.surveyed_range
        return low - _ROUNDING <= price <= high + _ROUNDING

    def blend(self, price: float, among: list[int]) -> dict[int, float]:
        """The two points around the price, with their parts in a linear interpolation."""
        prices = self.family.price[among]
        parts = (float(np.interp(price, prices, row)) for row in np.eye(len(among)))
        return {point: part for point, part in zip(among, parts, strict=True) if part}

    def own_part(self, price: float, instances: tuple[int, ...]) -> float:
        """What is left of a product's price for its price point, after its other instances."""
        others = [instance for instance in instances if instance not in self.points]
        return price - float(self.family.price[others].sum())


def price_points_of(
    family: Family, columns: list[int], worths: Floats, weights: Floats
) -> PricePoints | None:
    """For a survey whose price sensitivities are all 0. `worths` are by respondent and column."""
    module = _dearest(family, lambda options: not set(options).isdisjoint(columns))
    if module is None:
        return None
    points = sorted(family.options[module], key=lambda point: family.price[point])
    surveyed = [point for point in points if point in columns]
    own = worths[:, [columns.index(point) for point in surveyed]]
    means = dict(zip(surveyed, np.average(own, axis=0, weights=weights).tolist(), strict=True))
    reference = None if _is_centered(own) else _reference_level(points, means)
    known = [point for point in points if point in means or point == reference]
    return PricePoints(family, module, points, known)


def charged_price_module(family: Family, columns: list[int]) -> int | None:
    """The module of price points where respondents feel the price by their sensitivity.

    An option that takes no time, such as a warranty, differs by having part-worths and either a
    cost or a free instance.
    """

    def is_only_price(options: list[int]) -> bool:
        is_bare = family.price[options].all() and not family.unit_cost[options].any()
        return bool(is_bare) or set(options).isdisjoint(columns)

    return _dearest(family, is_only_price)


def _dearest(family: Family, suits: Callable[[list[int]], bool]) -> int | None:
    """Of the modules that suit, take no time, and whose instances differ in price."""
    modules = [
        module
        for module, options in enumerate(family.options)
        if np.ptp(family.price[options]) > 0
        and not family.seconds[options].any()
        and suits(options)
    ]
    return max(modules, key=lambda m: family.price[family.options[m]].max(), default=None)


def _is_centered(worths: Floats) -> bool:
    """Whether each row sums to about 0, as in effects coding, which has no reference level."""
    sizes = np.abs(worths).sum(axis=1)
    # Rounding errs as much for a respondent of small part-worths as for the others.
    return bool((np.abs(worths.sum(axis=1)) <= _ABOUT_ZERO * sizes.clip(sizes.mean())).all())


def _reference_level(points: list[int], mean_worths: dict[int, float]) -> int | None:
    """The point without a column at which a worth of 0 keeps the means falling with price.

    There is only one such level. Of several beyond the columns it is the outermost, since the
    others can then be interpolated. Of several between two columns none is singled out.
    """
    means = np.array([mean_worths.get(point, np.nan) for point in points])
    fitting = [
        point
        for place, point in enumerate(points)
        if point not in mean_worths
        and not (means[:place] <= 0).any()
        and not (means[place:] >= 0).any()
    ]
    if len(fitting) == 1:
        return fitting[0]
    return next((point for point in fitting if point in (points[0], points[-1])), None)
