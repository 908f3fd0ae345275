"""Which columns of numbers follow from others: sums, means, products, rates and running totals.

Each relation is tested on a sample of the rows, as a proportion and within the rounding of the
cells. Of related columns, the one that is nearest to a task's whole time stays open, and each
other one gets an account of what it is. `readings.py` chooses among the open ones.
"""

import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from coevo_client.tables.cells.grid import Row
from coevo_client.tables.cells.headings import SECONDS_IN, Heading
from coevo_client.tables.cells.quantities import unit_in
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.tasks.kinds import Kind, pieces_in, unit_of
from coevo_client.tables.tasks.rows import is_mark, numbers_in, rounding_of
from coevo_client.wording import listing, number

FACTORS = (Kind.FREQUENCY, Kind.QUANTITY, Kind.RATING, Kind.ALLOWANCE)
TELLING_ROWS = 5  # Fewer rows show a pattern by chance.
_FIRST_ROWS = 40
_FEW_VALUES = 4
_MOST_COLUMNS = 40  # The search for relations takes the cube of this.
_ROWS_PER_MISS = 12  # A relation survives a cell in so many that was typed over its formula.
_SLACK = 0.004
_LARGEST_COUNT = 10  # Whole numbers that all stay below this were not rounded.
_MOST_ALLOWANCE = 1.6  # of a standard time over the time that it comes from
_MOST_DEVIATION = 0.6  # of a standard deviation over its time
_MOST_SPREAD = 1.8  # of a task's longest observation over its shortest


@dataclass(eq=False)
class Series:
    """A column's numbers in the sampled rows. An empty cell is 0."""

    column: Heading
    kind: Kind
    values: list[float]
    errors: list[float]  # how far rounding may have moved each value
    account: str = ""  # why it is not read; empty while it is open
    has_percents: bool = False  # in its cells
    is_doubted: bool = False  # a factor that is never applied without asking

    def __str__(self) -> str:
        return repr(self.column.text)

    @property
    def is_time(self) -> bool:
        return self.kind <= Kind.OBSERVED

    def in_units_of(self, other: "Series") -> float:
        """What a 1 of this column is in the other. Without two known units, they are alike."""
        own, others = (SECONDS_IN.get(unit_of(each.column)) for each in (self, other))
        units = float(own / others) if own and others else 1.0
        return units * pieces_in(other.column) / pieces_in(self.column)


def related(table: Table, kinds: dict[Heading, Kind]) -> list[Series]:
    """The columns with their accounts, and with the kinds that their numbers show."""
    every = []
    sample = _without_gaps(table, kinds, _sample(table, list(kinds)))
    for column, kind in kinds.items():
        values = [each or 0.0 for each in numbers_in(table, column, sample)]
        is_count = all(each.is_integer() and each < _LARGEST_COUNT for each in values)
        error = 0.0 if is_count else rounding_of(values)
        percents = any(unit_in(row.cells.get(column.column, "")) == "%" for row in sample)
        every.append(Series(column, kind, values, [error] * len(values), has_percents=percents))
    tested = [each for each in every if any(each.values)]
    tested = sorted(tested, key=lambda each: not each.is_time)[:_MOST_COLUMNS]
    tested.sort(key=lambda each: each.column.column)
    for find in (_accumulations, _sums, _averages, _products, _proportions):
        find(tested)
    return every


def subtract_watch_readings(table: Table, columns: list[Heading]) -> None:
    """Continuous timing: the readings rise down each cycle and on into the next one."""
    cells = [(row, column.column) for column in columns for row in table.rows]
    if len(columns) < 2 or len(cells) <= TELLING_ROWS or len(table.rows) < 2:
        return
    readings = [x or 0.0 for column in columns for x in numbers_in(table, column)]
    steps = [now - before for before, now in itertools.pairwise([0.0, *readings])]
    if min(steps) <= 0 or any(unit_in(row.cells[column]) for row, column in cells):
        return
    # The watch may have run before the first reading, which the other cycles would show.
    first = steps[:: len(table.rows)]
    if max(first) <= _MOST_SPREAD * min(first):
        for (row, column), step in zip(cells, steps, strict=True):
            row.cells[column] = step
        table.diagnostics.note("The watch ran on: each time is a reading less the one before it.")


def _sample(table: Table, columns: list[Heading]) -> list[Row]:
    """The first rows, and later ones that show a new value in a column of few, such as a count."""
    rows = table.rows
    positions = set(range(min(len(rows), _FIRST_ROWS)))
    for column in columns:
        firsts = {rows[i].cells.get(column.column): i for i in reversed(range(len(rows)))}
        positions.update(sorted(firsts.values())[:_FEW_VALUES])
    return [rows[position] for position in sorted(positions)]


def _without_gaps(table: Table, kinds: dict[Heading, Kind], rows: list[Row]) -> list[Row]:
    """A bad cell or a forgotten time is a fault of its own, and no evidence against a relation."""
    gaps = set()
    for column in (each for each, kind in kinds.items() if kind <= Kind.OBSERVATION):
        for row, value in zip(rows, numbers_in(table, column, rows), strict=True):
            is_blank = is_mark(row.cells.get(column.column, "-"))
            if value is None and (kinds[column] <= Kind.OBSERVED or not is_blank):
                gaps.add(row.number)
    return [row for row in rows if row.number not in gaps] if 4 * len(gaps) <= len(rows) else rows


def are_alike(columns: Sequence[Series]) -> bool:
    """Whether most rows have nearly one value in these columns, as repeated observations do."""
    rows = [list(filter(None, row)) for row in zip(*(x.values for x in columns), strict=True)]
    alike = [max(row) <= _MOST_SPREAD * min(row) for row in rows if len(row) > 1]
    return 3 * sum(alike) > 2 * len(alike)


def as_factor(kind: Kind, value: float, unit: str = "") -> float:
    """A rating of 110 or 1.1, and an allowance of 10, 0.1 or 1.1, all give 1.1. Empty gives 1."""
    if kind is Kind.ALLOWANCE:
        if unit == "%" or value >= 2 or value == 1:
            return 1 + value / 100
        return value if value > 1 else 1 + value
    return (value / 100 if kind is Kind.RATING and value > 10 else value) or 1.0


def _ratio(target: Series, source: Series) -> float | None:
    """The one factor that turns each row of `source` into that of `target`, if there is one."""
    whole = sum(source.values)
    if not whole:
        return None
    # Two rows, or one value in all rows, fit some factor by chance.
    can_fit = len(target.values) > 2 and len(set(target.values)) > 1
    for factor in (source.in_units_of(target), *([sum(target.values) / whole] if can_fit else ())):
        rows = zip(target.values, target.errors, source.values, source.errors, strict=True)
        misses = (
            True
            for own, own_error, value, error in rows
            if abs(own - factor * value) > own_error + abs(factor) * error + _SLACK * abs(own)
        )
        if not any(itertools.islice(misses, len(target.values) // _ROWS_PER_MISS, None)):
            return factor / source.in_units_of(target)
    return None


def _derived(formula: Callable[..., float], first: Series, *others: Series) -> Series:
    """The formula of each row. Whole numbers are taken to be exact."""
    columns = (first, *others)
    rows = list(zip(*(each.values for each in columns), strict=True))
    steps = [x.errors[0] if x.errors[0] < 0.5 and x.kind < Kind.FREQUENCY else 0 for x in columns]
    values = [formula(*row) for row in rows]
    moved = (formula(*map(operator.add, row, steps)) for row in rows)
    errors = [abs(one - other) for one, other in zip(values, moved, strict=True)]
    return replace(first, values=values, errors=errors)


def _open(columns: list[Series], last: Kind = Kind.OTHER) -> Iterator[Series]:
    return (each for each in columns if not each.account and each.kind <= last)


def _account(columns: Sequence[Series], text: str) -> None:
    for each in columns:
        each.account = each.account or text


def _supersede(sources: Sequence[Series], target: Series, how: str) -> None:
    """A column without a unit has that of the columns from which it is worked out."""
    _account(sources, f"{how} in {target}")
    if not unit_of(target.column):
        target.column = replace(target.column, unit=unit_of(sources[0].column))


def _is_running_total(target: Series, source: Series) -> bool:
    """It may start again at each station."""
    scale = source.in_units_of(target)
    reach = 2 * target.errors[0] + source.errors[0] * scale
    rows = list(zip(target.values, [0.0, *target.values], source.values, strict=False))
    del rows[_FIRST_ROWS:]
    adds = [abs(now - before - step * scale) <= reach for now, before, step in rows]
    starts = [abs(now - step * scale) <= reach for now, _, step in rows]
    return all(map(operator.or_, adds, starts)) and 2 * starts.count(False) >= len(rows) > 2


def _sums_groups(target: Series, source: Series) -> bool:
    """As a station's load does, written once or in each of the station's rows."""
    loads = [value for value, _ in itertools.groupby(target.values[:_FIRST_ROWS]) if value]
    ends = list(itertools.accumulate(x * source.in_units_of(target) for x in source.values))
    reach = target.errors[0] + _SLACK * ends[-1]
    are_few = len(loads) > 1 and 3 * len(loads) <= 2 * sum(map(bool, source.values))
    # The sample may end inside the last group.
    totals = list(itertools.accumulate(loads if len(ends) < _FIRST_ROWS else loads[:-1]))
    return are_few and all(any(abs(x - end) <= reach for end in ends) for x in totals)


def _accumulations(columns: list[Series]) -> None:
    """A column adds up the rows of another."""
    for source in _open(columns, Kind.UNKNOWN):
        for target in (x for x in columns if x is not source and x.kind not in FACTORS):
            if _is_running_total(target, source):
                _account([target], f"the running total of {source}")
            elif _sums_groups(target, source):
                _account([target], f"sums of {source} over several rows")


def _sums(columns: list[Series]) -> None:
    """A column is the sum or the mean of neighboring columns, or of all the times among them."""
    groups = [
        run
        for pool in (list(_open(columns)), list(_open(columns, Kind.OBSERVATION)))
        for size in range(len(pool) - 1, 1, -1)
        for run in (pool[first : first + size] for first in range(len(pool) - size + 1))
        if not any(Kind.FREQUENCY <= each.kind <= Kind.RATE for each in run)
    ]
    groups += map(list, itertools.combinations(_open(columns, Kind.PART), 2))
    settled: set[Series] = set()
    for group in groups:
        scales = [each.in_units_of(group[0]) for each in group]
        total = _derived(lambda *row, scales=scales: sum(map(operator.mul, scales, row)), *group)
        targets = [x for x in columns if x not in group and x not in settled and _may_be_sum(x)]
        running = [each for each in targets if _is_running_total(each, total)]
        _account(running, f"the running total of {listing(map(str, group), 4)}")
        ratios = {each: ratio for each in targets if (ratio := _ratio(each, total))}
        means = [x for x, ratio in ratios.items() if abs(ratio * len(group) - 1) < 0.03]
        sums = [x for x, ratio in ratios.items() if abs(ratio - 1) < 0.03]
        kinds = {each.kind for each in group}
        repeats = kinds in ({Kind.OBSERVATION}, {Kind.MODEL})
        repeats |= kinds <= {Kind.UNKNOWN, Kind.NAMED_TIME} and len(group) > 2 and are_alike(group)
        if means and min(kinds) > Kind.MODEL and max(kinds) <= Kind.UNKNOWN:
            means[0].kind = min(means[0].kind, Kind.OBSERVED)
            _supersede(group, means[0], "averaged")
            repeats = True
        elif not repeats:
            means = []
        settled.update(means, sums)
        if repeats:
            _account(sums, f"the sum of {listing(map(str, group), 4)}")
        elif sums and not any(x.kind is Kind.OTHER and unit_of(x.column) for x in group):
            sums[0].kind = min(sums[0].kind, Kind.TOTAL)
            _supersede(group, sums[0], "summed")


def _may_be_sum(column: Series) -> bool:
    is_named = column.is_time or column.kind in (Kind.NAMED_TIME, Kind.UNKNOWN)
    return not column.account and is_named and len(column.values) > 1


def _products(columns: list[Series]) -> None:
    """A time is another one multiplied by a count, a rating or an allowance."""
    factors = [x for x in columns if x.kind >= Kind.UNKNOWN and len(set(x.values)) > 1]
    known = [each for each in factors if each.kind in FACTORS][:5]
    choices: list[tuple[Series, ...]] = [(each,) for each in factors]
    choices += [group for size in (2, 3) for group in itertools.combinations(known, size)]
    for source, group in itertools.product(list(_open(columns, Kind.NAMED_TIME)), choices):
        kinds = [each.kind for each in group]

        def multiplied(time: float, *row: float, kinds: list[Kind] = kinds) -> float:
            return time * math.prod(map(as_factor, kinds, row))

        product = _derived(multiplied, source, *group)
        for target in filter(_may_be_sum, columns):
            ratio = 0 if target in (source, *group) else _ratio(target, product) or 0
            if 0.97 < ratio < (_MOST_ALLOWANCE if target.is_time else 1.03) and not _ratio(
                target, _derived(float, source)
            ):
                _settle_product(target, source, group)


def _settle_product(target: Series, source: Series, factors: Sequence[Series]) -> None:
    """The numbers are the same for a count of repeats and for a batch, so the headings decide."""
    kind = factors[0].kind
    is_whole = target.kind in (Kind.STANDARD, Kind.TOTAL)
    if kind is Kind.BATCH:
        source.kind = min(source.kind, target.kind)
        _supersede([target, *factors], source, "divided")
    elif kind in FACTORS and (is_whole or kind is not Kind.QUANTITY or target.kind <= source.kind):
        target.kind = target.kind if target.is_time else Kind.TOTAL
        target.kind = Kind.STANDARD if source.kind is Kind.STANDARD else target.kind
        _supersede([source, *factors], target, "multiplied")
    elif kind is Kind.UNKNOWN and is_whole:
        _supersede([source, *factors], target, "multiplied")
    elif kind is not Kind.OTHER and source.is_time:
        target.kind = source.kind  # a rival


def _proportions(columns: list[Series]) -> None:
    """Beside a time: the same in another unit, with allowances, as a rate, or its deviation."""
    times = sorted(
        _open(columns, Kind.OBSERVED), key=lambda x: (x.kind, x.errors[0] / max(map(abs, x.values)))
    )
    for time, other in itertools.product(times, columns):
        if time is other or time.account or other.account or other.kind is Kind.MODEL:
            continue
        ratio = _ratio(other, _derived(float, time)) or 0.0
        inverse = _derived(lambda value: 1 / value if value else 0.0, time)
        if other.is_time and abs(ratio - 1) < 0.01:
            _account([other], f"the same as {time}")
        elif 1 < ratio <= _MOST_ALLOWANCE and other.is_time and other.kind <= time.kind:
            other.kind = other.kind if other.kind is Kind.NORMAL else Kind.STANDARD
            _supersede([time], other, f"raised by {number(100 * (ratio - 1), 0)}%")
        elif 1.01 < ratio <= _MOST_ALLOWANCE and other.kind in (Kind.NAMED_TIME, Kind.UNKNOWN):
            other.kind = time.kind  # a rival, which may be the time with its allowances
        elif ratio and other.kind in (Kind.UNKNOWN, Kind.OTHER):
            _account([other], f"in proportion to {time}")
        elif (
            other.kind > time.kind
            and other.errors[0]
            and not other.has_percents
            and len(set(time.values)) > 2
            and _ratio(other, inverse)
        ):
            _account([other], f"a rate that follows from {time}")
        elif is_word(other.column.key, "standard_or_deviation") and _is_small(other, time):
            other.kind = Kind.DEVIATION
            _account([other], f"the deviation of {time}")


def _is_small(column: Series, time: Series) -> bool:
    return sum(column.values) * column.in_units_of(time) < _MOST_DEVIATION * sum(time.values)


def _averages(columns: list[Series]) -> None:
    """A time that lies among its observations is their median, their mode or a trimmed mean."""
    observations = [each for each in _open(columns) if each.kind is Kind.OBSERVATION]
    rows = [[x for x in row if x] for row in zip(*(x.values for x in observations), strict=True)]
    for time in _open(columns, Kind.OBSERVED) if len(observations) > 1 and all(rows) else ():
        scale = time.in_units_of(observations[0])
        spans = zip(time.values, rows, strict=True)
        if all(0.97 * min(row) <= scale * own <= 1.03 * max(row) for own, row in spans):
            _supersede(observations, time, "averaged")
