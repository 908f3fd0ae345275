"""The variants on offer in one generation, and who buys them."""

from dataclasses import replace

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import has_generations, problem_of
from coevo_client.viewmodel.figures import Figure, paired
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.market import variant_figures
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.parts import NO_FIGURE, Json, choices, facts, rows_view


def variants_view(snapshot: Snapshot, generation: GenerationView) -> Json:
    """It lists the variants as decided, since the evaluator drops one that nobody buys."""
    assert snapshot.decisions is not None
    request = snapshot.request
    names = generation.names
    index = generation.number - 1
    sets_rates = request.HasField("portfolio")
    modules = [each for each in problem_of(request).family.modules if len(each.instances) > 1]
    best = snapshot.best.response.plan.generations[index] if snapshot.best else generation.figures
    sold_at_best = _by_instances(best)
    sold = _by_instances(generation.figures)
    offered = []
    shares = []
    for number, variant in enumerate(snapshot.decisions.generations[index].variants, 1):
        chosen = frozenset(variant.instances)
        # Of two equal variants, the first has the sales.
        figures = sold.pop(chosen, None)
        before = _figures(sold_at_best[chosen], sets_rates) if chosen in sold_at_best else []
        rows = paired(_figures(figures, sets_rates), before)
        share = figures.share if figures else 0
        offered.append(
            {
                "instances": [_chosen_instance(module, chosen) for module in modules],
                "share": variant.share,
                "launched": bool(figures and figures.launched),
                "unsold": snapshot.costed and not sets_rates and not share,
                "figures": rows_view(rows) if snapshot.costed else [],
            }
        )
        shares.append(_share(f"{number}: {names.variant(variant.instances)}", share, "own"))
    has_market = generation.figures.HasField("market")
    title = "Variants on offer"
    if has_generations(request):
        title = f"Variants of {names.generation_in_sentence(generation.number)}"
    return {
        "title": title,
        "facts": _market_facts(generation) if has_market else [],
        "rule": generation.market.choice_rule,
        "sets_rates": sets_rates,
        "modules": [_module(each, names) for each in modules],
        "offered": offered,
        "shares": shares + _other_shares(generation) if has_market else [],
        "supply": _supply(generation) if snapshot.costed else [],
    }


def _by_instances(line: pb.GenerationPlan) -> dict[frozenset[str], pb.Variant]:
    return {frozenset(each.instances): each for each in line.variants}


def _chosen_instance(module: pb.Module, chosen: frozenset[str]) -> str:
    return next((each.id for each in module.instances if each.id in chosen), "")


def _module(module: pb.Module, names: wording.Names) -> Json:
    instances = {each.id: names.instance(each.id) for each in module.instances}
    return {"name": names.task(module.id), "instances": choices(instances)}


def _figures(variant: pb.Variant | None, sets_rates: bool) -> list[Figure]:
    """A variant that the evaluator has dropped has no sales, and its other figures are unknown."""
    own = variant_figures(variant or pb.Variant())
    sales = [] if sets_rates else [own.share, own.volume, own.margin]
    others = [own.assembly_time] if sets_rates else [own.price, own.unit_cost, own.assembly_time]
    if variant is None:
        others = [replace(each, show=lambda _: NO_FIGURE) for each in others]
    return sales + others


def _market_facts(generation: GenerationView) -> list[Json]:
    paid = generation.figures.costs.paid
    shown = {
        "Market share": str(generation.indicators.market_share),
        "Volume": str(generation.indicators.volume),
        "Margin": wording.money(paid.margin),
        "Costs": wording.money(paid.total),
        "Profit": wording.money(generation.paid_result),
    }
    return facts(shown)


def _share(label: str, share: float, kind: str) -> Json:
    return {"label": label, "value": wording.percent(share), "share": share, "kind": kind}


def _other_shares(generation: GenerationView) -> list[Json]:
    market = generation.market
    competitors = [_share(each.label, each.value, "rival") for each in market.competitors]
    return [*competitors, _share("Buy nothing", market.buying_nothing, "none")]


def _supply(generation: GenerationView) -> list[Json]:
    """In the order of the family."""
    supplies = {each.id: each for each in generation.supplies}
    modules = generation.request.portfolio.family.modules
    ordered = [supplies[x.id] for module in modules for x in module.instances if x.id in supplies]
    return [
        {
            "label": each.name,
            "demand": wording.percent(each.demand or 0),
            "supply": wording.percent(each.supply),
            "short": each.unmet,
        }
        for each in ordered
    ]
