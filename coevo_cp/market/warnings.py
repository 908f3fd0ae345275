"""What a survey allows but looks like a mistake."""

from collections.abc import Iterator

import numpy as np

from coevo import v1 as pb
from coevo_cp.market.choice import PRECISION, Logit
from coevo_cp.market.demand import Market
from coevo_cp.market.survey import part_worths, price_sensitivities
from coevo_cp.wording import amount, count, in_generation, listing

# Price hardly matters where the dearest variant's takes less than this part of the part-worths.
_LEAST_PRICE_EFFECT = 0.01
# Raw logit utilities differ by a few units within an attribute, zero-centered diffs by about 100.
_WIDEST_RAW_RANGE = 25.0
# The first draws of randomized first choice tell as much as all of them.
_MOST_ROWS = 20_000


def survey_warnings(
    message: pb.Design | pb.MarketGeneration, market: Market, generation: int = 0
) -> list[str]:
    """`generation` counts from 1, and is 0 where the request has no generations."""
    when = in_generation(generation)
    market = market.with_fewer_draws(_MOST_ROWS)
    return [*_of_prices(message, market, when), *_of_choice(message.survey.choice, market, when)]


def _of_prices(
    message: pb.Design | pb.MarketGeneration, market: Market, when: str
) -> Iterator[str]:
    family = market.family
    survey = message.survey
    if not market.reachable.any():
        yield (
            f"No respondent would buy any variant{when}. Utilities and prices may be on different "
            "scales: set the price sensitivity to the utility of one unit of money."
        )
    sensitivity = price_sensitivities(survey)
    worths = np.abs(part_worths(survey)).sum(axis=1)
    dearest = sum(family.price[options].max() for options in market.choices)
    effect = np.abs(sensitivity) * dearest
    prices = market.surveyed_prices
    if dearest and not prices and (effect <= _LEAST_PRICE_EFFECT * worths).all():
        yield (
            f"Price hardly matters{when}: it takes at most {amount(float(effect.max()))} from a "
            "variant's utility. Utilities and prices may be on different scales: check the "
            "price sensitivity."
        )
    if negative := int((sensitivity < 0).sum()):
        who = count(negative, "respondent")
        yield f"A negative price sensitivity makes {who} prefer higher prices{when}."
    if prices is None:
        return
    priced = (i for options in market.choices for i in options if family.price[i])
    if unfelt := family.names(i for i in priced if i not in prices.points):
        yield (
            f"The price of {listing(unfelt)}{when} deters nobody, so it is free profit: "
            f"respondents judge only the price points of {family.module_ids[prices.module]!r}. "
            "Set it to 0, and let each price point be the whole product's price."
        )
    points = set(family.names(prices.points))
    for competitor in message.competitors:
        if not competitor.HasField("price") and points.isdisjoint(competitor.instances):
            yield f"Competitor {competitor.id!r} has no price{when}, so its price is worth 0."


def _of_choice(choice: pb.Choice, market: Market, when: str) -> Iterator[str]:
    unread = ["scale"] if market.ranks else []
    if choice.rule != pb.CHOICE_RULE_RANDOMIZED_FIRST_CHOICE:
        unread += ["attribute_noise", "draws", "seed"]
    if given := [field.name for field, _ in choice.ListFields() if field.name in unread]:
        settings = listing(name.replace("_", " ") for name in given)
        yield f"The choice rule{when} has no use for the {settings}."
    if isinstance(market.rule, Logit):
        ranges = [np.ptp(market.utility[market.choices[m]], axis=0) for m in market.family.flexible]
        usual = float(np.median(np.mean(ranges, axis=0))) / PRECISION * market.rule.scale
        if usual > _WIDEST_RAW_RANGE:
            yield (
                f"A module's utilities differ by about {amount(round(usual))}{when}, so logit acts "
                "like first choice. It needs raw utilities, not rescaled ones such as "
                "zero-centered diffs, or else a lower choice scale."
            )
