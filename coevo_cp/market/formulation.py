"""Which model of consumer choice suits the markets, and how large it is, before building it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variant
from coevo_cp.market.favorites import all_variants

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

    from coevo_cp.market.model import MarketVars

# The ranking formulation takes up to so many pairs of a respondent and an acceptable variant. They
# are counted only where all pairs are at most so many times more.
_MOST_RANKED = 60_000
_PAIRS_A_RANKED = 4
# The slot formulation offers at most so many variants besides the required ones.
_MOST_SLOTS = 12
_ONLY_FIRST_CHOICE = "CP-SAT takes only first choice as survey.choice.rule."


@dataclass(frozen=True)
class Formulation:
    """`listed` has each market's variants, or is None for slots. `size` counts choice variables."""

    markets: Sequence[Market]
    listed: list[list[Variant]] | None
    slots: list[int]
    size: int
    # Set where the model leaves out families that might be better.
    assumption: str = ""
    # Set where there is no model.
    declined: str = ""

    def build(self, model: "CpModel") -> list["MarketVars"]:
        """Add each market's variables and rules to the model."""
        from coevo_cp.market.model import RankedMarket
        from coevo_cp.market.slots import SlottedMarket

        if self.listed is None:
            return [
                SlottedMarket(model, *pair) for pair in zip(self.markets, self.slots, strict=True)
            ]
        return [RankedMarket(model, *pair) for pair in zip(self.markets, self.listed, strict=True)]


def _most_variants(market: Market, sells_all: bool) -> int:
    """No family has more variants, so with as many slots the model loses none."""
    most = min(market.max_variants, market.family.count(market.unavailable))
    return min(most, len(market.outside) + len(market.required)) if sells_all else most


def formulate(markets: Sequence[Market], sells_all: bool) -> Formulation:
    """`sells_all`: every variant on offer has a buyer, so there are no more of them than buyers."""
    if not all(market.ranks for market in markets):
        return Formulation(markets, None, [], 0, declined=_ONLY_FIRST_CHOICE)
    most_pairs = _PAIRS_A_RANKED * _MOST_RANKED
    listed = [all_variants(market, most_pairs // len(market.outside)) for market in markets]
    if all(listed):
        lists = [variants for variants in listed if variants]
        size = sum(int(m.chances_alone(v).sum()) for m, v in zip(markets, lists, strict=True))
        if size <= _MOST_RANKED:
            return Formulation(markets, lists, [], size)
    useful = [_most_variants(market, sells_all) for market in markets]
    slots = [
        min(count, _MOST_SLOTS + len(m.required)) for m, count in zip(markets, useful, strict=True)
    ]
    size = sum(
        len(m.outside) * len(m.family.ids) * count for m, count in zip(markets, slots, strict=True)
    )
    assumption = (
        f"The exact search tried only families of at most {max(slots)} variants. "
        "The bound does not rely on that."
    )
    return Formulation(markets, None, slots, size, assumption if slots != useful else "")
