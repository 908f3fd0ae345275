"""How the respondents of a utility export feel the price."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import Row
from coevo_client.tables.cells.headings import Heading, keys
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.surveys.columns import SurveyColumns, looks_like_utilities
from coevo_client.tables.surveys.names import PRICE_WORD, InstanceNames, is_numbered
from coevo_client.wording import listing, number

_SLOPES = keys("price, price coefficient, price linear, linear price, b price, beta price")


def surveyed_price(names: InstanceNames, columns: SurveyColumns) -> pb.Module | None:
    """The price module whose levels have utilities in the export, if any."""
    surveyed = (m for m in names.price_modules if len(columns.lacking(m)) < len(m.instances))
    return next(surveyed, None)


def take_unlisted_prices(
    table: Table,
    names: InstanceNames,
    columns: SurveyColumns,
    family: pb.Family,
    has_priced_competitor: bool,
) -> None:
    """A surveyed price that is not for sale still shapes the curve on which other prices lie."""
    if len(names.price_modules) != 1:
        return
    module = names.price_modules[0]
    matched = [columns.levels[each.id] for each in module.instances if each.id in columns.levels]
    points = {
        column: max(amounts)
        for column in columns.free(table)
        if (amounts := names.amounts(column.text))
        and (not column.text.isdecimal() or any(each.text.isdecimal() for each in matched))
    }
    prices = listing(map(number, points.values()), 20)
    if not module.instances:
        _offer_surveyed_prices(table, module, columns, points)
    elif not points or columns.slope:
        return
    elif not has_priced_competitor and not columns.lacking(module) and len(module.instances) > 1:
        columns.ignored += points
        table.diagnostics.note(f"The surveyed prices {prices} are no price points of the request.")
    else:
        for id_ in _add_points(module, columns, points):
            family.prohibited.add(instances=[id_])
        table.diagnostics.note(
            f"The surveyed prices {prices} were added to {module.id} as prohibited instances: "
            "they are never offered, but other prices are interpolated between them."
        )


def _add_points(
    module: pb.Module, columns: SurveyColumns, points: dict[Heading, float]
) -> list[str]:
    """Returns the new instances' ids."""
    ids = [f"{module.id} {price:.12g}" for price in points.values()]
    for id_, (column, price) in zip(ids, points.items(), strict=True):
        module.instances.add(id=id_, price=price)
        columns.levels[id_] = column
    return ids


def _offer_surveyed_prices(
    table: Table, module: pb.Module, columns: SurveyColumns, points: dict[Heading, float]
) -> None:
    """For a cost list without prices."""
    if not points or columns.slope:
        cause = (
            "has no columns headed by prices, such as $199, and the cost list has no prices; "
            "give that a row for each price to try, with the attribute Price"
        )
        raise invalid("MISSING", table.sheet.place(), cause)
    _add_points(module, columns, points)
    table.diagnostics.note(
        f"The prices to choose from are the export's: {listing(map(number, points.values()), 20)}. "
        "For others, give the cost list a row for each, with the attribute Price."
    )


def check_slope(
    table: Table, names: InstanceNames, columns: SurveyColumns, options: ReadOptions
) -> None:
    """A coefficient means nothing without the center and the unit of its price."""
    has_other = surveyed_price(names, columns) or "price_sensitivity" in columns.fields
    if columns.slope:
        _check_slope_flags(table, options, bool(has_other))
        return
    options.refuse(("price_center", "price_unit"), "needs --price-slope")
    free = [] if has_other else columns.free(table)
    linear = [c for c in free if is_numbered(c) and c.text.endswith("B1") and len(free) == 1]
    named = [c for c in free if PRICE_WORD.search(c.text) and looks_like_utilities(table, c)]
    slopes = [c for c in free if c.key in _SLOPES] or (named if len(named) == 1 else linear)
    for column in slopes[:1]:
        points = [each.price for module in names.price_modules[:1] for each in module.instances]
        mean = f" ({statistics.fmean(points):g} for the request's price points)" if points else ""
        cause = (
            f"{column.text!r} may be a price coefficient; give --price-slope {column.column + 1} "
            "--price-center C --price-unit U, for a utility of coefficient x (price - C) / U. "
            f"Sawtooth and ChoiceModelR center on the mean of the surveyed prices{mean}, and U is "
            "100 if 199 was entered as 1.99"
        )
        table.fault(table.header, column, "AMBIGUOUS", cause)
        table.diagnostics.check()


def _check_slope_flags(table: Table, options: ReadOptions, has_other: bool) -> None:
    if has_other:
        cause = (
            "the export also has price points or a price sensitivity, so price would count twice"
        )
        raise invalid("CONFLICTING_FIELDS", "--price-slope", cause)
    if options.price_unit is not None and not 0 < options.price_unit < math.inf:
        raise invalid("NOT_POSITIVE", "--price-unit", "must be above 0", f"{options.price_unit:g}")
    if not math.isfinite(options.price_center or 0):
        raise invalid("NOT_A_NUMBER", "--price-center", "must be a price")
    if options.price_center is None and not options.forced_choice:
        table.diagnostics.warn(
            "Without --price-center, a price of 0 has the utility 0. Conjoint tools center the "
            "price on the mean of the surveyed ones, and every variant then loses too much "
            "against buying nothing."
        )


def read_slopes(
    table: Table,
    rows: Sequence[Row],
    columns: SurveyColumns,
    options: ReadOptions,
    survey: pb.Survey,
) -> None:
    """Every product gains the same from the center, so buying nothing loses it in their place."""
    assert columns.slope
    table.numeric.add(columns.slope.column)
    for row, respondent in zip(rows, survey.respondents, strict=True):
        slope = table.require(row, columns.slope, table.numbers.plain) or 0.0
        respondent.price_sensitivity = -slope / (options.price_unit or 1)
        respondent.outside_utility -= respondent.price_sensitivity * (options.price_center or 0)
    if 2 * sum(each.price_sensitivity < 0 for each in survey.respondents) > len(rows):
        table.diagnostics.warn(
            f"Most values under {columns.slope.text!r} are above 0, so most respondents prefer "
            "higher prices. A price coefficient is usually negative."
        )


def common_sensitivity(
    table: Table, names: InstanceNames, columns: SurveyColumns, old: pb.Survey
) -> float | None:
    """Where respondents rated the price itself, taking it off again would count it twice."""
    note = table.diagnostics.note
    if module := surveyed_price(names, columns):
        priced = (m for m in names.modules if any(each.price for each in m.instances))
        others = [m.id for m in priced if m != module]
        unfelt = f" Respondents do not feel the prices in {listing(others)}." if others else ""
        note(
            f"Price is a surveyed attribute (module {module.id}), so its part-worths carry its "
            f"effect and price sensitivity is 0.{unfelt}"
        )
        return 0.0
    stated = Counter(
        each.price_sensitivity if each.HasField("price_sensitivity") else None
        for each in old.respondents
    )
    if len(stated) == 1 and (common := next(iter(stated))) is not None:
        note(f"Price sensitivity is {number(common, 6)}, as for the request's own respondents.")
        return common
    note(
        "Price sensitivity is 1: the utilities are taken to be in money. "
        'If they are not, give --price-slope or add a column "Price sensitivity".'
    )
    return None
