"""Which column of a plain task table is which: as the user says, or else as its heading does."""

import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import Heading, heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.picking import pick_column, pick_columns
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word, made_of
from coevo_client.tables.options import ReadOptions, flag_of
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.attributes import ATTRIBUTES
from coevo_client.tables.tasks.kinds import SHARE, time_kind
from coevo_client.tables.tasks.references import mentioned_in, words_in
from coevo_client.tables.tasks.roles import Label
from coevo_client.tables.tasks.units import holds_units, unit_in_column
from coevo_client.wording import listing

_ONE_COLUMN = (
    *("task", "name", "unit", "order", "station", "allowed", "stddev", "batch"),
    *("option", "take_rate", "option_group"),
)
_MANY_COLUMNS = (
    *("time", "observation", "quantity", "rating", "allowance", "model", "worker"),
    *("predecessors", "successors", "limit", "ignore"),
)
TASK_ROLES = (*_ONE_COLUMN, *_MANY_COLUMNS, *ATTRIBUTES)

Reading = dict[str, list[Heading]]  # some roles, each with its columns


class Undecided(Exception):
    """The user must name columns. `readings` are the likely choices, which are yet to be tried."""

    def __init__(self, cause: str, readings: list[Reading], column: Heading | None = None) -> None:
        super().__init__(cause)
        self.readings = readings
        self.column = column


@dataclass
class TaskColumns:
    """For each role that is settled, its columns. A role may be settled to have none."""

    by_role: Reading = field(default_factory=dict)
    possible_times: list[Heading] = field(default_factory=list)  # until the times are settled

    def all(self, *names: str) -> list[Heading]:
        """The columns of these roles."""
        return [column for role in names for column in self.by_role.get(role, ())]

    def one(self, role: str) -> Heading | None:
        """The role's first column, if any."""
        return next(iter(self.all(role)), None)

    def times(self) -> list[Heading]:
        return self.all("time", "observation", "model", "worker") or self.possible_times

    def links(self) -> list[Heading]:
        return self.all("predecessors", "successors")

    def free(self, table: Table) -> list[Heading]:
        """The columns that have no role yet."""
        taken = {column.column for column in self.all(*self.by_role)}
        return [each for each in table.headings if each.column not in taken]


def constant(percentage: str, position: int) -> Heading:
    """A percentage for all rows, in place of a column. Its negative index is that of no cell."""
    return Heading(-1 - position, percentage, percentage, "", "", ())


def take_named(table: Table, options: ReadOptions, columns: TaskColumns) -> None:
    """Gives their roles to the columns that --column and --limit name."""
    for role, names in options.named_columns().items():
        if (role := role.lower()) not in TASK_ROLES:
            cause = f"{role!r} is no role; the roles are {listing(TASK_ROLES, 40)}"
            raise invalid("BAD_VALUE", "--column", cause, role)
        parts = [part.strip() for name in names for part in str(name).split("+")]
        if role in ("rating", "allowance") and parts and all(map(SHARE.fullmatch, parts)):
            columns.by_role[role] = [constant(part, i) for i, part in enumerate(parts)]
            continue
        picked = columns.by_role[role] = pick_columns(table, names, "--column")
        if (role in _ONE_COLUMN and len(picked) > 1) or len(set(picked)) < len(picked):
            raise invalid("BAD_VALUE", "--column", f"gives the role {role} once too often")
    for name in options.limits:
        if (column := pick_column(table, str(name), "--limit")) not in columns.all("limit"):
            columns.by_role.setdefault("limit", []).append(column)
    if columns.all("order") and options.in_order:
        raise invalid("CONFLICTING_FIELDS", "--in-order", "cannot be given with --column order")
    if columns.all("worker") and not options.skills:
        raise invalid("MISSING", "--column", "the role worker needs --skills")
    for role, attribute in ATTRIBUTES.items():
        if columns.all(role) and attribute.needs and not options.given(*attribute.needs):
            flags = " or ".join(map(flag_of, attribute.needs))
            raise invalid("MISSING", "--column", f"the role {role} needs {flags}")


def find_links(table: Table, columns: TaskColumns) -> None:
    """Finds the columns of predecessors and of successors."""
    for role, test in (
        ("predecessors", roles.is_predecessors),
        ("successors", roles.is_successors),
    ):
        if role not in columns.by_role:
            found = [each for each in columns.free(table) if test(each)]
            columns.by_role[role] = [each for each in found if not _counts(table, each, found)]


def _counts(table: Table, column: Heading, others: list[Heading]) -> bool:
    """Whether the column only says how many tasks another column lists."""

    def agrees(other: Heading) -> bool:
        lists = (set(words_in(row.cells.get(other.column, ""))) - NOTHING for row in table.rows)
        stated = (shown(row.cells.get(column.column, "0")) for row in table.rows)
        return all(text == str(len(each)) for text, each in zip(stated, lists, strict=True))

    return len(table.rows) > 3 and any(agrees(other) for other in others if other is not column)


def find_labels(table: Table, columns: TaskColumns, in_arcs: set[str], guess: bool) -> None:
    """Of the columns that could name a task, the id is the one that the links refer to.

    With `guess`, a table without such a heading takes its first column that looks like names.
    """
    # A sequence may be both the order and the id.
    kinds = {each: roles.label_kind(each) for each in columns.free(table) + columns.all("order")}
    candidates = [each for kind in Label for each in kinds if kinds[each] is kind]
    mentioned = (mentioned_in(table, columns.links()) | in_arcs) - NOTHING

    @cache
    def fit(column: Heading) -> tuple[int, bool, bool]:
        values = table.values(column)
        ids = {normalize_id(shown(value)) for value in values}
        most = 2 * len(ids) > len(table.rows)
        return len(mentioned & ids), most and len(ids) == len(values), most

    if "task" not in columns.by_role:
        for key in ("task", "id"):
            table.find([key], among=candidates)  # a doubled heading is a fault
        choices = candidates or columns.all("name")
        unknown = [x for x in columns.free(table) if not time_kind(x) and not roles.is_station(x)]
        if mentioned and not any(2 * fit(each)[0] > len(mentioned) for each in choices):
            referred = [x for x in unknown if 2 * fit(x)[0] > len(mentioned) and fit(x)[1]]
            choices = referred or choices
        if guess and not choices:
            choices = [each for each in unknown if _may_name_tasks(table, each)][:1]
        columns.by_role["task"] = [max(choices, key=fit)] if choices else []
    if "name" not in columns.by_role:
        others = [each for each in candidates if each not in columns.all("task")]
        names = [
            each for kind in (Label.NAME, Label.TASK) for each in others if kinds[each] is kind
        ]
        columns.by_role["name"] = names[:1]


def _may_name_tasks(table: Table, column: Heading) -> bool:
    """Texts that change from nearly each row to the next, or a count in the first column."""
    texts = list(map(shown, table.values(column)))
    if table.holds_numbers(column):
        counts = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
        rises = len(counts) == len(texts) and counts == sorted(set(counts))
        return rises and column is table.headings[0] and not roles.says_time(column)
    changes = sum(a != b for a, b in itertools.pairwise(texts))
    return changes >= 0.8 * (len(table.rows) - 1) and 2 * len(set(texts)) >= len(texts)


def find_extras(table: Table, columns: TaskColumns, options: ReadOptions) -> None:
    """The columns that a table can do without."""

    def settle(role: str, test: Callable[[Heading], bool]) -> None:
        if role not in columns.by_role:
            found = [each for each in columns.free(table) if test(each) and table.values(each)]
            for other in found[1:]:
                table.refuse_duplicate(found[0], other)
            columns.by_role[role] = found[:1]

    def texts(column: Heading) -> Iterable[str]:
        return map(shown, table.values(column))

    def is_todays_line(column: Heading) -> bool:
        """Labels without numbers that come and go may be kinds of machine, which have no order."""
        if options.max_moves is not None:
            return roles.is_station(column if column.key else heading(column.text))
        runs = [label for label, _ in itertools.groupby(texts(column))]
        in_blocks = 1 < len(runs) == len(set(runs))
        are_numbered = all(re.search(r"\d", label) for label in runs)
        return roles.is_station(column) and (in_blocks or are_numbered)

    settle("unit", lambda each: is_word(each.key, "unit") and any(map(unit_in_column, texts(each))))
    settle("allowed", roles.is_allowed)
    stations = [each for each in columns.free(table) if not options.skills and is_todays_line(each)]
    # Of "Station" and "Station no.", only --max-moves needs to know which is today's line.
    settle("station", lambda each: each in stations[: None if options.max_moves is not None else 1])
    if options.on_time is not None:
        settle("stddev", roles.is_deviation)
    settle("take_rate", lambda each: made_of(each.key, "take_rate", "option"))
    if columns.all("take_rate"):
        settle("option_group", lambda each: made_of(each.key, "option_group", "option"))
        settle("option", lambda each: made_of(each.key, "option", "id name number"))
    for role, attribute in ATTRIBUTES.items() if not options.skills else ():
        free = ((each, set(texts(each)) - NOTHING) for each in columns.free(table))
        found = [each for each, own in free if own and attribute.fits(each, own)]
        if not attribute.needs:
            columns.by_role.setdefault(role, found)
        elif options.given(*attribute.needs):
            settle(role, found.__contains__)
        elif found and role not in columns.by_role:
            flag = flag_of(attribute.needs[0])
            table.diagnostics.note(f"{found[0].text!r} gets the role {role} only with {flag}.")


def find_unit_beside_time(table: Table, columns: TaskColumns) -> None:
    """ERP systems put each time's unit in the next column, under headings of their own."""
    times = columns.all("time")
    for column in columns.free(table) if len(times) == 1 and not columns.all("unit") else ():
        if column.column == times[0].column + 1 and holds_units(table, column):
            columns.by_role["unit"] = [column]
