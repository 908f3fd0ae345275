"""A request as a workbook that explains itself."""

from collections.abc import Iterator, Mapping
from typing import Any

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.diagnostics import Diagnostics, Location
from coevo_client.tables.cells.grid import Value, letters
from coevo_client.tables.cells.ids import Ids
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.book import Book
from coevo_client.tables.workbooks.layout import (
    FORMAT_VERSION,
    GUIDE,
    PROBLEM,
    SETTINGS,
    VERSION,
)
from coevo_client.tables.workbooks.list_sheets import entries, list_draft
from coevo_client.tables.workbooks.other_fields import other_draft
from coevo_client.tables.workbooks.plan_sheets import KEPT_PLAN, PLAN, decision_drafts, hours_draft
from coevo_client.tables.workbooks.request_layout import LAYOUTS, settings_of
from coevo_client.tables.workbooks.request_sheets import ID_KINDS, SETTING, VALUE, read_book
from coevo_client.tables.workbooks.survey_sheets import survey_draft
from coevo_client.tables.workbooks.task_matrix import move_to_columns
from coevo_client.tables.workbooks.writer import TEXT, Draft, Head, workbook

_OBJECTIVES = {
    "reconfiguration": "Finds the line for each generation with the least net present cost.",
    "design": "Finds the variants and the line with the most profit.",
    "balance": "Finds the fewest centers for a cycle time, or the shortest cycle for some centers.",
    "portfolio": "Finds variants, rates and a line with little oversupply and high efficiency.",
    "coevolution": "Finds each generation's variants and line with the most net present profit.",
}
_ADVICE = (
    "Replace the rows with your own, save, and run: coevo-client plan FILE.xlsx",
    "Keep the names of sheets and columns. You may add your own, and put them in any order.",
    "An empty cell means the default. Money is in any one currency.",
    "Times are in the unit of their heading: (s), (min) or (h). A cell may have its own: 10 min.",
    'An id in double quotes, such as "a;b" or "none", is taken exactly as it stands.',
)
_ADVICE_FOR_GAPS = "Fill in the orange cells, save, and run: coevo-client plan FILE.xlsx"


def request_workbook(request: pb.SolveRequest, missing: Mapping[str, str] | None = None) -> bytes:
    """An .xlsx file from which `read_request` gives the same request.

    `missing` has a sentence for each empty field, by its path, that the user should fill in.
    Raises InvalidInput for the few invalid requests that a workbook cannot hold.
    """
    kind = request.WhichOneof("problem")
    if kind is None:
        raise invalid("MISSING", "problem", f"a request needs one of {', '.join(LAYOUTS)}")
    drafts = _drafts(request, kind)
    read_back, locations = _read_back(drafts)
    if (other := other_draft(request, read_back)).rows:
        drafts.append(other)
        read_back, locations = _read_back(drafts)
    if (lost := next(_differences(request, read_back, ""), None)) is not None:
        raise invalid("NOT_WRITABLE", lost, "a workbook cannot hold this; validate the request")
    to_fill = _mark_missing(drafts, locations, missing or {})
    return workbook([_guide(kind, drafts, to_fill), *drafts])


def _mark_missing(
    drafts: list[Draft], locations: Mapping[str, Location], missing: Mapping[str, str]
) -> list[list[Value | None]]:
    """Marks the cells of these fields, and returns a row of the guide for each."""
    by_name = {draft.name: draft for draft in drafts}
    rows: list[list[Value | None]] = []
    for path, sentence in missing.items():
        sheet, row, column, _ = locations[path]
        assert row is not None and column is not None
        by_name[sheet.name].missing.add((row - 2, column))
        rows.append([sheet.name, f"Cell {letters(column)}{row}", sentence])
    return rows


def _drafts(request: pb.SolveRequest, kind: str) -> list[Draft]:
    problem = type(getattr(request, kind))()
    problem.CopyFrom(getattr(request, kind))
    first, *layouts = LAYOUTS[kind]
    known = dict.fromkeys(ID_KINDS, Ids())
    for layout in LAYOUTS[kind]:
        if layout.defines:
            known[layout.defines] = Ids(each.id for _, each in entries(problem, layout))
    drafts = [_settings(request, kind), list_draft(problem, first, known)]
    move_to_columns(problem, drafts[-1])
    for layout in layouts:
        draft = list_draft(problem, layout, known)
        filled = {each.name for each in drafts if each.rows}
        if draft.rows or not layout.rare or layout.goes_with in filled:
            drafts.append(draft)
        if kind == "design" and layout.field == "instances":
            drafts.append(survey_draft(problem.survey, None, known["instance"]))
        elif kind == "coevolution" and layout.field == "generations":
            for number, generation in enumerate(problem.generations, 1):
                drafts.append(survey_draft(generation.survey, number, known["instance"]))
    for plan, sheets, about in (
        (request.options.start_plan, PLAN, "The plan to start from."),
        (request.options.kept_plan, KEPT_PLAN, "The first generations, which the search keeps."),
    ):
        if not plan.generations:
            continue
        decisions = list(decision_drafts(plan, sheets))
        if (hours := hours_draft(plan, sheets)).rows:
            decisions.append(hours)
        for draft in decisions:
            draft.about = f"{about} {draft.about}"
            drafts.append(draft)
    return drafts


def _settings(request: pb.SolveRequest, kind: str) -> Draft:
    heads = [
        Head(SETTING.heading, format=TEXT),
        Head(VALUE.heading, editable=True),
        Head("Meaning", format=TEXT),
    ]
    draft = Draft(SETTINGS, "Figures that hold for the whole problem, and how to search.", heads)
    draft.rows.append([PROBLEM, kind, _OBJECTIVES[kind]])
    for setting in settings_of(kind):
        field = conversion.describe(request.DESCRIPTOR, setting.path)
        value = conversion.get(request, setting.path)
        if setting.suits(kind) or conversion.holds_something(value, field):
            cell = conversion.to_cell(value, field, setting, {})
            draft.rows.append([setting.heading, cell, setting.explanation])
    draft.rows.append([VERSION, FORMAT_VERSION, "Of this workbook's layout. Leave it as it is."])
    return draft


def _guide(kind: str, drafts: list[Draft], to_fill: list[list[Value | None]]) -> Draft:
    heads = [Head(title, format=TEXT) for title in ("Sheet", "Column", "Meaning")]
    guide = Draft(GUIDE, "", heads, frozen=0, bold={0})
    guide.rows = [[kind.capitalize(), None, _OBJECTIVES[kind]]]
    guide.rows += [[None, None, each] for each in _ADVICE]
    if to_fill:
        guide.rows[1] = [None, None, _ADVICE_FOR_GAPS]
        guide.bold.add(len(guide.rows) + 1)
        guide.rows += [[], ["To fill in", None, "Missing when this workbook was made."], *to_fill]
    for draft in drafts:
        guide.bold.add(len(guide.rows) + 1)
        guide.rows += [[], [draft.name, None, draft.about]]
        # Of a run of like columns, one for each generation or instance, the first stands for all.
        for before, head, after in zip(
            [None, *draft.heads], draft.heads, [*draft.heads[1:], None], strict=False
        ):
            if head.help and not (before and before.help == head.help):
                more = ", \N{HORIZONTAL ELLIPSIS}" if after and after.help == head.help else ""
                guide.rows.append([None, head.title + more, head.help])
    return guide


def _read_back(drafts: list[Draft]) -> tuple[pb.SolveRequest, dict[str, Location]]:
    diagnostics = Diagnostics()
    request = read_book(Book([draft.as_sheet() for draft in drafts], diagnostics))
    if diagnostics.faults:
        for fault in diagnostics.faults:
            fault.code = "NOT_WRITABLE"
            fault.message += "; a workbook cannot hold this request as it is, so validate it"
        raise InvalidInput(diagnostics.faults)
    return request, diagnostics.locations


def _differences(one: Any, other: Any, path: str) -> Iterator[str]:
    if one == other:
        return
    for field in one.DESCRIPTOR.fields:
        own = f"{path}.{field.name}".lstrip(".")
        mine = conversion.get(one, field.name)
        theirs = conversion.get(other, field.name)
        if mine == theirs:
            continue
        if not field.message_type or conversion.is_map(field) or None in (mine, theirs):
            yield own
        elif not field.is_repeated:
            yield from _differences(mine, theirs, own)
        elif len(mine) != len(theirs):
            yield own
        else:
            for position, pair in enumerate(zip(mine, theirs, strict=True)):
                yield from _differences(*pair, f"{own}[{position}]")
