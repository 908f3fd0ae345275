"""Who buys what in one generation, and how a portfolio's supply meets its demand."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.viewmodel.figures import Better, Figure
from coevo_client.viewmodel.indicators import whole_number
from coevo_client.viewmodel.violations import unmet_demands
from coevo_client.wording import Names


class VariantFigures(NamedTuple):
    share: Figure
    volume: Figure
    margin: Figure
    price: Figure
    unit_cost: Figure
    assembly_time: Figure


class Market(NamedTuple):
    """All but the variants on offer. Things are given by their names."""

    competitors: list[Figure]
    # The share that buys neither a variant nor a competitor's product.
    buying_nothing: float
    non_buyers: list[str]
    choice_rule: str
    retired: list[str]
    # Instances that are offered for the first time, with their cost.
    developed: list[Figure]


class Supply(NamedTuple):
    id: str
    name: str
    # None where the request is not known, as for a job.
    demand: float | None
    supply: float
    unmet: bool


def variant_figures(variant: pb.Variant) -> VariantFigures:
    return VariantFigures(
        share=Figure("Share", variant.share, wording.percent, Better.HIGHER),
        volume=Figure("Volume", variant.volume, whole_number, Better.HIGHER),
        margin=Figure("Margin", variant.margin, wording.money, Better.HIGHER),
        price=Figure("Price", variant.price, wording.money),
        unit_cost=Figure("Unit cost", variant.unit_cost, wording.money),
        assembly_time=Figure("Assembly time", variant.seconds, wording.seconds),
    )


def market_of(
    request: pb.SolveRequest, generation: pb.GenerationPlan, number: int, names: Names
) -> Market:
    """`number` is the generation's, from 1."""
    market = generation.market
    competitors = [
        Figure(names.competitor(each.id, number), each.share, wording.percent)
        for each in market.competitors
    ]
    retired = [each for each in generation.changes if each.action == pb.ACTION_RETIRE]
    developed = [each for each in generation.changes if each.action == pb.ACTION_DEVELOP]
    return Market(
        competitors=competitors,
        buying_nothing=max(0.0, market.no_purchase_share - sum(x.value for x in competitors)),
        non_buyers=[names.respondent(id_, number) for id_ in market.non_buyers],
        choice_rule=wording.choice_rule(request, number),
        retired=[names.variant(each.instances) for each in retired],
        developed=[Figure(names.instance(x.id), x.cost, wording.money) for x in developed],
    )


def supplies_of(
    demand: Mapping[str, float],
    supply: Mapping[str, float],
    violations: Sequence[pb.Violation],
    names: Names,
) -> list[Supply]:
    """A portfolio's demanded instances, by id."""
    unmet = unmet_demands(demand, supply, violations)
    return [
        Supply(id_, names.instance(id_), demand.get(id_), supply[id_], id_ in unmet)
        for id_ in sorted(supply)
    ]
