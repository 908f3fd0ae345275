"""The variants on offer, and who buys them."""

from coevo_client.terminal.page import Column, Page
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.market import Market, variant_figures
from coevo_client.wording import count, money, number, percent

_LONG_VARIANT = 100  # letters


def show_sales(page: Page, generation: GenerationView) -> None:
    """The variants of `design` or `coevolution`, and what the rest of the market does."""
    figures = generation.figures
    if not figures.variants:
        page.line("Nothing is offered.", indent=2)
        return
    page.line(
        f"{count(len(figures.variants), 'variant')}, {count(round(figures.volume), 'unit')}, "
        f"{generation.indicators.market_share} of the market, "
        f"margin {money(figures.costs.paid.margin)}",
        indent=2,
    )
    offers = ["launched" if each.launched else "kept" for each in figures.variants]
    variants = [variant_figures(each) for each in figures.variants]
    _show_variants(
        page,
        generation,
        Column("Offer", offers if generation.request.HasField("coevolution") else []),
        Column("Share", [str(each.share) for each in variants]),
        Column("Volume", [str(each.volume) for each in variants]),
        Column("Price", [str(each.price) for each in variants]),
        Column("Margin", [str(each.margin) for each in variants]),
    )
    market = generation.market
    if market.retired:
        page.line("Retired:", indent=2)
        page.bullets(market.retired, indent=4)
    if market.developed:
        costs = (
            f"{each.label} ({each})" if each.value else each.label for each in market.developed
        )
        page.line(f"Developed: {page.listing(costs)}", indent=2)
    _show_other_buyers(page, market)
    if market.choice_rule:
        page.line(market.choice_rule, "dim", indent=2)


def _show_other_buyers(page: Page, market: Market) -> None:
    if market.competitors:
        shares = (f"{each.label} {each}" for each in market.competitors)
        page.line(f"Competitors: {page.listing(shares)}", indent=2)
    nothing = percent(market.buying_nothing)
    if market.non_buyers and not market.competitors:
        who = page.listing(market.non_buyers)
        many = count(len(market.non_buyers), "respondent")
        page.line(f"Buying nothing: {nothing} of the market, {many}: {who}", indent=2)
    elif nothing != percent(0):
        page.line(f"Buying nothing: {nothing} of the market", indent=2)
    else:
        page.line("Every respondent buys.", indent=2)


def show_portfolio(page: Page, generation: GenerationView) -> None:
    """The variants' rates, supply against demand, and the parts of the score."""
    variants = generation.figures.variants
    figures = generation.figures.portfolio
    supplies = generation.supplies
    page.heading("Variants")
    _show_variants(
        page,
        generation,
        Column("Rate", [number(each.share, 4) for each in variants]),
        Column("Time (s)", [number(each.seconds) for each in variants]),
    )
    page.heading(f"Oversupply {number(figures.oversupply, 4)}")
    page.table(
        Column("Instance", [each.name for each in supplies], "left"),
        Column("Demand", ["" if x.demand is None else number(x.demand, 4) for x in supplies]),
        Column("Supply", [number(each.supply, 4) for each in supplies]),
    )
    page.heading(f"Efficiency {number(figures.efficiency, 4)}")
    page.line(
        f"The mean of utilization {number(figures.utilization, 4)}, "
        f"evenness of stations {number(figures.station_evenness, 4)} "
        f"and evenness of variants {number(figures.variant_evenness, 4)}.",
        indent=2,
    )
    page.line("The score is 1 / (1 + oversupply) + efficiency.", "dim", indent=2)


def _show_variants(page: Page, generation: GenerationView, *figures: Column) -> None:
    """Long variants are told apart by what they do not share."""
    names = generation.names
    made_of = [list(variant.instances) for variant in generation.figures.variants]
    common: list[str] = []
    if len(made_of) > 1 and len(names.variant(made_of[0])) > _LONG_VARIANT:
        common = [id_ for id_ in made_of[0] if all(id_ in other for other in made_of)]
    labels = [names.variant(id_ for id_ in ids if id_ not in common) for ids in made_of]
    numbers = Column("#", [str(i + 1) for i in range(len(labels))])
    page.table(numbers, Column("Variant", labels, "left"), *figures)
    if common and names.variant(common) != names.variant([]):
        page.line(f"Each also has: {names.variant(common)}", indent=2)
