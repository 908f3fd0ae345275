"""What a task table says about stations: today's line, where a task may stand, and limits."""

import bisect
import re
from functools import partial

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import CellError, entry_path
from coevo_client.tables.cells.grid import Value, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id, plain_text
from coevo_client.tables.cells.picking import fill_groups, pick_column
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import mentions, pattern
from coevo_client.tables.options import ReadOptions, amount, as_flag
from coevo_client.tables.positions import LEFT, on_side
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.references import is_nothing
from coevo_client.wording import listing

SIDED = re.compile(r"^(?P<station>.*\d[a-z]?)(?P<joint>[ _./-]?)(?P<side>[LR])$")  # such as 10-L
_MOST_STATIONS = 10_000
_LABEL_AFTER_WORD = re.compile(r"[\s:#.-]*(?i:no\.? ?)?(\w*\d\w*|[A-Z]\b)")
_SPAN = re.compile(r"(\d{1,6})(?:\s*(?:-|\u2013|\.\.|~|to)\s*(\d{1,6}))?")


def fill_stations(table: Table, columns: TaskColumns) -> None:
    """A station may be named only once, in or above the first of its rows."""
    if (column := columns.one("station")) and fill_groups(table, column):
        table.diagnostics.note(f"An empty {column.text!r} was read as the station above it.")


def read_todays_line(
    table: Table, columns: TaskColumns, balance: pb.Balance, may_use_headings: bool
) -> dict[str, int]:
    """Returns the number of each station by its label."""
    if column := columns.one("station"):
        fill_stations(table, columns)
        texts = [table.read(row, column, plain_text) or "-" for row in table.rows]
    elif may_use_headings and (texts := _stations_in_headings(table)):
        table.diagnostics.note("Today's stations were read from the headings above their tasks.")
    else:
        return {}
    if on_side(balance.line, LEFT) and are_sided(texts):
        texts = [SIDED.sub(r"\g<station>", text) for text in texts]
        table.diagnostics.note("Labels that differ only in L and R were read as one station.")
    labels = {normalize_id(text): text for text in texts if normalize_id(text) not in NOTHING}
    at = {task.id: normalize_id(text) for task, text in zip(balance.tasks, texts, strict=True)}
    in_order = _line_order(
        list(labels), [(at.get(x), at[t.id]) for t in balance.tasks for x in t.after]
    )
    numbers = {label: number for number, label in enumerate(in_order, 1)}
    if in_order != list(labels):
        order = listing((labels[label] for label in in_order), 12)
        table.diagnostics.note(f"Today's stations were put in this order: {order}.")
    have_names = any(label != str(number) for label, number in numbers.items())
    # With positions, 0 stands for as many workers as a station's tasks need.
    centers = 0 if balance.line.positions else 1
    stations = [
        balance.existing_line.stations.add(
            centers=centers, name=labels[label] if have_names else ""
        )
        for label in in_order
    ]
    for row, task, text in zip(table.rows, balance.tasks, texts, strict=True):
        if number := numbers.get(normalize_id(text)):
            tasks = stations[number - 1].tasks
            path = f"balance.existing_line.stations[{number - 1}].tasks[{len(tasks)}]"
            table.mark(path, row, column)
            tasks.append(task.id)
    return numbers


def are_sided(labels: list[str]) -> bool:
    """Whether some labels are those of a station's left side, and others of a right side."""
    return {found["side"] for each in labels if (found := SIDED.match(each))} == {"L", "R"}


def _stations_in_headings(table: Table) -> list[str]:
    """Each task's station, where rows such as `Station 2: Wiring` head all tasks. Else empty."""
    heads: dict[int, str] = {}
    for row in table.below:
        text = shown(row.cells[min(row.cells)]).lstrip("-=*#[( ")
        word = pattern("station").match(text)
        label = word and _LABEL_AFTER_WORD.match(text, word.end())
        if label and not mentions(text, "total"):
            heads[row.number] = label[1]
    numbers = sorted(heads)
    if len(set(heads.values())) < 2 or numbers[0] > table.rows[0].number:
        return []
    return [heads[numbers[bisect.bisect(numbers, row.number) - 1]] for row in table.rows]


def _line_order(labels: list[str], links: list[tuple[str | None, str]]) -> list[str]:
    """The table's order or that of the labels' numbers, whichever fewer links run against.

    If the links do not tell, the numbers count where the labels differ in nothing else.
    """

    def backward(order: list[str]) -> int:
        place = {label: position for position, label in enumerate(order)}
        return sum(place[a] > place[b] for a, b in links if a in place and b in place)

    by_number = sorted(labels, key=natural_key)
    is_one_series = len({re.sub(r"[\d\W]+[a-z]?$", "", label) for label in labels}) == 1
    return min((by_number, labels) if is_one_series else (labels, by_number), key=backward)


def natural_key(label: str) -> list[tuple[float, str]]:
    """WS2 comes before WS10."""
    parts = re.findall(r"\d{1,9}(?:\.\d{1,9})?|[^\W\d]+", label)
    return [(float(part), "") if part[0].isdigit() else (0.0, part) for part in parts]


def read_allowed(
    table: Table, columns: TaskColumns, numbers: dict[str, int], balance: pb.Balance
) -> None:
    column = columns.one("allowed")
    for row, task in zip(table.rows, balance.tasks, strict=True) if column else ():
        if stations := table.read(row, column, partial(_stations, numbers)):
            table.mark(f"balance.line.allowed[{len(balance.line.allowed)}]", row, column)
            balance.line.allowed.add(task=task.id, stations=stations)


def _stations(numbers: dict[str, int], value: Value) -> list[int]:
    """`1, 3`, `2-4`, or the labels of today's stations."""
    text = plain_text(value).strip("[](){}")
    if normalize_id(text) in NOTHING or is_nothing(text):
        return []
    if isinstance(value, float) and normalize_id(text) not in numbers:
        text = text.replace(".", ",")  # With a decimal comma, a spreadsheet took 1,3 for a number.
    found: set[int] = set()
    for piece in filter(None, map(str.strip, re.split(r"[;,/|&\n\uff0c\u3001]|\band\b", text))):
        bare = re.sub(r"(?i)\b(st?|w)(?=\d)", "", pattern("station").sub("", piece))
        if normalize_id(piece) in numbers:
            found.add(numbers[normalize_id(piece)])
        elif _SPAN.sub("", bare).strip():
            raise CellError("NOT_A_NUMBER", f"{piece!r} is not a station; write 1, 3 or 2-4")
        else:
            for ends in _SPAN.findall(bare):
                first, last = (
                    numbers.get(normalize_id(end), int(end))
                    for end in (ends[0], ends[1] or ends[0])
                )
                if not first <= last <= _MOST_STATIONS:
                    raise CellError("BAD_VALUE", f"{piece!r} is not a range of stations")
                found.update(range(first, last + 1))
    return sorted(found)


def read_limits(
    table: Table, columns: TaskColumns, options: ReadOptions, balance: pb.Balance
) -> None:
    most = {
        pick_column(table, str(name), "--limit").column: amount(value, "--limit")
        for name, value in options.limits.items()
    }
    for position, column in enumerate(columns.all("limit")):
        stated = most.get(column.column)
        limit = balance.line.limits.add(
            id=column.name or column.text, max=_in_heading(column) if stated is None else stated
        )
        path = f"balance.line.limits[{position}]"
        table.mark(path, table.header, column)
        for row, task in zip(table.rows, balance.tasks, strict=True):
            if normalize_id(shown(row.cells.get(column.column, "-"))) not in NOTHING:
                limit.tasks[task.id] = table.read(row, column, table.numbers.plain) or 0.0
                table.mark(entry_path(f"{path}.tasks", task.id), row, column)


def _in_heading(column: Heading) -> float:
    """As in `Space (max 12)`."""
    if found := re.search(r"(?i)(?:\bmax\.?|<=|≤)[ :=]*(\d+(?:[.,]\d+)?)", column.text):
        return amount(found[1], "--column")
    name = column.text if column.name else str(column.column + 1)
    cause = f"the limit {column.text!r} needs its most: {as_flag('--limit', name, 'MAX')}"
    raise invalid("MISSING", "--column", cause)
