"""A survey as a table: one respondent a row, one instance a column."""

import re

from coevo import v1 as pb
from coevo_client.fields import FIELDS
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import Heading, heading, keys
from coevo_client.tables.cells.ids import Ids, quoted
from coevo_client.tables.surveys.respondents import ROLE_KEYS, find_roles, read_respondents
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.book import Book
from coevo_client.tables.workbooks.layout import SURVEY
from coevo_client.tables.workbooks.list_sheets import as_first_cell, head_of
from coevo_client.tables.workbooks.writer import Draft, Head

_REMARKS = keys("note, notes, comment, comments, remark, remarks")
_INTERACTION = re.compile(r"(?i)interaction\s*:(.*)", re.DOTALL)
_INTERACTION_HELP = "What having all of these instances adds to their part-worths."


def sheet_name(number: int | None) -> str:
    """Of the survey of generation `number`, or of the only survey."""
    return f"{SURVEY} {number}" if number else SURVEY


def survey_draft(survey: pb.Survey, number: int | None, instances: Ids) -> Draft:
    """The sheet of the survey of generation `number`, or of the only survey."""
    typed = [
        (each, conversion.describe(pb.Respondent.DESCRIPTOR, each.path))
        for each in FIELDS["Respondent"]
    ]
    heads = [head_of(column, field) for column, field in typed]
    for id_ in survey.columns:
        reserved = heading(id_).key in ROLE_KEYS or heading(id_).key in _REMARKS
        title = quoted(id_) if reserved or _INTERACTION.match(id_) else instances.write_one(id_)
        heads.append(Head(title, "What this instance is worth to the respondent."))
    for interaction in survey.interactions:
        title = f"Interaction: {instances.write_list(interaction.instances)}"
        heads.append(Head(title, _INTERACTION_HELP))
    who = f"Generation {number}'s customers" if number else "The customers"
    about = (
        f"{who}. Each further column is headed by an instance's id and holds its part-worths, "
        "or by Interaction: a; b for what two instances are worth together."
    )
    draft = Draft(sheet_name(number), about, heads)
    for respondent in survey.respondents:
        first, *row = (
            conversion.to_cell(conversion.get(respondent, c.path), f, c, {}) for c, f in typed
        )
        worths = [*respondent.part_worths, *respondent.interaction_worths]
        draft.rows.append([as_first_cell(first), *row, *worths])
    return draft


def read_survey_sheet(
    book: Book, number: int | None, instances: Ids, path: str, survey: pb.Survey
) -> None:
    """Fills the survey at `path` from its sheet, if the workbook has it."""
    if not (table := book.table(sheet_name(number), FIELDS["Respondent"])):
        return
    bare = [each for each in table.headings if not each.text.startswith('"')]
    roles = find_roles(table, bare)
    columns: list[tuple[Heading, str]] = []
    interactions: list[Heading] = []
    for each in table.headings:
        if each in roles.values() or (each in bare and each.key in _REMARKS):
            continue
        try:
            if (listed := _INTERACTION.match(each.text)) and each.text not in instances.known:
                table.mark(f"{path}.interactions[{len(interactions)}]", table.header, each)
                survey.interactions.add(instances=instances.read_list(listed[1].strip()))
                interactions.append(each)
            else:
                columns.append((each, instances.read_one(each.text)))
        except CellError as error:
            table.fault(table.header, each, error.code, str(error))
    table.numeric |= {each.column for each in interactions}
    table.drop_totals_and_remarks()
    table.ignore_others([*roles.values(), *(each for each, _ in columns), *interactions])
    read_respondents(table, table.rows, roles, columns, path, survey)
    for position, (row, respondent) in enumerate(zip(table.rows, survey.respondents, strict=True)):
        for index, column in enumerate(interactions):
            worth = table.require(row, column, table.numbers.plain)
            respondent.interaction_worths.append(0.0 if worth is None else worth)
            table.mark(f"{path}.respondents[{position}].interaction_worths[{index}]", row, column)
