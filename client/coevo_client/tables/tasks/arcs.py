"""Precedence that stands apart from the tasks: on another sheet, or below or beside the table."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

from coevo_client.tables.cells.diagnostics import Diagnostics
from coevo_client.tables.cells.grid import Row, Sheet, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.picking import unnamed_column
from coevo_client.tables.cells.table import Table, best_header, headings_of
from coevo_client.tables.cells.vocabulary import made_of, mentions
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.kinds import time_kind
from coevo_client.tables.tasks.references import mentioned_in
from coevo_client.wording import listing

_MARKS = ("1", "x", "true", "yes", "✓")


@dataclass
class Arcs:
    """In each row, the tasks under `earlier` precede those under `later`."""

    table: Table
    earlier: list[Heading]
    later: list[Heading]

    def mentioned(self) -> set[str]:
        return mentioned_in(self.table, self.earlier + self.later)


def take_from_task_sheet(table: Table) -> list[Arcs]:
    """Columns From and To beside the tasks, or a second table below them."""
    if ends := _from_and_to(table.headings):
        beside = Arcs(Table(table.sheet, len(table.above), Diagnostics()), *ends)
        beside.table.diagnostics = table.diagnostics
        return [beside]
    for position, row in enumerate(table.rows):
        is_header = len(row.cells) == 2 and not any(map(_is_digits, row.cells.values()))
        if is_header and (ends := _ends(headings_of(row))):
            below = dataclasses.replace(table.sheet, rows=table.rows[position:])
            del table.rows[position:]
            return [Arcs(Table(below, 0, table.diagnostics), *ends)]
    return []


def on_other_sheets(sheets: list[Sheet], own: Sheet, diagnostics: Diagnostics) -> list[Arcs]:
    """Of several sheets of arcs, only one that is named after the tasks' sheet is sure."""
    found = []
    for sheet in sheets:
        score, position = best_header(sheet, lambda headings: bool(_ends(headings)))
        if sheet.name != own.name and score:
            headings = headings_of(sheet.rows[position])
            has_times = any(map(time_kind, headings))
            if (ends := _ends(headings)) and not has_times:
                found.append(Arcs(Table(sheet, position, diagnostics), *ends))
    named = [each for each in found if own.name.casefold() in each.table.sheet.name.casefold()]
    return named or [each for each in found if not each.table.sheet.hidden] or found


def without_headings(sheet: Sheet, ids: list[str], diagnostics: Diagnostics) -> Arcs | None:
    """Pairs or a matrix of tasks. Their direction is that in which the tasks are listed."""
    places = {normalize_id(id_): place for place, id_ in enumerate(ids)}
    pairs = list(_matrix(sheet, places)) or _pairs(sheet, places)
    if not pairs:
        if sheet.rows and mentions(sheet.name, "predecessors", "successors"):
            diagnostics.warn(
                f"{sheet.place()} may hold precedence, but was not understood. It needs the "
                'columns "From" and "To".'
            )
        return None
    forward = {places[normalize_id(shown(a))] < places[normalize_id(shown(b))] for _, a, b in pairs}
    if len(forward) > 1:
        cause = 'seems to hold precedence, but not which task is first; head it "From" and "To"'
        diagnostics.fault("AMBIGUOUS", sheet.place(), cause)
    rows = [Row(0, {}), *(Row(number, {0: a, 1: b}) for number, a, b in pairs)]
    ends = [unnamed_column(0)], [unnamed_column(1)]
    table = Table(dataclasses.replace(sheet, rows=rows), 0, diagnostics)
    return Arcs(table, *(ends if True in forward else ends[::-1]))


def about_these_tasks(found: list[Arcs], ids: list[str], diagnostics: Diagnostics) -> list[Arcs]:
    """From and To may also be places or dates."""
    known = set(map(normalize_id, ids))

    def fits(arcs: Arcs) -> bool:
        ends = (mentioned_in(arcs.table, side) - NOTHING for side in (arcs.earlier, arcs.later))
        return all(known & each for each in ends)

    fitting = list(filter(fits, found))
    if len(fitting) > 1:
        names = listing(each.table.sheet.name for each in fitting)
        cause = f"the sheets {names} each hold precedence; hide those that do not count"
        diagnostics.fault("AMBIGUOUS", fitting[0].table.sheet.file, cause)
    return fitting[:1]


def _is_digits(value: object) -> bool:
    return not isinstance(value, str) or value[-1].isdigit()


def _from_and_to(headings: list[Heading]) -> tuple[list[Heading], list[Heading]] | None:
    earlier, later = (
        [each for each in headings if made_of(each.key, kind, "task id number")]
        for kind in ("from", "to")
    )
    return (earlier, later) if len(earlier) == len(later) == 1 and earlier != later else None


def _ends(headings: list[Heading]) -> tuple[list[Heading], list[Heading]] | None:
    earlier = list(filter(roles.is_predecessors, headings))
    later = list(filter(roles.is_successors, headings))
    kinds = {each: kind for each in headings if (kind := roles.label_kind(each)) is not None}
    tasks = sorted(kinds, key=kinds.__getitem__)[:1]
    if earlier and later and not (tasks and kinds[tasks[0]] <= roles.Label.TASK):
        return earlier, later
    if tasks and (earlier or later) and not _from_and_to(headings):
        return (earlier, tasks) if earlier else (tasks, later)
    return _from_and_to(headings)


def _matrix(sheet: Sheet, places: dict[str, int]) -> Iterator[tuple[int, str, str]]:
    def tasks_in(row: Row) -> dict[int, str]:
        return {c: shown(v) for c, v in row.cells.items() if normalize_id(shown(v)) in places}

    least = max(3, len(places) - 1)
    headers = (
        i for i, row in enumerate(sheet.rows[:10]) if len({*tasks_in(row).values()}) >= least
    )
    if (position := next(headers, None)) is None:
        return
    across = tasks_in(sheet.rows[position])
    for row in sheet.rows[position + 1 :]:
        own = [task for column, task in tasks_in(row).items() if column not in across]
        for column, other in across.items() if own else ():
            if shown(row.cells.get(column)).casefold() in _MARKS and other != own[0]:
                yield row.number, own[0], other


def _pairs(sheet: Sheet, places: dict[str, int]) -> list[tuple[int, str, str]]:
    """Every row but a title and a header is two tasks. A list of times has each task once."""
    pairs = []
    for row in sheet.rows:
        texts = [shown(value) for value in row.cells.values()]
        if len(texts) == 2 and all(normalize_id(text) in places for text in texts):
            pairs.append((row.number, texts[0], texts[1]))
    is_named = mentions(sheet.name, "predecessors", "successors", "list")
    is_list = len({first for _, first, _ in pairs}) == len(places)
    enough = is_named or (len(pairs) > 2 and not is_list)
    return pairs if enough and len(pairs) >= len(sheet.rows) - 2 else []
