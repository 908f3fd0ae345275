"""The personalized-assortment relaxation for a mixture of logits.

Each respondent is offered the assortment that earns most from them alone. That is assortment
optimization under one multinomial logit with a limit on cardinality, a fractional program, which is
solved by the method of Dinkelbach (1967): an assortment earns more than E just if its sum of
odds x (value - E) is above E, and the assortment with the largest such sum is found by sorting.

Takes each variant's value and its odds with each respondent. Gives a node's `Relaxed`.
"""

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.market.bounds.relaxation import IN, OPEN, Decisions, Relaxed
from coevo_cp.search.budget import Budget

# Larger odds would overflow in the sums.
LARGEST_LOG_ODDS = 500.0
# Each round's target is this much above the last one's earnings, as a part of the largest value.
_EPSILON = 1e-11
# Counted work.
_SECONDS_A_ROUND = 5e-5
_SECONDS_A_PAIR = 1e-8
_NO_MULTIPLIERS = np.zeros(0, np.float32)


class PersonalizedAssortments:
    def __init__(self, log_odds: Floats, values: Floats, units: Floats) -> None:
        """`log_odds` are those of each variant against all alternatives, by variant and row."""
        self.odds = np.exp(log_odds)
        self.values = values
        self.units = units
        self._epsilon = _EPSILON * float(np.abs(values).max())

    def relax(
        self,
        decisions: Decisions,
        vacancies: int,
        parent: Relaxed | None,
        cutoff: float,
        budget: Budget,
    ) -> Relaxed:
        """It is always solved to the end, since an earlier round's target is no bound."""
        fixed = decisions == IN
        # A respondent's earnings are numerator / denominator, here of the fixed variants alone.
        numerator = self.values[fixed] @ self.odds[fixed]
        denominator = 1 + self.odds[fixed].sum(axis=0)
        if vacancies == 1:
            return self._enumerate_last(decisions, numerator, denominator, budget)
        free = np.flatnonzero(decisions == OPEN)
        odds = self.odds[free]
        values = self.values[free]
        target = numerator / denominator + self._epsilon
        while True:
            gains = odds * (values[:, None] - target)
            chosen = gains > 0
            if vacancies < len(free):
                surplus = np.argpartition(-gains, vacancies, axis=0)[vacancies:]
                np.put_along_axis(chosen, surplus, False, axis=0)
            chosen_odds = np.where(chosen, odds, 0.0)
            total_odds = denominator + chosen_odds.sum(axis=0)
            earned = (numerator + values @ chosen_odds) / total_odds
            budget.spend(_SECONDS_A_ROUND + _SECONDS_A_PAIR * odds.size)
            if (earned <= target).all():
                break
            target = np.where(earned > target, earned + self._epsilon, target)
        bound = float(self.units @ target)
        offered = np.zeros(len(decisions))
        offered[free] = chosen @ self.units / self.units.sum()
        # The product rule, on estimates of what the bound loses with and without the variant.
        change = np.abs(gains) / (total_odds + np.where(chosen, 0.0, odds))
        lost_without = np.where(chosen, change, 0.0) @ self.units
        lost_with = np.where(chosen, 0.0, change) @ self.units
        score = np.zeros(len(decisions))
        score[free] = np.sqrt((lost_without + self._epsilon) * (lost_with + self._epsilon))
        either_way = np.full(len(decisions), bound)
        return Relaxed(bound, offered, score, either_way, either_way, _NO_MULTIPLIERS)

    def _enumerate_last(
        self, decisions: Decisions, numerator: Floats, denominator: Floats, budget: Budget
    ) -> Relaxed:
        """With one vacancy, every family's value is computed."""
        free = np.flatnonzero(decisions == OPEN)
        odds = self.odds[free]
        budget.spend(_SECONDS_A_ROUND + _SECONDS_A_PAIR * odds.size)
        earned = (numerator + self.values[free, None] * odds) / (denominator + odds)
        value_with = np.full(len(decisions), -np.inf)
        value_with[free] = (earned + self._epsilon) @ self.units
        value_without_any = float(self.units @ (numerator / denominator + self._epsilon))
        bound = max(value_without_any, float(value_with.max()))
        best = np.zeros(len(decisions))
        best[value_with.argmax()] = 1
        bound_without = np.full(len(decisions), bound)
        return Relaxed(bound, best, best, value_with, bound_without, _NO_MULTIPLIERS)
