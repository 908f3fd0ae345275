"""The rows of a survey, in a workbook or in a utility export."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import Location
from coevo_client.tables.cells.grid import Row
from coevo_client.tables.cells.headings import Heading, keys
from coevo_client.tables.cells.ids import read_text
from coevo_client.tables.cells.table import Table

# For each field of a respondent, the headings that mean it, the surest first.
ROLES = {
    "id": (
        keys("respondent, respondent id, resp id, respondent no, respondent number, resp num"),
        keys("id, resp, sys_RespNum, response id, internal interview numbers, case id"),
        keys("participant, participant id, subject, customer, customer id, case, record, uuid"),
    ),
    "name": (keys("name, respondent name, label"),),
    "weight": (
        keys("weight, weights, respondent weight, sample weight, case weight, wt, wgt, gewicht"),
        keys("segment size, segment share, class size, class share"),
    ),
    "outside_utility": (
        keys(
            "outside utility, outside, outside option, outside good, none, none utility, "
            "none option, none of these, no choice, no purchase, no buy, opt out"
        ),
    ),
    "price_sensitivity": (keys("price sensitivity"),),
}
SEGMENT_KEYS = keys("segment, class, latent class, cluster")
# These are a weight only beside a column of segments.
SIZE_KEYS = keys("size, share, proportion, n")
DRAW_KEYS = keys("draw, draw no, draw number, draw id, iteration, iter, mcmc draw")
ROLE_KEYS = frozenset(key for tiers in ROLES.values() for tier in tiers for key in tier)


def find_roles(table: Table, among: list[Heading]) -> dict[str, Heading]:
    """For each field of a respondent, its column, where there is one."""
    found = {role: table.find(*tiers, among=among) for role, tiers in ROLES.items()}
    return {role: column for role, column in found.items() if column}


def read_respondents(
    table: Table,
    rows: Sequence[Row],
    roles: dict[str, Heading],
    columns: list[tuple[Heading, str]],
    path: str,
    survey: pb.Survey,
) -> None:
    """Adds a respondent for each row. `columns` hold part-worths, each with its instance's id."""
    parsers = {role: read_text if role in ("id", "name") else table.numbers.plain for role in roles}
    if "weight" in roles:
        parsers["weight"] = table.numbers.fraction
    table.numeric |= {each.column for each, _ in columns}
    table.numeric |= {roles[role].column for role in roles.keys() - {"id", "name"}}
    table.diagnostics.locations[path] = Location(table.sheet)
    for position, (column, id_) in enumerate(columns):
        survey.columns.append(id_)
        table.mark(f"{path}.columns[{position}]", table.header, column)
    for position, row in enumerate(rows):
        respondent = survey.respondents.add()
        own = f"{path}.respondents[{position}]"
        table.mark(own, row)
        for role, column in roles.items():
            table.mark(f"{own}.{role}", row, column)
            if (value := table.read(row, column, parsers[role])) is not None:
                setattr(respondent, role, value)
        for index, (column, _) in enumerate(columns):
            worth = table.require(row, column, table.numbers.plain)
            respondent.part_worths.append(0.0 if worth is None else worth)
            table.mark(f"{own}.part_worths[{index}]", row, column)
