"""Figures that no relation and no heading explains, and the ways in which they may change the work.

They are columns of numbers beside the time, and percentages above or below the table.
"""

import itertools
import math
import re
from collections.abc import Iterator

from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import heading, key_of
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import Table, is_total
from coevo_client.tables.cells.vocabulary import made_of, mentions, pattern
from coevo_client.tables.tasks.columns import Reading, constant
from coevo_client.tables.tasks.kinds import SHARE, Kind, is_harmless, unit_of
from coevo_client.tables.tasks.relations import TELLING_ROWS, Series, as_factor
from coevo_client.tables.tasks.roles import implied_unit

_KINDS = {"allowance": Kind.ALLOWANCE, "rating": Kind.RATING}
_LEAST_RATING = 50  # percent. A smaller one is an allowance.
_MOST_RATING = 150


def possible_roles(column: Series, time: Series) -> list[str]:
    """The roles in which a column that was not read would change the work. None if harmless."""
    text = column.column.text
    values = [each for each in column.values if each]
    has_unit = bool(unit_of(column.column))
    is_open = column.kind is Kind.UNKNOWN or (column.kind is Kind.OTHER and not has_unit)
    # A rate in money changes nothing, but one in percent may say how often a task is done.
    label = heading(pattern("rate").sub("", text)) if column.has_percents else column.column
    if not is_open or is_harmless(label) or set(values) <= {1} or min(values) < 0:
        return []
    if time.kind is Kind.TOTAL or (len(values) >= TELLING_ROWS and _numbers_rows(values)):
        return []
    is_standard = time.kind is Kind.STANDARD or bool(implied_unit(time.column))
    if "%" in text or column.has_percents:
        is_rating = min(values) >= (_LEAST_RATING / 100 if column.has_percents else _LEAST_RATING)
        is_share = math.isclose(sum(values), 1 if column.has_percents else 100, rel_tol=0.01)
        if is_share:
            return []
        if column.has_percents and not is_rating and max(values) >= 1:
            return ["quantity"]  # No allowance is 100%.
        roles = [] if is_standard else ["rating" if is_rating else "allowance"]
        return [*roles, "quantity"] if column.has_percents and not is_rating else roles
    if mentions(text, "crew"):
        return [] if is_standard else ["quantity"]  # A standard time is the work of all of them.
    if is_standard and _rises_with(column, time):
        return []  # the operators or machines that a bulletin allots
    if not all(each.is_integer() for each in values):
        return ["quantity", "time"]
    roles = ["quantity", "batch"]
    if column.kind is Kind.OTHER:
        return roles
    is_rating = min(values) >= _LEAST_RATING and max(values) <= _MOST_RATING
    return [*roles, "rating"] if is_rating else [*roles, "time", "allowance"]


def _numbers_rows(values: list[float]) -> bool:
    """As a sequence or a station's number does."""
    return values == sorted(values) and len(set(values)) > 2


def _rises_with(column: Series, time: Series) -> bool:
    by_time = [value for _, value in sorted(zip(time.values, column.values, strict=True))]
    return by_time == sorted(by_time) and len(set(by_time)) > 1


def with_each_role(reading: Reading, doubts: dict[Series, list[str]]) -> list[Reading]:
    """The reading that ignores these columns, and then one for each role of each of them."""
    columns = [each.column for each in doubts]
    readings = [reading | {"ignore": columns}]
    for series, roles in doubts.items():
        others = [each for each in columns if each != series.column]
        for role in roles:
            # Only a single time has a second part, and a time has one batch at most.
            if (role != "time" or role in reading) and (role != "batch" or not reading.get(role)):
                own = [*reading.get(role, ()), series.column]
                readings.append(reading | {role: own, "ignore": others})
    return readings


def take_factor_rows(table: Table) -> None:
    """A last row such as `Allowance, 15%` is no task."""
    while table.rows and len(table.rows[-1].cells) <= 2:
        text = " ".join(map(shown, table.rows[-1].cells.values()))
        if not (mentions(text, *_KINDS) and SHARE.search(text)):
            return
        table.skip(table.rows.pop(), "a task, since it states a percentage")


def stated_factors(table: Table, rows: int) -> list[Series]:
    """The ratings and allowances around the table, each as a column with one value in all rows."""
    found: list[Series] = []
    for label, figure in itertools.chain(*map(_labelled_figures, table.above + table.below)):
        percent = float(figure.replace(",", "."))
        role = next((each for each in _KINDS if mentions(label, each)), "")
        if not role and (is_total(label) or mentions(label, "other", "footer", "share")):
            continue
        is_sure = bool(role) and made_of(key_of(label), role, " ".join([role, "task", "total"]))
        kind = _KINDS.get(role, Kind.RATING if percent >= _LEAST_RATING else Kind.ALLOWANCE)
        if as_factor(kind, percent, "%") != 1:
            column = constant(f"{percent:g}%", len(found))
            values = [percent / 100] * rows
            found.append(Series(column, kind, values, [0.0] * rows, is_doubted=not is_sure))
    for each in found:
        # Of two allowances, one may include the other.
        each.is_doubted |= sum(other.kind is each.kind for other in found) > 1
    return found


def _labelled_figures(row: Row) -> Iterator[tuple[str, str]]:
    """Each percentage with the words of its cell, or else with those of the cell before it."""
    texts = [shown(value) for _, value in sorted(row.cells.items())]
    for before, text in itertools.pairwise(["", *texts]):
        if looks_numeric(text) and looks_numeric(before):
            continue
        label = before if looks_numeric(text) else SHARE.sub("", text)
        figures = SHARE.findall(text)
        bare = re.search(r"(?:^|[:=] ?)(\d{1,3}(?:[.,]\d+)?)$", text)
        if bare and mentions(label, *_KINDS):
            kind = Kind.RATING if mentions(label, "rating") else Kind.ALLOWANCE
            factor = as_factor(kind, float(bare[1].replace(",", ".")))
            figures = [f"{100 * (factor if kind is Kind.RATING else factor - 1):g}"]
        yield from ((label, figure) for figure in figures if label)
