"""Discrete choice models: first choice and multinomial logit.

They take utilities by product and respondent, and give each product's chance of being bought.
Randomized first choice is logit for a survey in which each draw is a respondent of its own.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints

# Utilities and prices are compared as whole millionths.
PRECISION = 1e6
_NEWTON_STEPS = 6


def millionths(values: Floats) -> Ints:
    """Rounded to the nearest."""
    return np.rint(values * PRECISION).astype(np.int64)


class ChoiceRule(ABC):
    @abstractmethod
    def chances(self, utilities: Ints) -> Floats:
        """Of buying each product. The products stand in the order in which they win ties."""

    @abstractmethod
    def lead(self, utilities: Ints, rivals: Ints) -> Floats:
        """How far each product's utility is above that of all the rivals taken as one."""

    @abstractmethod
    def chance_at(self, lead: Floats) -> Floats:
        """Of buying a product with that lead."""

    @abstractmethod
    def most_earned(
        self, total: Floats, multiplier: Floats, variants: int
    ) -> tuple[Floats, Floats]:
        """A bound on the value sold to a respondent, and the lead at which it would be reached.

        It holds for so many variants, if value + `multiplier` x lead is at most `total` for each.
        """


class FirstChoice(ChoiceRule):
    """Each respondent buys the product of highest utility."""

    def chances(self, utilities: Ints) -> Floats:
        bought = utilities.argmax(axis=0)
        return np.array(np.arange(len(utilities))[:, None] == bought, float)

    def lead(self, utilities: Ints, rivals: Ints) -> Floats:
        lead: Floats = (utilities - rivals.max(axis=0)) / PRECISION
        return lead

    def chance_at(self, lead: Floats) -> Floats:
        return (lead >= 0).astype(float)

    def most_earned(
        self, total: Floats, multiplier: Floats, variants: int
    ) -> tuple[Floats, Floats]:
        return total, np.zeros(len(total))


@dataclass(frozen=True)
class Logit(ChoiceRule):
    """Each product's chance is in proportion to exp(scale x utility)."""

    scale: float

    def _terms(self, utilities: Ints) -> Floats:
        terms: Floats = np.exp((utilities - utilities.max(axis=0)) * (self.scale / PRECISION))
        return terms

    def chances(self, utilities: Ints) -> Floats:
        terms = self._terms(utilities)
        terms /= terms.sum(axis=0)
        return terms

    def lead(self, utilities: Ints, rivals: Ints) -> Floats:
        log_sum = np.log(self._terms(rivals).sum(axis=0)) / self.scale
        lead: Floats = (utilities - rivals.max(axis=0)) / PRECISION - log_sum
        return lead

    def chance_at(self, lead: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(1 / (1 + np.exp(-self.scale * lead)))

    def most_earned(
        self, total: Floats, multiplier: Floats, variants: int
    ) -> tuple[Floats, Floats]:
        """A family earns E where the sum of odds x (value - E) over its variants is E.

        With m = multiplier / scale, a term of that sum is largest at the value E + m. So E is at
        most m x w, where w + log w = log(variants) + total / m - 1: Lambert's W function.
        """
        money = multiplier / self.scale
        target = math.log(variants) + total / money - 1
        # Newton's steps on this convex function stay above its root, so each of them bounds.
        log_w = np.where(target > 1, np.log(np.maximum(target, 1)), target)
        for _ in range(_NEWTON_STEPS):
            log_w -= (np.exp(log_w) + log_w - target) / (np.exp(log_w) + 1)
        return money * np.exp(log_w), (log_w - math.log(variants)) / self.scale


def rule_of(choice: pb.Choice) -> ChoiceRule:
    """First choice unless the request names another rule."""
    if choice.rule in (pb.CHOICE_RULE_UNSPECIFIED, pb.CHOICE_RULE_FIRST_CHOICE):
        return FirstChoice()
    return Logit(choice.scale if choice.HasField("scale") else 1.0)
