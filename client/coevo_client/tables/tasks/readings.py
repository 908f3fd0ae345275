"""The ways in which a table's numbers give its times. Of several, the user must pick one."""

import dataclasses
import enum
import itertools
import math
from collections.abc import Sequence

from coevo_client.tables.cells.grid import Row
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.quantities import are_flags
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word, made_of, mentions, pattern
from coevo_client.tables.options import as_flag
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.columns import Reading, TaskColumns, Undecided
from coevo_client.tables.tasks.kinds import (
    MAY_BE_MODELS,
    NO_TIMES,
    Kind,
    is_model_name,
    suggested_kinds,
    time_kind,
)
from coevo_client.tables.tasks.relations import (
    TELLING_ROWS,
    Series,
    are_alike,
    as_factor,
    related,
    subtract_watch_readings,
)
from coevo_client.tables.tasks.rows import is_mark, numbers_in, ratio_in
from coevo_client.tables.tasks.unexplained import possible_roles, stated_factors, with_each_role
from coevo_client.wording import listing

_FACTOR_ROLES = {
    Kind.FREQUENCY: "quantity",
    Kind.QUANTITY: "quantity",
    Kind.BATCH: "batch",
    Kind.RATING: "rating",
    Kind.ALLOWANCE: "allowance",
}
_MOST_MODEL_RATIO = 5  # of two models' work. A setup time and a run time are further apart.


class _Applies(enum.Enum):
    """Whether a time is yet to be multiplied or divided by a factor."""

    YES = enum.auto()
    NO = enum.auto()
    PERHAPS = enum.auto()


def find_figures(table: Table, columns: TaskColumns, has_shares: bool) -> dict[Heading, Kind]:
    """The columns of numbers with their suggested kinds. Sets the times that rows are told by."""
    free = [each for each in columns.free(table) if roles.label_kind(each) is None]
    kinds = suggested_kinds(sorted({*free, *columns.times()}, key=lambda each: each.column))
    for column, kind in list(kinds.items()):
        values = table.values(column)
        are_marks = all(map(is_mark, values))
        if kind in MAY_BE_MODELS and (
            has_shares or (values and are_marks and is_model_name(column))
        ):
            kinds[column] = Kind.MODEL
        # A bad cell under a heading of times is a fault, and no reason to pass the column over.
        is_time = (kind <= Kind.OBSERVED and bool(values)) or column in columns.times()
        is_model = kinds[column] is Kind.MODEL and (are_marks or table.has_numbers(column))
        has_ratios = kind in (Kind.FREQUENCY, Kind.QUANTITY) and any(map(ratio_in, values))
        if not (is_time or is_model or has_ratios or table.holds_numbers(column)):
            del kinds[column]
    empty = [each for each in free if time_kind(each) and not table.values(each)][:1]
    if empty and not any(kind <= Kind.UNKNOWN for kind in kinds.values()):
        kinds[empty[0]] = Kind.PLAIN
    # A total may be a running one, whose rows add up to nothing.
    ranked = sorted(kinds, key=lambda each: (kinds[each] is Kind.TOTAL, kinds[each]))
    best = min(kinds.values(), default=Kind.OTHER)
    last = Kind.PART if best <= Kind.MODEL else Kind.UNKNOWN if best <= Kind.UNKNOWN else Kind.OTHER
    columns.possible_times = [each for each in ranked if kinds[each] <= last]
    return kinds


def settle_times(
    table: Table,
    columns: TaskColumns,
    kinds: dict[Heading, Kind],
    totals: list[Row],
    needs_deviation: bool,
) -> None:
    """Gives their roles to the times and their factors, and accounts for the other numbers."""
    observations = [each for each, kind in kinds.items() if kind is Kind.OBSERVATION]
    subtract_watch_readings(table, columns.all("observation") or observations)
    every = related(table, kinds)
    named = columns.all("time", "model", "observation")
    rest = [each for each in every if not each.account and each.column not in named]
    rest = [each for each in rest if each.kind <= Kind.MODEL or any(each.values)]
    stated = stated_factors(table, len(every[0].values)) if every else []
    in_columns = {each.kind for each in every}
    rest += [
        x
        for x in stated
        if x.kind not in in_columns and _FACTOR_ROLES[x.kind] not in columns.by_role
    ]
    if named:
        # A base quantity is always that of the time beside it.
        batches = [each for each in rest if is_word(each.column.key, "batch")]
        columns.by_role.setdefault("batch", _columns(batches[:1]))
    else:
        readings = _Readings(table, rest, totals).find()
        doubts = _doubts(readings, every, rest)
        # A table that totals its times without the head counts says what it takes for the work.
        if any(any(numbers_in(table, x, totals)) for x in columns.times()):
            doubts = {x: own for x, own in doubts.items() if not mentions(x.column.text, "crew")}
        if doubts:
            readings[:1] = with_each_role(readings[0], doubts)
            cause = f"nothing explains {listing(map(str, doubts))}, which may change the work"
            if any(mentions(each.column.text, "crew") for each in doubts):
                cause += ". If these people do a task together, give --crew N"
            raise Undecided(cause, readings, next(iter(doubts)).column)
        if len(readings) > 1:
            rival = [x for x in itertools.chain(*readings[-1].values()) if x.column >= 0][-1]
            raise Undecided("can be read in ways that give different work", readings, rival)
        columns.by_role = readings[0] | columns.by_role
    if needs_deviation and not columns.all("stddev"):
        columns.by_role["stddev"] = _columns([x for x in every if x.kind is Kind.DEVIATION][:1])
    used = {each.column for each in columns.all(*columns.by_role)}
    accounts: dict[str, list[Series]] = {}
    for each in every:
        if each.account and each.column.column not in used:
            accounts.setdefault(each.account, []).append(each)
            columns.by_role.setdefault("ignore", []).append(each.column)
    for account, group in accounts.items():
        table.diagnostics.note(f"Not read: {listing(map(str, group), 40)} ({account}).")
    _tell_of_factors(table, columns, every, rest, bool(named))


def _tell_of_factors(
    table: Table, columns: TaskColumns, every: list[Series], rest: list[Series], named: bool
) -> None:
    """Of the percentages that were applied to all rows, and of the figures left unused."""
    for name in ("rating", "allowance"):
        for column in (each for each in columns.all(name) if each.column < 0):
            table.diagnostics.note(f"The {name} of {column.text} was applied to every task.")
    if doubts := _doubts([columns.by_role], every, rest):
        table.diagnostics.warn(
            f"Not read: {listing(map(str, doubts))}. If that changes the work, give it a role "
            "with --column; if not, the role ignore."
        )
    for each in rest:
        role = _FACTOR_ROLES.get(each.kind)
        if role and role not in columns.by_role and set(each.values) - {0, 1}:
            flag = as_flag("--column", role, each.column.text)
            is_usual = each.kind in (Kind.RATING, Kind.ALLOWANCE) and not named
            tell = table.diagnostics.note if is_usual else table.diagnostics.warn
            tell(f"The times are taken to include {each}. If not, give {flag}.")


def _doubts(
    readings: list[Reading], every: list[Series], rest: list[Series]
) -> dict[Series, list[str]]:
    """The open columns that no reading uses, each with the roles that it may have."""
    first = [x for role in ("time", "observation", "model") for x in readings[0].get(role, ())]
    time = next((each for each in every if each.column in first), None)
    used = {x.column for reading in readings for own in reading.values() for x in own}
    roles = {x: possible_roles(x, time) for x in rest if time and x.column.column not in used}
    return {each: own for each, own in roles.items() if own}


class _Readings:
    """Chooses among the columns that no relation accounts for."""

    def __init__(self, table: Table, columns: list[Series], totals: list[Row]) -> None:
        self._table = table
        self._columns = columns
        self._totals = totals

    def find(self) -> list[Reading]:
        """Raises Undecided if no column is likely enough to be read without being named."""
        times = sorted(self._of(*(x for x in Kind if x <= Kind.OBSERVED)), key=lambda x: x.kind)
        models = self._of(Kind.MODEL)
        if len(models) > 1 and (not times or times[0].kind is Kind.TOTAL):
            return [{"model": _columns(models)}]
        if exclusive := self._one_in_each_row():
            return [{"time": _columns(exclusive)}]
        return self._with_whole_time(times) if times else self._without_whole_time()

    def _of(self, *kinds: Kind) -> list[Series]:
        return [each for each in self._columns if each.kind in kinds]

    def _one_in_each_row(self) -> list[Series]:
        """A column for each station, or for each category of work."""
        full = [each for each in self._columns if all(each.values)]
        sparse = [x for x in self._columns if x not in full and x.kind not in _FACTOR_ROLES]
        for group in ([each for each in sparse if each.kind <= Kind.UNKNOWN], sparse):
            counts = [sum(map(bool, row)) for row in zip(*(x.values for x in group), strict=True)]
            if len(group) > 1 and set(counts) == {1} and len(counts) > 2:
                is_model = any(x.kind is Kind.MODEL for x in group)
                return [] if is_model or any(x.kind <= Kind.PART for x in full) else group
        return []

    def _with_whole_time(self, times: list[Series]) -> list[Reading]:
        best = times[0]
        rivals = [x for x in times if x.kind is best.kind or Kind.TOTAL in (x.kind, best.kind)]
        named = self._of(Kind.MODEL, Kind.NAMED_TIME)
        models = [each for each in named if each.kind is Kind.MODEL]
        is_finished = best.kind in (Kind.STANDARD, Kind.TOTAL)
        if not is_finished:
            models += [x for x in named if x not in models and _names_its_time(x.column)]
        if len(rivals) > 1:
            return [reading for each in rivals for reading in self._factored(each)]
        if len(models) > 1:
            if are_flags(value for x in models for value in self._table.values(x.column)):
                cause = "the models hold only 1 and 0, which may be marks or times; write x"
                self._table.fault(self._table.header, models[0].column, "AMBIGUOUS", cause)
            return [each | {"model": _columns(models)} for each in self._factored(best)]
        readings = self._factored(best)
        parts = [x for x in self._of(Kind.PART) if not _is_within(x, best)]
        if models and best.kind is Kind.PLAIN:
            readings.append({"model": _columns([best, *models])})
        parts += [each for each in named if each not in models]
        # A cure time beside the task's own is seldom work.
        is_waiting = all(
            x.kind is Kind.NAMED_TIME and mentions(x.column.text, "unattended") for x in parts
        )
        is_whole = is_waiting and made_of(best.column.key, "time", "task observed normal")
        if parts and not is_finished and not is_whole:
            readings.append(readings[-1] | {"time": _columns([best, *parts])})
        elif parts:
            added = "+".join(each.column.text for each in (best, *parts))
            self._table.diagnostics.warn(
                f"The times are those of {best} alone. To add {listing(map(str, parts))}, "
                f"give {as_flag('--column', 'time', added)}."
            )
        if best.kind is Kind.OBSERVED and len(observations := self._of(Kind.OBSERVATION)) > 1:
            readings.append({"observation": _columns(observations)})
        return readings

    def _without_whole_time(self) -> list[Reading]:
        observations = self._of(Kind.OBSERVATION)
        parts = self._of(Kind.PART)
        timed = self._of(Kind.MODEL, Kind.NAMED_TIME)
        names = timed if len(timed) > 1 else self._of(*MAY_BE_MODELS)
        if len(observations) > 1:
            # The readings of a watch that is never stopped rise from each row to the next.
            rise = all(x.values == sorted(x.values) for x in observations)
            readings = self._factored(*observations)
            if rise:
                cause = (
                    "has observations that rise from row to row. If they are readings of a "
                    "running watch, replace them by their differences"
                )
                raise Undecided(cause, readings if are_alike(observations) else [])
            if are_alike(observations) and not parts:
                return readings
            readings.append({"time": _columns(observations + parts)})
            raise Undecided("has no standard time, and its observations differ widely", readings)
        if len(timed + parts) == 1 and roles.says_time((timed + parts)[0].column):
            return self._factored(*timed, *parts)
        if parts or observations:
            every = self._of(Kind.NAMED_TIME, Kind.PART, Kind.OBSERVATION)
            attended = [each for each in every if not mentions(each.column.text, "unattended")]
            readings = [
                reading | {"time": _columns(group)}
                for group in filter(None, (attended, every))
                for reading in self._factored(group[0])
            ]
            raise Undecided("has no standard time, but only parts of a time", readings)
        if len(names) > 1 and self._table.header.number and self._may_be_models(names):
            self._table.diagnostics.warn(
                f"{listing(map(str, names))} were taken for product models. If they are not, name "
                "the time with --column time=HEADING, or its parts with --column time=A+B."
            )
            return [{"model": _columns(names)}]
        readings = [{"time": [each.column]} for each in names or self._of(Kind.RATE)]
        if len(timed) > 1:
            readings = [{"model": _columns(timed)}, {"time": _columns(timed)}, *readings]
        raise Undecided("has no column of task times", readings)

    def _may_be_models(self, names: list[Series]) -> bool:
        if any(is_model_name(each.column) for each in names):
            return True
        if len({each.kind is Kind.UNKNOWN for each in names}) > 1:
            return False
        if len(self._table.rows) < TELLING_ROWS:
            works = [sum(each.values) for each in names]
            return max(works) <= _MOST_MODEL_RATIO * min(works)
        return all(any(are_alike((x, y)) for y in names if y is not x) for x in names)

    def _factored(self, *sources: Series) -> list[Reading]:
        """The time with the factors that are sure to apply, and then with those that may."""
        time = sources[0]
        kind = Kind.OBSERVED if time.kind is Kind.OBSERVATION else time.kind
        sure: Reading = {"observation" if len(sources) > 1 else "time": _columns(sources)}
        possible: Reading = {}
        for factor in self._of(*_FACTOR_ROLES):
            role = _FACTOR_ROLES[factor.kind]
            applies = self._applies(factor, time, kind)
            if set(factor.values) - {0, 1} and applies is not _Applies.NO:
                reading = sure if applies is _Applies.YES else possible
                reading.setdefault(role, []).append(factor.column)
        readings = [sure, sure | possible] if possible else [sure]
        counts = possible.get("quantity", [])[:1]
        if counts and mentions(time.column.text, "run"):
            readings.append(sure | {"batch": counts})  # `Pieces` beside `Cycle time`
        return readings

    def _applies(self, factor: Series, time: Series, kind: Kind) -> _Applies:
        if factor.kind in (Kind.RATING, Kind.ALLOWANCE):
            return _percentage_applies(factor, kind)
        if factor.kind is Kind.BATCH:
            return _batch_applies(factor, time, kind)
        if self._total_includes(factor, time):
            return _Applies.YES
        return _count_applies(factor, time, kind)

    def _total_includes(self, count: Series, time: Series) -> bool:
        work = sum(t * (q or 1) for t, q in zip(time.values, count.values, strict=True))
        stated = (
            x for each in self._columns for x in numbers_in(self._table, each.column, self._totals)
        )
        return any(total and math.isclose(total, work, rel_tol=1e-3) for total in stated)


def _percentage_applies(factor: Series, kind: Kind) -> _Applies:
    """A standard time includes the rating and the allowances, and a normal time the rating."""
    if kind is Kind.STANDARD or (kind is Kind.NORMAL and factor.kind is Kind.RATING):
        return _Applies.NO
    is_usual = all(0.5 <= as_factor(factor.kind, x) < 2 for x in factor.values)
    if is_usual and not factor.is_doubted and kind in (Kind.NORMAL, Kind.OBSERVED):
        return _Applies.YES
    return _Applies.PERHAPS


def _batch_applies(batch: Series, time: Series, kind: Kind) -> _Applies:
    """A base quantity always divides the time. A lot size may only be that of an order."""
    if is_word(batch.column.key, "batch") or mentions(time.column.text, "lot"):
        return _Applies.YES
    is_for_one = kind is Kind.STANDARD or mentions(time.column.text, "each")
    if is_word(batch.column.key, "lot_size"):
        return _Applies.NO if is_for_one or len(set(batch.values)) == 1 else _Applies.PERHAPS
    return _Applies.PERHAPS if is_for_one else _Applies.YES


def _count_applies(count: Series, time: Series, kind: Kind) -> _Applies:
    """A count of repeats is 1 somewhere. One that never is may be the size of an order."""
    if kind is Kind.TOTAL:
        return _Applies.NO
    if min(count.values) > 1:
        return _Applies.NO if kind is Kind.STANDARD else _Applies.PERHAPS
    is_frequency = count.kind is Kind.FREQUENCY and kind is not Kind.STANDARD
    return _Applies.YES if is_frequency or mentions(time.column.text, "each") else _Applies.PERHAPS


def _columns(series: Sequence[Series]) -> list[Heading]:
    return [each.column for each in series]


def _names_its_time(column: Heading) -> bool:
    """`Time van` and `Deluxe (s)` may be a model's time, but `Cure time` is none."""
    return is_model_name(column) or bool(pattern("time").match(roles.words_of(column)))


def _is_within(part: Series, time: Series) -> bool:
    """Value-added time is a share of the time beside it, and no addition to it."""
    scale = part.in_units_of(time)
    fits = all(own * scale <= whole for own, whole in zip(part.values, time.values, strict=True))
    return fits and mentions(part.column.text, "value_added", "not_value_added")


def find_workers(table: Table, columns: TaskColumns) -> None:
    """A worker may be called Max or Sam, so only headings that are sure to be none are left out."""

    def is_worker(column: Heading) -> bool:
        if roles.label_kind(column) is not None or not table.has_numbers(column):
            return False
        if column.text.istitle() and column.text.isalpha() and len(column.text) == 3:
            return column.key not in ("avg", "qty", "sum")
        return not time_kind(column) and not is_word(column.key, "normal", "observed", *NO_TIMES)

    workers = columns.by_role.get("worker", list(filter(is_worker, columns.free(table))))
    # Sam and Ann S. are names: a worker's unit must stand in brackets.
    columns.by_role["worker"] = [
        dataclasses.replace(each, name="", key="", unit=each.unit if "(" in each.text else "")
        for each in workers
    ]
    if columns.all("time", "model"):
        table.fault(table.header, None, "CONFLICT", "with --skills, each worker has the times")
    elif not workers:
        table.fault(table.header, None, "MISSING_COLUMN", "has no column of a worker's times")
