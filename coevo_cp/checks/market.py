"""Checks of a survey and of the market around it."""

import numpy as np

from coevo import v1 as pb
from coevo_cp.checks.family import MAX_PRICE, FamilyIds
from coevo_cp.checks.faults import MAX_COUNT, MAX_SECONDS, MAX_VOLUME, SMALLEST, Faults
from coevo_cp.checks.line import check_size_of_line
from coevo_cp.market.family import Family
from coevo_cp.market.survey import (
    draws_of,
    interaction_worths,
    part_worths,
    price_sensitivities,
    surveyed_prices,
)
from coevo_cp.wording import amount, count

_MAX_UTILITY = 1e9
# Sums of utilities, in millionths, must stay well inside 64 bits.
_MAX_TOTAL_UTILITY = 1e11
_MOST_RESPONDENTS_NAMED = 20
_MAX_SCALE = 1e6
_MAX_NOISE = 1e6
_MAX_INTERACTIONS = 2_000
_MAX_DRAWS = 100_000
# Draws x respondents x instances over all generations. Each takes eight bytes, several times.
_MAX_DRAWN_WORTHS = 20_000_000


def check_market(
    message: pb.Design | pb.MarketGeneration,
    ids: FamilyIds,
    faults: Faults,
    net_seconds: float,
    markets: int = 1,
) -> None:
    """Check one of the request's `markets`: its size, survey and competitors.

    `net_seconds` is the least time in which its units are made, or 0 where that is faulty.
    """
    before = len(faults.found)
    faults.number(message, "market_size", MAX_VOLUME, SMALLEST, required=True)
    faults.number(message, "max_variants", MAX_COUNT, 1)
    _check_survey(message.survey, ids, faults.at("survey"))
    faults.ids("competitors", message.competitors)
    for place, competitor in faults.each("competitors", message.competitors):
        ids.check_combination(competitor.instances, place)
        place.number(competitor, "price", MAX_PRICE)
    if message.survey.forced_choice and not message.competitors:
        text = "needs at least one competitor, or any variant at any price would win everybody"
        faults.at("survey.forced_choice").add("MISSING", text)
    if len(faults.found) > before or ids.family is None:
        return
    family = ids.family
    _check_draws(message.survey, family, markets, faults.at("survey.choice.draws"))
    _check_surveyed_prices(message, family, faults)
    if SMALLEST <= net_seconds <= MAX_SECONDS:
        slowest = sum(family.seconds[options].max() for options in family.options)
        centers = slowest * message.market_size / net_seconds
        check_size_of_line(centers, message.market_size, faults.at("market_size"))
    _check_total_utility(message, family, faults)


def _check_total_utility(
    message: pb.Design | pb.MarketGeneration, family: Family, faults: Faults
) -> None:
    dearest_variant = sum(family.price[options].max() for options in family.options)
    dearest = max([dearest_variant, *(competitor.price for competitor in message.competitors)])
    sensitivity = np.abs(price_sensitivities(message.survey))
    totals = np.abs(part_worths(message.survey)).sum(axis=1) + sensitivity * dearest
    totals += np.abs(interaction_worths(message.survey)).sum(axis=1)
    for row in np.flatnonzero(totals > _MAX_TOTAL_UTILITY)[:_MOST_RESPONDENTS_NAMED].tolist():
        text = (
            f"utilities and prices add up to more than {_MAX_TOTAL_UTILITY:g}; use a smaller scale"
        )
        faults.at("survey.respondents").item(row).add("TOO_LARGE", text, float(totals[row]))


def _check_survey(survey: pb.Survey, ids: FamilyIds, faults: Faults) -> None:
    faults.references("columns", survey.columns, ids.module_of, "instance", once=True)
    _check_choice(survey.choice, faults.at("choice"))
    _check_interactions(survey, ids, faults)
    if not faults.not_empty("respondents", survey.respondents):
        return
    faults.ids("respondents", survey.respondents, required=False)
    lists = (
        ("part_worths", "part-worth", len(survey.columns), "column"),
        ("interaction_worths", "interaction worth", len(survey.interactions), "interaction"),
    )
    for row, (place, respondent) in enumerate(faults.each("respondents", survey.respondents), 1):
        for field, noun, length, counterpart in lists:
            worths = getattr(respondent, field)[:]
            if len(worths) != length:
                text = (
                    f"respondent {respondent.id or row!r} has {count(len(worths), noun)}, "
                    f"but the survey has {count(length, counterpart)}"
                )
                place.at(field).add("WRONG_LENGTH", text, len(worths))
            if not sum(map(abs, worths)) <= _MAX_UTILITY:
                for worth_place, worth in place.each(field, worths):
                    worth_place.in_range(worth, _MAX_UTILITY, -_MAX_UTILITY)
        place.number(respondent, "weight", MAX_VOLUME)
        place.number(respondent, "outside_utility", _MAX_UTILITY, -_MAX_UTILITY)
        place.number(respondent, "price_sensitivity", _MAX_UTILITY, -_MAX_UTILITY)
    if all(r.HasField("weight") and 0 <= r.weight < SMALLEST for r in survey.respondents):
        faults.at("respondents").add("NOT_POSITIVE", "at least one weight must be above 0", 0)


def _check_choice(choice: pb.Choice, faults: Faults) -> None:
    faults.number(choice, "scale", _MAX_SCALE, SMALLEST)
    faults.number(choice, "attribute_noise", _MAX_NOISE)
    faults.number(choice, "draws", _MAX_DRAWS, 1)
    faults.number(choice, "seed", MAX_COUNT)


def _check_interactions(survey: pb.Survey, ids: FamilyIds, faults: Faults) -> None:
    if len(survey.interactions) > _MAX_INTERACTIONS:
        text = f"may have at most {_MAX_INTERACTIONS:,} entries"
        faults.at("interactions").add("TOO_LARGE", text, len(survey.interactions))
        return
    for place, interaction in faults.each("interactions", survey.interactions):
        if ids.check_combination(interaction.instances, place) and len(interaction.instances) < 2:
            place.at("instances").add("MISSING", "needs at least two instances")


def _check_draws(survey: pb.Survey, family: Family, markets: int, faults: Faults) -> None:
    columns = len(family.ids) + len(survey.interactions)
    worths_per_draw = markets * len(survey.respondents) * columns
    most = max(1, _MAX_DRAWN_WORTHS // worths_per_draw)
    draws = draws_of(survey, family)
    if draws > most:
        faults.add("TOO_LARGE", f"must be at most {most:,} for surveys of this size", draws)


def _check_surveyed_prices(
    message: pb.Design | pb.MarketGeneration, family: Family, faults: Faults
) -> None:
    """Nobody was asked about a price beyond the surveyed ones, so it has no worth to go by."""
    prices = surveyed_prices(message.survey, family)
    if prices is None:
        return
    low, high = prices.surveyed_range
    outside = f"outside the surveyed prices, {amount(low)} to {amount(high)}"
    unavailable = set(getattr(message, "unavailable", ()))
    points = set(prices.points)
    for point in prices.points:
        if not prices.covers(family.price[point]) and family.ids[point] not in unavailable:
            text = (
                f"the price point {family.ids[point]!r} has no column, and its price of "
                f"{amount(family.price[point])} is {outside}"
            )
            faults.at("survey.columns").add("OUT_OF_RANGE", text, family.ids[point])
    for place, competitor in faults.each("competitors", message.competitors):
        instances = family.completed(competitor.instances)
        price = (
            competitor.price
            if competitor.HasField("price")
            else family.price[list(instances)].sum()
        )
        own = prices.own_part(float(price), instances)
        priced = competitor.HasField("price") or not points.isdisjoint(instances)
        if priced and not prices.covers(own):
            rest = ""
            if own != price:
                rest = f" leaves {amount(own)} after its other instances' prices, which"
            place.at("price").add(
                "OUT_OF_RANGE", f"the price of {competitor.id!r}{rest} is {outside}", float(price)
            )
