"""The variants on offer in one generation, and who buys them."""

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.wording import problem_of
from coevo_client.workbench.problem import has_generations
from coevo_client.workbench.views.breaches import unmet_demands
from coevo_client.workbench.views.line import shown_line
from coevo_client.workbench.views.parts import HIGHER, Figure, Json, choices, facts, rows, seconds
from coevo_client.workbench.work import Snapshot


def variants_view(now: Snapshot, generation: int, names: wording.Names) -> Json:
    """It lists the variants as decided, since the evaluator drops one that nobody buys."""
    assert now.decisions is not None
    request, line = now.request, shown_line(now, generation)
    sets_rates = request.HasField("portfolio")
    modules = [each for each in problem_of(request).family.modules if len(each.instances) > 1]
    best = now.best.response.plan.generations[generation - 1] if now.best else line
    sold, at_best = ({frozenset(x.instances): x for x in each.variants} for each in (line, best))
    offered, shares = [], []
    for number, variant in enumerate(now.decisions.generations[generation - 1].variants, 1):
        chosen = frozenset(variant.instances)
        figures, before = sold.pop(chosen, None), at_best.get(chosen)
        shown = rows(_figures(figures, sets_rates), _figures(before, sets_rates) if before else {})
        offered.append(
            {
                "instances": [
                    next((x.id for x in module.instances if x.id in chosen), "")
                    for module in modules
                ],
                "share": variant.share,
                "launched": bool(figures and figures.launched),
                "unsold": now.costed and not sets_rates and not (figures and figures.share),
                "figures": shown if now.costed else [],
            }
        )
        label = f"{number}: {names.variant(variant.instances)}"
        shares.append(_share(label, figures.share if figures else 0, "own"))
    has_market = line.HasField("market")
    return {
        "title": f"Variants of {names.generation(generation).replace('G', 'g', 1)}"
        if has_generations(request)
        else "Variants on offer",
        "facts": facts(_market_facts(line)) if has_market else [],
        "rule": wording.choice_rule(request, generation),
        "sets_rates": sets_rates,
        "modules": [
            {
                "name": names.task(module.id),
                "instances": choices({x.id: names.instance(x.id) for x in module.instances}),
            }
            for module in modules
        ],
        "offered": offered,
        "shares": shares + _other_shares(line.market, generation, names) if has_market else [],
        "supply": _supply(request.portfolio, line, now.violations, names) if now.costed else [],
    }


def _figures(variant: pb.Variant | None, sets_rates: bool) -> dict[str, Figure]:
    sold = variant or pb.Variant()
    time = {"Assembly time": Figure(sold.seconds, seconds if variant else _unknown)}
    if sets_rates:
        return time
    return {
        "Share": Figure(sold.share, wording.percent, HIGHER),
        "Volume": Figure(sold.volume, lambda each: wording.number(each, 0), HIGHER),
        "Margin": Figure(sold.margin, wording.money, HIGHER),
        "Price": Figure(sold.price, wording.money if variant else _unknown),
        "Unit cost": Figure(sold.unit_cost, wording.money if variant else _unknown),
    } | time


def _unknown(_: float) -> str:
    return "\N{EN DASH}"


def _market_facts(line: pb.GenerationPlan) -> dict[str, str]:
    paid = line.costs.paid
    return {
        "Market share": wording.percent(line.market.share),
        "Volume": wording.number(line.volume, 0),
        "Margin": wording.money(paid.margin),
        "Costs": wording.money(paid.total),
        "Profit": wording.money(paid.margin - paid.total),
    }


def _share(label: str, share: float, kind: str) -> Json:
    return {"label": label, "value": wording.percent(share), "share": share, "kind": kind}


def _other_shares(market: pb.MarketFigures, generation: int, names: wording.Names) -> list[Json]:
    rivals = [
        _share(names.competitor(each.id, generation), each.share, "rival")
        for each in market.competitors
    ]
    nothing = market.no_purchase_share - sum(each.share for each in market.competitors)
    return [*rivals, _share("Buy nothing", max(0.0, nothing), "none")]


def _supply(
    portfolio: pb.Portfolio,
    line: pb.GenerationPlan,
    violations: list[pb.Violation],
    names: wording.Names,
) -> list[Json]:
    unmet = unmet_demands(portfolio.demand, line.portfolio.supply, violations)
    instances = [each.id for module in portfolio.family.modules for each in module.instances]
    return [
        {
            "label": names.instance(id_),
            "demand": wording.percent(portfolio.demand[id_]),
            "supply": wording.percent(line.portfolio.supply.get(id_, 0.0)),
            "short": id_ in unmet,
        }
        for id_ in instances
        if id_ in portfolio.demand
    ]
