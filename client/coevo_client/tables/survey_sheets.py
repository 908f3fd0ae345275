"""A survey as a table: one respondent a row, one instance a column."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.tables import fields
from coevo_client.tables.grid import Row
from coevo_client.tables.headings import Heading, heading, keys
from coevo_client.tables.ids import Ids, quoted, read_text
from coevo_client.tables.layout import RESPONDENT, SURVEY
from coevo_client.tables.named import Book
from coevo_client.tables.pages import TEXT, Head, Page
from coevo_client.tables.part_sheets import as_first_cell
from coevo_client.tables.reading import CellError
from coevo_client.tables.table import Table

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
        keys("segment size"),
    ),
    "outside_utility": (
        keys(
            "outside utility, outside, outside option, outside good, none, none utility, "
            "none option, none of these, no choice, no purchase, no buy, opt out"
        ),
    ),
    "price_sensitivity": (keys("price sensitivity"),),
}
ROLE_KEYS = frozenset(key for tiers in ROLES.values() for tier in tiers for key in tier)
_REMARKS = keys("note, notes, comment, comments, remark, remarks")


def sheet_name(number: int | None) -> str:
    return f"{SURVEY} {number}" if number else SURVEY


def survey_page(survey: pb.Survey, number: int | None, instances: Ids) -> Page:
    typed = [(each, fields.describe(pb.Respondent.DESCRIPTOR, each.field)) for each in RESPONDENT]
    heads = [Head(c.title, c.help, "General" if fields.is_number(f) else TEXT) for c, f in typed]
    for id_ in survey.columns:
        reserved = heading(id_).key in ROLE_KEYS or heading(id_).key in _REMARKS
        title = quoted(id_) if reserved else instances.write_one(id_)
        heads.append(Head(title, "What this instance is worth to the respondent."))
    who = f"Generation {number}'s customers" if number else "The customers"
    about = f"{who}. Each further column is headed by an instance's id and holds its part-worths."
    page = Page(sheet_name(number), about, heads)
    for respondent in survey.respondents:
        first, *row = (fields.to_cell(fields.get(respondent, c.field), f, c, {}) for c, f in typed)
        page.rows.append([as_first_cell(first), *row, *respondent.part_worths])
    return page


def read_survey_sheet(
    book: Book, number: int | None, instances: Ids, path: str, survey: pb.Survey
) -> None:
    if not (table := book.table(sheet_name(number), RESPONDENT)):
        return
    bare = [each for each in table.headings if not each.text.startswith('"')]
    roles = find_roles(table, bare)
    columns: list[tuple[Heading, str]] = []
    for each in table.headings:
        if each not in roles.values() and (each not in bare or each.key not in _REMARKS):
            try:
                columns.append((each, instances.read_one(each.text)))
            except CellError as error:
                table.fault(table.header, each, error.code, str(error))
    table.drop_totals_and_remarks()
    table.ignore_others([*roles.values(), *(each for each, _ in columns)])
    read_respondents(table, table.rows, roles, columns, path, survey)


def find_roles(table: Table, among: list[Heading]) -> dict[str, Heading]:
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
    parsers = {role: read_text if role in ("id", "name") else table.numbers.plain for role in roles}
    if "weight" in roles:
        parsers["weight"] = table.numbers.fraction
    table.numeric |= {each.column for each, _ in columns}
    table.numeric |= {roles[role].column for role in roles.keys() - {"id", "name"}}
    table.reading.spots[path] = (table.sheet, None, None)
    for position, (column, id_) in enumerate(columns):
        survey.columns.append(id_)
        table.mark(f"{path}.columns[{position}]", table.header, column)
    for position, row in enumerate(rows):
        respondent = survey.respondents.add()
        table.mark(own := f"{path}.respondents[{position}]", row)
        for role, column in roles.items():
            table.mark(f"{own}.{role}", row, column)
            if (value := table.read(row, column, parsers[role])) is not None:
                setattr(respondent, role, value)
        for index, (column, _) in enumerate(columns):
            worth = table.require(row, column, table.numbers.plain)
            respondent.part_worths.append(0.0 if worth is None else worth)
            table.mark(f"{own}.part_worths[{index}]", row, column)
