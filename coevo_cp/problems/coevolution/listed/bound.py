"""Branch and price over the listed families.

At any rents of 0 or more, a plan costs at least the cheapest roadmap that rents its equipment, plus
the cheapest history of owning equipment and letting it out. A linear program over the roadmaps
found so far proposes the rents. Branching narrows each generation's volume, which also fixes what
a second of the next changeover loses. Once the families are all fixed, their lines are searched.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.bounds import UnitPrices, units_owned
from coevo_cp.market.family import Families
from coevo_cp.problems.coevolution.listed.master import RestrictedMaster
from coevo_cp.problems.coevolution.listed.roadmaps import Choice, Roadmaps
from coevo_cp.problems.coevolution.program import ProductProgram
from coevo_cp.search.budget import Budget

# New rents are this part the best so far, which calms them. Pricing ends within this part of the
# program's value, or after so many rounds.
_CALMING, _CLOSE, _MOST_ROUNDS = 0.5, 3e-4, 60
# What rounding may have added, as a part of the sums.
_ROUNDING = 1e-11


@dataclass(order=True)
class _Branch:
    bound: float
    number: int
    # For each generation, the range of its families that is left.
    chosen: list[slice] = field(compare=False)
    rents: Floats = field(compare=False)
    choices: list[Choice] = field(compare=False)
    # The choices that the linear program mixes, with their parts. Empty until it is priced.
    mix: list[tuple[float, Choice]] = field(compare=False, default_factory=list)
    stuck: bool = field(compare=False, default=False)


class ListedBound:
    """Raises TooLarge where the families or the stations are too many."""

    def __init__(self, program: ProductProgram) -> None:
        self.program, self.roadmaps = program, Roadmaps(program)
        self._owned = units_owned(program.existing, len(program.economy.ids))
        self._most, self._numbers = program.assembly.rules.largest, itertools.count(1)
        # No line needs more units of a kind, so further ones earn no rent.
        self._most_needed = min(self._most, max(own.most_units for own in self.roadmaps.listed))
        everything = [slice(0, len(listed.families)) for listed in self.roadmaps.listed]
        self._open = [
            _Branch(-math.inf, 0, everything, np.zeros(program.economy.purchase.shape), [])
        ]

    @property
    def bound(self) -> float:
        """On the expected cost, and so on the objective. Infinite if there is no plan."""
        return self._open[0].bound

    def search(
        self, budget: Budget, enough: Callable[[], float], least_cost: Callable[[Families], float]
    ) -> None:
        """Until the bound is `enough`. `least_cost` searches the lines for one roadmap's families,
        and where its bound leaves that roadmap the lowest, nothing more can be done."""
        while not budget.exhausted and self.bound < enough() and not self._open[0].stuck:
            branch = heapq.heappop(self._open)
            if not branch.mix:
                self._price(branch, budget, enough())
                branch.stuck = not branch.mix
            elif halves := self._halves(branch):
                branch = halves[0]
                heapq.heappush(self._open, halves[1])
            else:
                pairs = zip(self.roadmaps.listed, branch.chosen, strict=True)
                families = tuple(own.families[chosen.start] for own, chosen in pairs)
                branch.bound, branch.stuck = max(branch.bound, least_cost(families)), True
            heapq.heappush(self._open, branch)

    def _prices(self, chosen: Sequence[slice]) -> UnitPrices:
        """A changeover holds up at least the output of the parent's least family that is left."""
        program, economy = self.program, self.program.economy
        least = [own.output[s.start] for own, s in zip(self.roadmaps.listed, chosen, strict=True)]
        stopped = np.array([*least, program.existing.units_per_second])[program.horizon.parent]
        lost = economy.lost_unit_cost * stopped / economy.crews * (economy.shutdown == 0)
        return UnitPrices.of(economy, economy.wage_per_second + lost)

    def _price(self, branch: _Branch, budget: Budget, enough: float) -> None:
        prices, nothing = self._prices(branch.chosen), np.zeros(branch.rents.shape, np.int64)
        master = RestrictedMaster(prices, self._owned, self._most_needed)
        rents, best = branch.rents, -math.inf
        stock = prices.least_cost(self._owned, nothing, nothing == 0, self._most)
        stock -= prices.least_cost(self._owned, nothing, nothing == 0, self._most_needed)
        for known in branch.choices:
            master.add(known)
        for _ in range(_MOST_ROUNDS):
            if (choice := self.roadmaps.cheapest(branch.chosen, rents, budget)) is None:
                branch.bound = math.inf
                return
            letting = UnitPrices(prices.add, prices.shed, prices.keep - rents, prices.parent)
            terms = [stock, choice.cost, float((rents * choice.units).sum())]
            terms.append(letting.least_cost(self._owned, nothing, nothing == 0, self._most_needed))
            if (bound := sum(terms) - _ROUNDING * sum(map(abs, terms))) > best:
                best, branch.rents, branch.bound = bound, rents, max(branch.bound, bound)
            branch.choices.append(choice)
            master.add(choice)
            if (solved := master.solve(budget)) is None:
                return
            cost, proposed, branch.mix = solved
            cost += stock
            if (
                cost - branch.bound <= _CLOSE * abs(cost)
                or branch.bound >= enough
                or budget.exhausted
            ):
                return
            rents = _CALMING * branch.rents + (1 - _CALMING) * proposed

    def _halves(self, branch: _Branch) -> list[_Branch]:
        """Split the generation whose volume in the mix is farthest above its least, if any has
        more than one family left."""
        splits = []
        for g, (own, chosen) in enumerate(zip(self.roadmaps.listed, branch.chosen, strict=True)):
            cut = max(chosen.start + 1, *(choice.families[g] for _, choice in branch.mix))
            mean = sum(part * own.output[choice.families[g]] for part, choice in branch.mix)
            if cut < chosen.stop:
                splits.append(
                    (self.program.horizon.weight[g] * (mean - own.output[chosen.start]), g, cut)
                )
        halves = []
        for _, g, cut in sorted(splits)[-1:]:
            for half in (slice(branch.chosen[g].start, cut), slice(cut, branch.chosen[g].stop)):
                ranges = [*branch.chosen[:g], half, *branch.chosen[g + 1 :]]
                choices = [c for c in branch.choices if half.start <= c.families[g] < half.stop]
                halves.append(
                    _Branch(branch.bound, next(self._numbers), ranges, branch.rents, choices)
                )
        return halves
