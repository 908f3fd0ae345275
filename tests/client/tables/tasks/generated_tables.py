"""One known routing, written as a table in a seeded random mixture of layouts.

A table gets one way of stating its times, and then any of the other columns and rows that a
factory's sheet has. Whatever the mixture, a reader must give the routing's times and links, or
refuse the table.
"""

import csv
import io
import itertools
import math
import random
import re
from dataclasses import dataclass, field

from coevo_client.errors import InvalidInput
from coevo_client.tables import read_request

NAMES = (
    *("Load housing", "Mix", "Press bearing", "Date stamp", "Fit shaft", "Check total weight"),
    *("Solder leads", "Close cover", "Target alignment", "Leak test", "Label", "Output check"),
)
SECONDS = (24, 36, 12, 6, 42, 18, 54, 30, 15, 48, 9, 21)
AFTER = ((), (0,), (0,), (1,), (1, 2), (4,), (3,), (4, 5, 6), (7,), (8,), (7,), (9, 10))
GROUPS = (range(3), range(3, 7), range(7, 9), range(9, 12))
PLAIN = ("Time", "Task time", "Duration", "Cycle time", "Standard time", "Operation time", "Dauer")
TOTAL = ("Total time", "Total", "Sum", "Total task time")


@dataclass
class Layout:
    """A table under construction. A column is its heading and a cell for each task."""

    draw: random.Random
    unit: str
    times: list[float]
    columns: list[tuple[str, list]] = field(default_factory=list)
    additive: list[int] = field(default_factory=list)  # the columns that a total row sums

    def pick(self, *choices):
        return self.draw.choice(choices)

    def add(self, heading, cells):
        self.columns.append((heading, list(cells)))

    def add_time(self, heading, cells):
        self.additive.append(len(self.columns))
        self.add(self.pick("{} ({})", "{} [{}]").format(heading, self.unit), cells)

    def each(self, *choices):
        """A choice for each task. Every choice occurs."""
        cells = [*choices, *self.draw.choices(choices, k=len(NAMES) - len(choices))]
        self.draw.shuffle(cells)
        return cells

    def divided_by(self, factors):
        return [time / factor for time, factor in zip(self.times, factors, strict=True)]


def plain(table):
    table.add_time(table.pick(*PLAIN), table.times)


def per_lot(table):
    words, size = table.pick(("per dozen", 12), ("per 100 pcs", 100), ("/ 1000", 1000))
    table.add_time(f"{table.pick(*PLAIN)} {words}", [size * time for time in table.times])


def observations(table, means):
    count = table.pick(3, 4, 5)
    label = table.pick("{}", "Obs {}", "T{}", "Cycle {}", "Run {}", "Reading {}")
    errors = [[table.draw.uniform(-0.1, 0.1) for _ in range(count)] for _ in means]
    for i in range(count):
        cells = (x * (1 + e[i] - sum(e) / count) for x, e in zip(means, errors, strict=True))
        table.add_time(label.format(i + 1), cells)
    if table.pick(True, False):
        table.add_time(table.pick(*TOTAL), [count * mean for mean in means])


def study(table):
    observations(table, table.times)
    if table.pick(True, True, False):
        table.add_time(table.pick("Average", "Mean", "Avg time", "Mittelwert"), table.times)


def rated_study(table):
    ratings = table.each(90, 100, 110, 120)
    allowances = table.pick(table.each(10, 12, 15), [15] * len(NAMES))
    normal = table.divided_by([1 + each / 100 for each in allowances])
    observed = [time * 100 / rating for time, rating in zip(normal, ratings, strict=True)]
    if table.pick(True, False):
        observations(table, observed)
    table.add_time(table.pick("Observed time", "Average time", "Cycle time"), observed)
    form = table.pick("{}%".format, str, lambda percent: percent / 100)
    table.add(table.pick("Rating", "Performance rating", "Pace"), map(form, ratings))
    if table.pick(True, False):
        table.add_time(table.pick("Normal time", "Basic time"), normal)
    table.add(table.pick("Allowance", "PFD", "Allowances"), map(form, allowances))
    if table.pick(True, True, False):
        table.add_time(table.pick("Standard time", "Std time", "Allowed time"), table.times)


def allowances_as_times(table):
    normal = [time / 1.12 for time in table.times]
    table.add_time(table.pick("Normal time", "Basic time"), normal)
    for name, percent in (("Personal", 5), (table.pick("Fatigue", "Delay"), 7)):
        table.add(f"{name} ({percent}%)", [time * percent / 100 for time in normal])
    table.add_time("Standard time", table.times)


def parts(table):
    first, second = table.pick(
        ("Work time", "Walk time"),
        ("Manual", "Walking"),
        ("VA time", "NVA time"),
        ("Assembly time", "Handling time"),
        ("Fit", "Get"),
    )
    shares = table.each(0, 0.1, 0.2, 0.3)
    table.add_time(first, [time * (1 - x) for time, x in zip(table.times, shares, strict=True)])
    table.add_time(second, [time * x for time, x in zip(table.times, shares, strict=True)])
    if table.pick(True, True, True, False):
        table.add_time(table.pick(*TOTAL, "Cycle time", "Standard time"), table.times)


def repeated(table):
    counts = table.each(1, 2, 3, 4)
    table.add_time(table.pick(*PLAIN, "Unit time", "Time each"), table.divided_by(counts))
    has_total = table.pick(True, True, False)
    known = ("Qty", "Quantity", "Frequency", "Reps")
    table.add(table.pick(*known, *(("Screws", "Off") if has_total else ())), counts)
    if has_total:
        table.add_time(table.pick(*TOTAL), table.times)


def batched(table):
    sizes = table.each(1, 2, 4)
    cycles = table.divided_by([1 / size for size in sizes])
    table.add_time(table.pick("Cycle time", "Time", "Process time"), cycles)
    table.add(table.pick("Pcs per cycle", "Parts/cycle", "Cavities", "Base quantity"), sizes)
    if table.pick(True, False):
        table.add_time("Time per piece", table.times)


def column_for_each_station(table):
    names = table.pick(("Frame", "Motor", "Test", "Pack"), [f"Operator {n}" for n in "ABCD"])
    for name, group in zip(names, GROUPS, strict=True):
        table.add_time(name, [time if i in group else "" for i, time in enumerate(table.times)])


WAYS = (
    *(plain, plain, per_lot, study, rated_study, allowances_as_times),
    *(parts, repeated, batched, column_for_each_station),
)


def add_other_figures(table):
    """Columns that follow from the times, or have nothing to do with them."""
    unit = table.unit
    times = table.times
    running = list(itertools.accumulate(times))
    figures = [
        (table.pick("Cumulative", f"Elapsed ({unit})", f"Running total ({unit})"), running),
        (table.pick("Units/hour", "UPH", "Capacity", "Pcs per hr"), [3600 // x for x in SECONDS]),
        (table.pick("% of work", "Share (%)"), [100 * x / running[-1] for x in times]),
        (table.pick("Operators", "No. of workers", "Headcount"), table.each(1, 2)),
        (table.pick("Cost", "Labor cost", "Rate ($)"), [0.007 * x for x in SECONDS]),
        (f"Setup time ({unit})", table.each(0, 5, 10, 30)),
        (table.pick("Std dev", "Variance", "SD"), [x * table.draw.uniform(0, 0.2) for x in times]),
        (table.pick("Tool", "Fixture", "Machine type"), table.each("Press", "Driver", "")),
        (table.pick("Category", "Type", "VA/NVA"), table.each("VA", "NVA")),
        ("Remarks", table.each("", "new", "see drawing 12")),
    ]
    if (
        len(table.columns) == 1
        and "per" not in table.columns[0][0]
        and "/" not in table.columns[0][0]
    ):
        figures.append((f"Total time ({unit})", running))
        figures.append((f"Std ({unit})", [x * table.draw.uniform(0.05, 0.2) for x in times]))
    for heading, cells in table.draw.sample(figures, table.pick(0, 1, 2, 3)):
        table.add(heading, cells)


def table_text(seed):
    """The table as CSV, and whether it states the links."""
    draw = random.Random(seed)
    unit, scale = draw.choice((("s", 1), ("sec", 1), ("min", 60)))
    table = Layout(draw, unit, [each / scale for each in SECONDS])
    draw.choice(WAYS)(table)
    add_other_figures(table)
    form = table.pick("{}", "OP{}0", "T-{}", "")
    ids = [form.format(number) for number in range(1, len(NAMES) + 1)] if form else NAMES
    labels = [(table.pick("Operation", "Element", "Task name", "Activity"), NAMES)]
    has_links = table.pick(True, False)
    if form:
        labels.insert(0, (table.pick("No", "ID", "Step no", *(["Ref"] if has_links else [])), ids))
    if has_links:
        separator = table.pick("; ", ", ", *(["-"] if form == "{}" else []))
        lists = [separator.join(ids[i] for i in each) or table.pick("", "-") for each in AFTER]
        lists[-1] = table.pick(lists[-1], "All")
        table.add(table.pick("Predecessors", "Depends on", "Must follow"), lists)
    if table.pick(True, False, False):
        names = table.pick(("1", "2", "3", "4"), ("Trim 1", "Trim 2", "Chassis 1", "Final 1"))
        cells = [name for name, group in zip(names, GROUPS, strict=True) for _ in group]
        table.add(table.pick("Station", "Work center"), cells)
    columns = labels + table.columns
    rows = [list(row) for row in zip(*([name, *cells] for name, cells in columns), strict=True)]
    if table.pick(*[False] * 11, True):
        rows = [list(row) for row in zip(*rows, strict=True)]
    else:
        rows = with_other_rows(table, rows, len(labels))
    return as_csv(rows, table.pick(",", ";", "\t")), has_links


def with_other_rows(table, rows, labels):
    """Titles, section headings, subtotals, a form's unused rows, a total and figures below it."""
    header, *tasks = rows
    summed = [labels + each for each in table.additive]

    def line(label, figures):
        cells = [figures.get(column, "") for column in range(len(header))]
        cells[labels - 1] = label
        return cells

    def total(label, group):
        return line(label, {c: sum(tasks[i][c] or 0 for i in group) for c in summed})

    style = table.pick("", "", "headings", "sums above", "sums below")
    names = table.pick(
        ["Station 1", "Station 2", "Station 3", "Station 4"], ["BASE", "DRIVE", "TEST", "PACK"]
    )
    body = []
    for name, group in zip(names, GROUPS, strict=True):
        body += {"headings": [line(name, {})], "sums above": [total(name, group)]}.get(style, [])
        body += [tasks[i] for i in group]
        if style == "sums below":
            body.append(total(table.pick("Subtotal", f"Total {name}", name), group))
    if labels > 1 and tasks[0][0] == "1" and table.pick(True, False):
        body += [[number, *[""] * (len(header) - 1)] for number in (13, 14, 15)]
    if table.pick(True, False):
        body.append(total(table.pick("Total", "Grand total", "Total work content"), range(12)))
        figures = {"Slowest step": 54, "Heads needed": 6, "Takt time": 60, "Total operators": 7}
        for label in table.draw.sample(sorted(figures), table.pick(0, 1, 2)):
            body.append(line(label, {summed[-1]: figures[label]}))
    if table.pick(True, False, False):
        body += [[], ["Prepared by", "J. Doe"]]
    title = table.pick([], [["Motor line"], []], [["Working time (min)", 450], ["Demand", 400], []])
    return [*title, header, *body]


def as_csv(rows, delimiter):
    def written(cell):
        text = f"{round(cell, 4):g}" if isinstance(cell, float) else cell
        return text.replace(".", ",") if delimiter == ";" and isinstance(cell, float) else text

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([map(written, row) for row in rows])
    return text.getvalue()


def outcome(seed, folder):
    """`read`, `refused` or `misread`. A refusal must offer flags that give the routing's work."""
    text, has_links = table_text(seed)
    path = folder / "generated.csv"
    path.write_text(text, newline="")
    try:
        balance = read_request(path, centers=4).request.balance
    except InvalidInput as error:
        offered = map(float, re.findall(r"(\d[\d.]*) s of work", str(error)))
        helps = any(math.isclose(work, sum(SECONDS), rel_tol=0.005) for work in offered)
        return "refused" if helps else "refused without help"
    ids = [task.id for task in balance.tasks]
    if balance.models or len(ids) != len(NAMES):
        return "misread"
    pairs = zip(balance.tasks, SECONDS, strict=True)
    times_agree = all(math.isclose(task.seconds, time, rel_tol=0.005) for task, time in pairs)
    after = [tuple(sorted(ids.index(x) for x in task.after if x in ids)) for task in balance.tasks]
    links_agree = after[:-1] == list(AFTER[:-1]) and after[-1][-2:] == AFTER[-1]
    return "read" if times_agree and (links_agree or not has_links) else "misread"
