"""The money of a plan and of its baselines, at present value."""

import math
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_client.futures import chances, has_branches
from coevo_client.messages import earns, problem_of
from coevo_client.wording import COST_TERMS, baseline_name, sentence_case, strongest_first


def net_result(terms: pb.CostTerms, earning: bool) -> float:
    """The profit of a problem that earns money, else the cost."""
    return terms.margin - terms.total if earning else terms.total


@dataclass(frozen=True)
class PlanCosts:
    """One plan's money. `objective` is its cost or, where it earns, its profit."""

    name: str
    generations: list[pb.CostTerms]
    chances: list[float]
    objective: float

    def total(self, term: str) -> float:
        """The sum of a field of CostTerms. Where futures branch, its expected value."""
        weighted = zip(self.chances, self.generations, strict=True)
        return math.fsum(chance * getattr(terms, term) for chance, terms in weighted)

    @property
    def totals(self) -> pb.CostTerms:
        """The `total` of every term."""
        return pb.CostTerms(**{term: self.total(term) for term in (*COST_TERMS, "total", "margin")})


class CostTable:
    """`plans` has the plan and then its baselines, strongest first. Without money it is empty."""

    def __init__(self, request: pb.SolveRequest, response: pb.SolveResponse) -> None:
        generations = response.plan.generations
        self.earns = earns(request)
        self.result_name = "Profit" if self.earns else "Total cost"
        self.weighs_risk = has_branches(generations) and problem_of(request).risk_weight > 0
        self.discounted = any(each.costs.paid != each.costs.discounted for each in generations)
        self.plans = _plans(response) if any(x.HasField("costs") for x in generations) else []
        # The fields of CostTerms that are not 0 throughout, with their labels.
        self.terms = {
            term: label
            for term, label in COST_TERMS.items()
            if any(getattr(terms, term) for each in self.plans for terms in each.generations)
        }

    def result(self, terms: pb.CostTerms) -> float:
        """The figure that `result_name` names."""
        return net_result(terms, self.earns)

    def expected(self, plan: PlanCosts) -> float:
        """The objective without its weight on the worst future."""
        if not self.weighs_risk:
            return plan.objective
        return self.result(plan.totals)

    @property
    def results(self) -> dict[str, list[float]]:
        """Under each label, the result of each of `plans`."""
        results = {self.result_name: [self.expected(each) for each in self.plans]}
        if self.weighs_risk:
            results["Risk-weighted"] = [each.objective for each in self.plans]
        return results


def _plans(response: pb.SolveResponse) -> list[PlanCosts]:
    plans = [_plan_costs("This plan", response.plan, response.objective)]
    for baseline in strongest_first(response.baselines):
        # A baseline may have been saved without its plan.
        if len(baseline.plan.generations) == len(response.plan.generations):
            name = sentence_case(baseline_name(baseline.name))
            if baseline.cut_short:
                name += " (cut short)"
            plans.append(_plan_costs(name, baseline.plan, baseline.objective))
    return plans


def _plan_costs(name: str, plan: pb.Plan, objective: float) -> PlanCosts:
    present_values = [each.costs.discounted for each in plan.generations]
    return PlanCosts(name, present_values, chances(plan), objective)
