"""The unit of a task table's times, and what says so."""

import re
from typing import NamedTuple

from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import SECONDS_IN, Heading, heading, key_of, unit_named
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import Table, is_total
from coevo_client.tables.cells.vocabulary import is_word, mentions, words
from coevo_client.tables.tasks.kinds import pieces_in, rate_unit, unknown_divisor
from coevo_client.tables.tasks.roles import implied_unit
from coevo_client.wording import listing

# Hours in SAP's German and ISO codes. In a heading, "std" means standard.
_UNIT_CODES = {"std": "h", "hur": "h"}
_ABOUT_THE_CYCLE = re.compile(r"(?i)cycle|takt|shift|available|ciclo|turno|schicht|节拍|タクト")
_FIGURE = re.compile(r"[)\]] ?[:=]? ?\d[\d.,]*$|[:=] ?\d[\d.,]* ?[(\[]")


class Unit(NamedTuple):
    """A unit of time, and what says so, in words for the user."""

    name: str
    source: str


def unit_in_column(text: str) -> str:
    return unit_named(text) or _UNIT_CODES.get(text.casefold(), "")


def holds_units(table: Table, column: Heading) -> bool:
    """Whether half of the column's texts are units or rates. The others are then faults."""
    texts = set(map(shown, table.values(column)))
    units = [each for each in texts if unit_in_column(each) or rate_unit(heading(each))]
    return 2 * len(units) >= len(texts) and any(len(each) > 1 for each in units)


def usual_unit(table: Table, times: list[Heading], flag: str, system: str) -> Unit:
    """For the headings that state none. Its name is empty where nothing says."""
    bare = [each for each in times if not each.unit]
    if not bare:
        return Unit("", "")
    if flag:
        return Unit(flag, "--time-unit")
    units = {each.unit: "as the other times" for each in times if each.unit}
    units |= {implied_unit(each): f"as {each.name!r} implies" for each in bare}
    units.pop("", None)
    if not units and system:
        return Unit("min", f"as {system} exports it")
    units = units or _stated_around(table)
    if len(units) > 1:
        cause = f"has no unit, and the table has {listing(sorted(units))}; give --time-unit"
        table.fault(table.header, bare[0], "AMBIGUOUS", cause)
    return Unit(*min(units.items(), default=("", "")))


def check_unit(table: Table, column: Heading, has_count: bool) -> None:
    """A divisor, or what stands in a time's brackets, may scale every value."""
    harmless = ("in_minutes", "in_hours", "standard", "normal", "observed", "average", "total")
    if divisor := unknown_divisor(column, has_count):
        cause = (
            f"{divisor!r} in {column.text!r} is not understood. Write the unit and the number of "
            "pieces as in 'Time (h per 1000 pcs)', or the unit alone if a time is for one piece"
        )
        table.fault(table.header, column, "UNKNOWN_UNIT", cause)
    elif not has_count and pieces_in(column) == 1 and (title := _title_with_pieces(table)):
        cause = (
            f"{title!r} may say that each time is for several pieces. If so, write that in the "
            "heading, as in 'Time (s per 10 pcs)'. If not, give --time-unit"
        )
        table.fault(table.header, column, "AMBIGUOUS", cause)
    elif not all(is_word(key_of(x), *harmless, "time_alone", "each") for x in column.asides):
        table.check_unit(column, "s")


def _title_with_pieces(table: Table) -> str:
    texts = (shown(value) for row in table.above + table.below for value in row.cells.values())
    about_times = (x for x in texts if mentions(x, "time") and not _ABOUT_THE_CYCLE.search(x))
    return next((each for each in about_times if pieces_in(heading(each)) > 1), "")


def _stated_around(table: Table) -> dict[str, str]:
    """As in a title "Times in minutes", or "Unit:" beside "min".

    A unit beside a number is that figure's own, unless the figure is the table's only total.
    """
    before = "|".join(map(re.escape, words("unit_in")))
    stating = re.compile(rf"(?i)(?:\b(?:{before})(?: ?[:\uff1a] ?| )|[(\[\uff08])(\w{{1,12}})\b")
    units: dict[str, str] = {}
    totals = [row for row in table.below if any(is_total(shown(x)) for x in row.cells.values())]
    for row in table.above + table.below:
        texts = [shown(value) for value in row.cells.values()]
        if [row] != totals:
            pairs = zip(texts, [*texts[1:], ""], strict=True)
            texts = [x for x, after in pairs if not looks_numeric(after) and not _FIGURE.search(x)]
        for text in (*texts, *([": ".join(texts).replace("::", ":")] if len(texts) == 2 else ())):
            stated = {unit_named(word) for word in stating.findall(text)} & SECONDS_IN.keys()
            if stated and not _ABOUT_THE_CYCLE.search(text):
                units |= dict.fromkeys(stated, f"as row {row.number} says")
    return units
