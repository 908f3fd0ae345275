"""The money of a plan and of its baselines, at present value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_client.report.text import sentence_case
from coevo_client.wording import COST_TERMS, baseline_name


@dataclass(frozen=True)
class Account:
    """One plan's money. `objective` is its cost or, where it earns, its profit."""

    name: str
    generations: list[pb.CostTerms]
    objective: float

    def total(self, term: str) -> float:
        return math.fsum(getattr(terms, term) for terms in self.generations)


class Ledger:
    """`accounts` has the plan and then its baselines. It is empty for a problem without money."""

    def __init__(self, request: pb.SolveRequest, response: pb.SolveResponse) -> None:
        self.earns = request.WhichOneof("problem") in ("design", "coevolution")
        self.result_name = "Profit" if self.earns else "Total cost"
        self.accounts: list[Account] = []
        generations = response.plan.generations
        if any(each.HasField("costs") for each in generations):
            self._add("This plan", generations, response.objective)
            for baseline in response.baselines:
                name = sentence_case(baseline_name(baseline.name))
                self._add(name, baseline.plan.generations, baseline.objective)
        self.terms = {
            term: label
            for term, label in COST_TERMS.items()
            if any(getattr(terms, term) for each in self.accounts for terms in each.generations)
        }
        self.discounted = any(each.costs.paid != each.costs.discounted for each in generations)

    def result(self, terms: pb.CostTerms) -> float:
        return terms.margin - terms.total if self.earns else terms.total

    def _add(self, name: str, generations: Sequence[pb.GenerationPlan], objective: float) -> None:
        costs = [each.costs.discounted for each in generations]
        if self.accounts and len(costs) != len(self.accounts[0].generations):
            return  # A baseline that was saved without its plan.
        self.accounts.append(Account(name, costs, objective))
