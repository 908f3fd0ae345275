"""A survey and its competitors, read into a market."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.market.choice import millionths, rule_of
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Family
from coevo_cp.market.price_points import PricePoints, charged_price_module, price_points_of

# By default, respondents x draws is about this, with the draws between the next two.
_USUAL_ROWS = 10_000
_FEWEST_DRAWS = 10
_MOST_DRAWS = 500
# The default takes fewer draws where they would pass this many part-worths.
_USUAL_PART_WORTHS = 2_000_000


def part_worths(survey: pb.Survey) -> Floats:
    """By respondent and column."""
    return np.array([respondent.part_worths[:] for respondent in survey.respondents], float)


def interaction_worths(survey: pb.Survey) -> Floats:
    """By respondent and interaction."""
    return np.array([respondent.interaction_worths[:] for respondent in survey.respondents], float)


def _column(survey: pb.Survey, name: str) -> Floats:
    return np.array([getattr(r, name) if r.HasField(name) else 1.0 for r in survey.respondents])


def weights(survey: pb.Survey) -> Floats:
    return _column(survey, "weight")


def price_sensitivities(survey: pb.Survey) -> Floats:
    return _column(survey, "price_sensitivity")


def surveyed_prices(survey: pb.Survey, family: Family) -> PricePoints | None:
    """The module of price points, where price is a surveyed attribute."""
    if price_sensitivities(survey).any():
        return None
    columns = [family.index[id_] for id_ in survey.columns]
    return price_points_of(family, columns, part_worths(survey), weights(survey))


def price_module(survey: pb.Survey, family: Family) -> int | None:
    """The module of price points, whether it is a surveyed attribute or not."""
    if prices := surveyed_prices(survey, family):
        return prices.module
    return charged_price_module(family, [family.index[id_] for id_ in survey.columns])


def attribute_noise(choice: pb.Choice) -> float:
    """The deviation of the part-worths' errors. It is 0 but for randomized first choice."""
    if choice.rule != pb.CHOICE_RULE_RANDOMIZED_FIRST_CHOICE:
        return 0.0
    return choice.attribute_noise if choice.HasField("attribute_noise") else 1.0


def draws_of(survey: pb.Survey, family: Family) -> int:
    """The rows of the market for each respondent."""
    if not attribute_noise(survey.choice):
        return 1
    respondents = len(survey.respondents)
    room = _USUAL_PART_WORTHS // (respondents * (len(family.ids) + len(survey.interactions)))
    usual = min(_MOST_DRAWS, room, max(_FEWEST_DRAWS, _USUAL_ROWS // respondents))
    return survey.choice.draws or max(1, usual)


def _worths(
    survey: pb.Survey, family: Family, prices: PricePoints | None
) -> dict[tuple[int, ...], Floats]:
    """Each respondent's worth of each instance alone, and then of each interaction."""
    zeros = np.zeros(len(survey.respondents))
    terms: dict[tuple[int, ...], Floats] = {(i,): zeros for i in range(len(family.ids))}
    for id_, worths in zip(survey.columns, part_worths(survey).T, strict=True):
        terms[family.index[id_],] = worths
    for given, worths in zip(survey.interactions, interaction_worths(survey).T, strict=True):
        term = tuple(sorted(family.index[id_] for id_ in given.instances))
        terms[term] = terms.get(term, 0.0) + worths
    if prices is None:
        return terms
    surveyed = dict(terms)
    for point in sorted(set(prices.points).difference(prices.known)):
        for neighbor, part in prices.blend(family.price[point], prices.known).items():
            for term, worths in surveyed.items():
                twin = tuple(sorted(point if i == neighbor else i for i in term))
                if neighbor in term and (len(twin) == 1 or twin not in surveyed):
                    terms[twin] = terms.get(twin, 0.0) + part * worths
    return terms


def _drawn(worths: Ints, instances: int, choice: pb.Choice, draws: int) -> Ints:
    """The respondents once for each draw, with an error on each instance's part-worth."""
    respondents = worths.shape[1]
    drawn = np.tile(worths, draws)
    noise = attribute_noise(choice)
    if not noise:
        return drawn
    # This generator's stream is the same in every version of NumPy.
    stream = np.random.RandomState(choice.seed)
    for first in range(0, respondents * draws, respondents):
        errors = stream.normal(0, noise, (instances, respondents))
        drawn[:instances, first : first + respondents] += millionths(errors)
    return drawn


def _competitor_utility(
    competitor: pb.Competitor,
    family: Family,
    worths: dict[tuple[int, ...], Ints],
    sensitivity: Floats,
    prices: PricePoints | None,
) -> Ints:
    """Its price is charged by the sensitivity, or read between the price points around it."""
    instances = family.completed(competitor.instances)
    parts = dict.fromkeys(instances, 1.0)
    charges = list(family.price[list(instances)])
    if competitor.HasField("price"):
        charges = [competitor.price]
    if competitor.HasField("price") and prices:
        parts |= dict.fromkeys(prices.points, 0.0)
        parts |= prices.blend(prices.own_part(competitor.price, instances), prices.points)
    utility = np.zeros(len(sensitivity), np.int64)
    blended = np.zeros(len(sensitivity))
    for term, worth in worths.items():
        part = math.prod(parts.get(instance, 0.0) for instance in term)
        if part == 1:
            utility += worth
        elif part:
            blended += part * worth
    for charge in charges:
        utility -= millionths(sensitivity * charge)
    return utility + np.rint(blended).astype(np.int64)


def market_of(
    message: pb.Design | pb.MarketGeneration,
    family: Family,
    production_seconds: float,
    unavailable: Collection[str] = (),
    required: Sequence[pb.Combination] = (),
) -> Market:
    """The market of a request that has passed its checks."""
    survey = message.survey
    instances = len(family.ids)
    prices = surveyed_prices(survey, family)
    draws = draws_of(survey, family)
    terms = _worths(survey, family, prices)
    utility = _drawn(millionths(np.array(list(terms.values()))), instances, survey.choice, draws)
    sensitivity = np.tile(price_sensitivities(survey), draws)
    worths = dict(zip(terms, utility, strict=True))
    alternatives = [
        _competitor_utility(competitor, family, worths, sensitivity, prices)
        for competitor in message.competitors
    ]
    if not survey.forced_choice:
        outside = np.array([respondent.outside_utility for respondent in survey.respondents])
        alternatives.append(np.tile(millionths(outside), draws))
    for instance in np.flatnonzero(family.price):
        utility[instance] -= millionths(sensitivity * family.price[instance])
    return Market(
        family=family,
        rule=rule_of(survey.choice),
        respondent_ids=[each.id or str(row) for row, each in enumerate(survey.respondents, 1)],
        competitor_ids=[competitor.id for competitor in message.competitors],
        interactions=list(terms)[instances:],
        utility=utility,
        alternatives=np.array(alternatives),
        weight=np.tile(weights(survey), draws),
        size=message.market_size,
        production_seconds=production_seconds,
        max_variants=message.max_variants or UNLIMITED,
        price_module=prices.module if prices else price_module(survey, family),
        surveyed_prices=prices,
        unavailable=frozenset(family.index[id_] for id_ in unavailable),
        required=tuple(dict.fromkeys(family.completed(variant.instances) for variant in required)),
    )
