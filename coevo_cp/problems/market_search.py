"""What the searches of `design` and `coevolution` share."""

from collections.abc import Sequence
from typing import Any

from coevo_cp.lifecycle.anneal import annealer as line_annealer
from coevo_cp.market.anneal import annealer as market_annealer
from coevo_cp.market.bounds import lagrangian
from coevo_cp.market.formulation import Formulation
from coevo_cp.search.common_steps import evolve_with_restarts, genetic_step
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import D
from coevo_cp.search.run import Run
from coevo_cp.search.steps import AUTO, Search, Step

_GENETIC_KERNELS = [market_annealer.KERNELS, line_annealer.KERNELS]
KERNELS = [*_GENETIC_KERNELS, lagrangian.KERNELS]
# Enough for a plan that branch and bound can prune by.
_OPENING_ROUNDS = 12


class MarketSearch(Search[D]):
    def __init__(self, run: Run[D], formulation: Formulation) -> None:
        super().__init__(run)
        self.formulation = formulation

    def count_variables(self) -> int:
        return self.formulation.size

    def cp_sat_declines(self) -> str:
        return self.formulation.declined


def ranking_kernels(search: MarketSearch[Any]) -> Sequence[Kernels]:
    """The bound under first choice is compiled."""
    ranks = any(market.ranks for market in search.formulation.markets)
    return [lagrangian.KERNELS] if ranks else []


def has_opened(search: MarketSearch[Any]) -> bool:
    """it has bred for 12 rounds"""
    return search.evolution is not None and search.evolution.rounds >= _OPENING_ROUNDS


def wants_holdout(search: MarketSearch[Any]) -> bool:
    """`options.holdout_folds` is set"""
    return search.run.options.holdout_folds > 0


GENETIC: Step[Any] = genetic_step(lambda search: _GENETIC_KERNELS)
OPENING = GENETIC.but(share=0.15, until=has_opened)
RESTARTS = GENETIC.but(name="restarts", run=evolve_with_restarts, methods=AUTO, nested=False)
