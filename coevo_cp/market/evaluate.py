"""The evaluator's view of one generation's variants: their sales and the rules they break."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from coevo import v1 as pb
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.evaluate import add_model_loads
from coevo_cp.market.demand import Market, Sales
from coevo_cp.market.family import (
    Family,
    Variant,
    differing_only_in,
    too_many_variants,
    without_module,
)
from coevo_cp.wording import amount, count, in_generation, listing

# Ties with buying nothing are common with round numbers, so only this part of the sales counts.
_NOTABLE_TIES = 0.2
# What the search for a line may take where a plan has none: counted work, and time at most.
LINE_WORK = 1.0
LINE_SECONDS = 10.0


def evaluate_sales(
    market: Market,
    given: Sequence[pb.Variant],
    out: pb.GenerationPlan,
    generation: int = 0,
    keep_unsold: bool = False,
) -> tuple[Sales, list[pb.Violation]]:
    """Write the variants with their figures, and the margin as paid, to `out`."""
    family = market.family
    when = in_generation(generation)
    variants, violations = family.read_variants(given, generation)
    sales = market.sell(list(variants))
    if not keep_unsold:
        sales = sales.without_unsold()
    for variant, volume in zip(sales.variants, sales.volumes.tolist(), strict=True):
        described = family.describe(variant)
        described.volume = volume
        described.share = volume / market.size
        described.margin = volume * (described.price - described.unit_cost)
        out.variants.append(described)
    out.volume = sales.volume
    out.costs.paid.margin = math.fsum(variant.margin for variant in out.variants)
    _write_shares(sales, out.market)
    violations += too_many_variants(len(sales.variants), market.max_variants, generation)
    if family.one_price_per_product:
        violations += [
            pb.Violation(code="TWO_PRICES", message=text, generation=generation)
            for text in _at_several_prices(sales, when)
        ]
    if unavailable := sorted(market.unavailable.intersection(sales.instances.flat)):
        text = f"{listing(family.names(unavailable))} cannot be offered{when}"
        violations.append(pb.Violation(code="UNAVAILABLE", message=text, generation=generation))
    for variant in market.required:
        if variant not in variants:
            text = f"{family.label(variant)} must stay on offer"
            violations.append(pb.Violation(code="REQUIRED_VARIANT", message=text))
    return sales, violations


def _write_shares(sales: Sales, out: pb.MarketFigures) -> None:
    market = sales.market
    offered = len(sales.variants)
    shares = np.minimum(1.0, sales.chances[offered:] @ market.units / market.size)
    out.share = min(1.0, sales.volume / market.size)
    out.no_purchase_share = min(1.0, float(shares.sum()))
    for id_, share in zip(market.competitor_ids, shares.tolist(), strict=False):
        out.competitors.add(id=id_, share=share)
    row_buys = sales.chances[:offered].any(axis=0)
    buys = row_buys.reshape(-1, len(market.respondent_ids)).any(axis=0)
    out.non_buyers.extend(market.respondent_ids[row] for row in np.flatnonzero(~buys).tolist())


def _at_several_prices(sales: Sales, when: str) -> list[str]:
    """A clause for each product that is on offer at more than one price point."""
    family = sales.market.family
    module = sales.market.price_module
    found = []
    for group in differing_only_in(sales.variants, module):
        prices = sorted(family.price[list(variant)].sum() for variant in group)
        product = family.label(without_module(group[0], module))
        found.append(f"{product} is on offer at {listing(map(amount, prices))}{when}")
    return found


def sales_warnings(sales: Sales, generation: int = 0) -> list[str]:
    """Reasons to doubt what a family earns. `generation` counts from 1, or is 0."""
    when = in_generation(generation)
    return [*_of_prices(sales, when), *_of_ties(sales, when)]


def _of_prices(sales: Sales, when: str) -> Iterator[str]:
    family = sales.market.family
    if not family.one_price_per_product and (several := _at_several_prices(sales, when)):
        more = f", and {count(len(several) - 1, 'more product')} at several" if several[1:] else ""
        yield (
            f"One product has more than one price: {several[0]}{more}. Real customers would take "
            "the lowest. You can rule this out (family.one_price_per_product)."
        )
    if prices := sales.market.surveyed_prices:
        highest = prices.surveyed_range[1]
        if at_highest := int((family.price[sales.instances[:, prices.module]] == highest).sum()):
            yield (
                f"The plan has {count(at_highest, 'variant')} at the highest surveyed price{when}, "
                f"{amount(highest)}. The survey cannot tell whether a higher price would earn more."
            )


def _of_ties(sales: Sales, when: str) -> list[str]:
    """Under first choice, buyers who like something else just as well."""
    market = sales.market
    if not market.ranks or not sales.volume:
        return []
    tied = market.utilities(sales.variants).max(axis=0) == market.alternatives
    shares = (tied @ market.units / sales.volume).tolist()
    found = []
    for id_, share in zip([*market.competitor_ids, None], shares, strict=False):
        if share > (0 if id_ else _NOTABLE_TIES):
            other = f"competitor {id_!r}" if id_ else "buying nothing"
            found.append(
                f"The profit rests on ties{when}: {share:.1%} of the units go to buyers who like "
                f"{other} just as well, and first choice gives a variant all of them. Randomized "
                "first choice shares them out."
            )
    return found


def worked_out(valid: bool, proven: bool) -> str:
    """The note on a line that was searched for because the plan had none."""
    outcome = {
        (True, True): "No line for these variants is cheaper.",
        (True, False): "A longer search may find a cheaper one.",
        (False, True): "No line for these variants obeys every rule.",
        (False, False): "None was found that obeys every rule.",
    }[valid, proven]
    return f"The plan has no line, so one was worked out for its variants. {outcome}"


def add_variant_loads(assembly: Assembly, sales: Sales, out: pb.GenerationPlan) -> None:
    """Write each variant's own load at each station, by the variant's number."""
    seconds = sales.market.family.seconds[sales.instances]
    add_model_loads(assembly, {str(number): row for number, row in enumerate(seconds, 1)}, out)


def write_variants(family: Family, variants: Sequence[Variant], out: pb.GenerationPlan) -> None:
    """Add the variants to a plan, without figures."""
    for variant in sorted(variants):
        out.variants.add(instances=family.names(variant))


def variants_of(family: Family, generation: pb.GenerationPlan) -> tuple[Variant, ...]:
    """A plan's distinct, whole variants."""
    return tuple(family.read_variants(generation.variants)[0])
