"""Which columns hold times: one for the task, or one for each model."""

import math
import re

from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import SECONDS_IN, Heading, key_of
from coevo_client.tables.cells.quantities import Numbers, are_flags
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word, pattern
from coevo_client.tables.options import as_flag
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.numeric_columns import (
    NumericColumns,
    classify_numeric,
    is_other_quantity,
    is_time_component,
    model_id,
)
from coevo_client.tables.tasks.roles import TimeKind, says_model, says_time, time_kind, words_of
from coevo_client.wording import listing

_NO_TIMES = "has no column of task times"
_SAMPLE_ROWS = 200


def find_times(table: Table, columns: TaskColumns, has_share_row: bool) -> None:
    """Finds the columns of the roles time and model."""
    if "time" in columns.by_role or "model" in columns.by_role:
        if not columns.times():
            table.fault(table.header, None, "MISSING_COLUMN", _NO_TIMES)
        return
    free = [each for each in columns.free(table) if roles.label_kind(each) is None]
    free = [each for each in free if not _is_minimum(each, free)]
    if repeated := _same_times_in_larger_unit(table, free):
        free.remove(repeated)
    numeric = [each for each in free if table.holds_numbers(each) or _awaits_times(each)]
    kinds = _task_times(table, free, numeric)
    figures = classify_numeric(
        [each for each in numeric if each not in kinds], has_share_row and not kinds
    )
    if total := _time_by_frequency(table, kinds, numeric):
        kinds = {total: TimeKind.TOTAL}
    best = min(kinds.values(), default=None)
    lacks_rating = best is TimeKind.LESSER and figures.observations
    if best is None or lacks_rating or (best is TimeKind.TOTAL and len(figures.sure_models) > 1):
        _take_figures(table, columns, figures)
    else:
        time, *duplicates = (each for each, kind in kinds.items() if kind is best)
        for twin in duplicates:
            table.refuse_duplicate(time, twin)
        _take_time(table, columns, time, figures)
    columns.models_are_sure = set(columns.all("model")) <= set(figures.sure_models)


def _take_time(table: Table, columns: TaskColumns, time: Heading, figures: NumericColumns) -> None:
    """Beside a task's own time, `Time van` may be a model's, but `Cure time` is none."""
    models = [
        each
        for each in figures.timed_models
        if each in figures.sure_models
        or is_word(key_of(model_id(each)), "model_name")
        or not pattern("time").search(words_of(each), 1)
    ]
    if time_kind(time) not in (TimeKind.PLAIN, TimeKind.LESSER) or _is_sum(table, time, models):
        models = figures.sure_models
    columns.by_role |= {"time": [time], "model": models if len(models) > 1 else []}
    if are_flags(value for model in columns.all("model") for value in table.values(model)):
        cause = "the models hold only 1 and 0, which may be marks or times; give their times"
        table.fault(table.header, models[0], "AMBIGUOUS", cause)
    _remark_on_unused(table, time, [c for c in figures.possible_models if c not in columns.times()])


def _take_figures(table: Table, columns: TaskColumns, figures: NumericColumns) -> None:
    """No column is the task's own time."""
    every = figures.every
    if len(figures.possible_models) > 1:
        timed = figures.timed_models
        columns.by_role["model"] = timed if len(timed) > 1 else figures.possible_models
    elif len(every) == 1 and says_time(every[0]) and not figures.observations:
        columns.by_role["time"] = every
    elif figures.pieces:
        cause = (
            "has no standard time, and observations or parts of a time, such as "
            f"{listing((repr(each.text) for each in figures.pieces), 4)}, are no product models "
            "(for real ones, give --column model=HEADING for each)"
        )
        table.fault(table.header, None, "MISSING_COLUMN", cause)
    else:
        table.fault(table.header, None, "MISSING_COLUMN", _NO_TIMES)


def _task_times(
    table: Table, free: list[Heading], numeric: list[Heading]
) -> dict[Heading, TimeKind]:
    """The columns that could be the task's own time."""
    kinds = {each: kind for each in free if (kind := time_kind(each)) is not None}
    kinds = {each: kind for each, kind in kinds.items() if table.values(each)} or kinds
    # "Time (basic)" beside "Time (deluxe)" names a model; alone, the brackets hold a unit.
    bracketed = [each for each in kinds if each.asides]
    if len(bracketed) > 1:
        kinds = {each: kind for each, kind in kinds.items() if each not in bracketed}
    unknown = [
        each
        for each in numeric
        if each not in kinds
        and not is_other_quantity(each)
        and not is_time_component(each, numeric)
    ]

    def is_model(column: Heading) -> bool:
        """As Standard is beside Deluxe."""
        if not is_word(key_of(model_id(column)), "model_name"):
            return False
        is_plain_name = kinds[column] is TimeKind.LESSER or pattern("time").match(words_of(column))
        return any(
            is_word(key_of(model_id(each)), "model_name") or (is_plain_name and says_time(each))
            for each in unknown
        )

    return {each: kind for each, kind in kinds.items() if not is_model(each)}


def _awaits_times(column: Heading) -> bool:
    """Under "Model A", cells may be empty or crosses; under "Model", its name stands."""
    return says_model(column) and not roles.is_product(column)


def _is_minimum(column: Heading, beside: list[Heading]) -> bool:
    """Beside `Max`, `Min` is not minutes."""
    ends = r"(?i)(^|[\s_:]){}\.?$"
    return bool(re.search(ends.format("min"), column.text)) and any(
        re.search(ends.format("max"), each.text) for each in beside
    )


def _seconds_by_row(table: Table, columns: list[Heading]) -> list[list[float]]:
    """Of the first rows in which all these columns can be read."""
    numbers = Numbers(table.sheet.delimiter, lambda: (v for c in columns for v in table.values(c)))
    found = []
    for row in table.rows[:_SAMPLE_ROWS]:
        try:
            found.append([numbers.seconds(row.cells[each.column], each.unit) for each in columns])
        except (KeyError, CellError):
            continue
    return found


def _is_sum(table: Table, time: Heading, parts: list[Heading]) -> bool:
    rows = _seconds_by_row(table, [time, *parts]) if len(parts) > 1 else []
    return len(rows) > 1 and all(math.isclose(own, sum(rest), rel_tol=0.02) for own, *rest in rows)


def _time_by_frequency(
    table: Table, kinds: dict[Heading, TimeKind], numeric: list[Heading]
) -> Heading | None:
    """A task that is done four times takes its total time, if the table has that."""
    time = min(kinds, key=kinds.__getitem__, default=None)
    for frequency in (each for each in numeric if is_word(each.key, "frequency")):
        if not time or kinds[time] < TimeKind.PLAIN or kinds[time] is TimeKind.TOTAL:
            return None
        if all(row[0] == 1 for row in _seconds_by_row(table, [frequency])):
            continue
        for total in (each for each in kinds if kinds[each] is TimeKind.TOTAL):
            rows = _seconds_by_row(table, [time, frequency, total])
            if all(math.isclose(once * times, whole, rel_tol=0.02) for once, times, whole in rows):
                return total
        table.diagnostics.warn(f"The times are not multiplied by {frequency.text!r}.")
    return None


def _same_times_in_larger_unit(table: Table, among: list[Heading]) -> Heading | None:
    """Of `Time (s)` and `Time (min)` that agree but for rounding, the second adds nothing."""
    kinds = {each: kind for each in among if (kind := time_kind(each)) is not None}
    times = [each for each, kind in kinds.items() if kind is min(kinds.values())]
    units = {each: each.unit or roles.implied_unit(each) for each in times}
    if len(set(units.values()) & SECONDS_IN.keys()) != 2 or len(times) != 2:
        return None
    fine, coarse = sorted(times, key=lambda each: SECONDS_IN[units[each]])
    factors = [1 if each.unit else float(SECONDS_IN[units[each]]) for each in (fine, coarse)]
    rows = _seconds_by_row(table, [fine, coarse])
    errors = (abs(one * factors[0] - other * factors[1]) for one, other in rows)
    return coarse if all(error <= SECONDS_IN[units[coarse]] * 0.051 for error in errors) else None


def _remark_on_unused(table: Table, time: Heading, unused: list[Heading]) -> None:
    named = [each for each in unused if says_model(each) or pattern("time").match(words_of(each))]
    if len(named) == 1 and time_kind(time) is TimeKind.PLAIN:
        cause = f"{named[0].text!r} looks like one model's times, so {time.text!r} may be a second"
        table.fault(table.header, named[0], "AMBIGUOUS", f"{cause} model")
    elif unused:
        table.diagnostics.note(
            f"Times come from {time.text!r}. If {unused[0].text!r} holds a model's times, give "
            f"{as_flag('--column', 'model', unused[0].text)}, and the same for each other model."
        )
