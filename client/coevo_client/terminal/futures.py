"""All generations at a glance: a row for each, drawn as a tree where futures branch."""

from collections import Counter
from collections.abc import Sequence

from coevo_client.terminal.page import Column, Page
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.tree import Branch, Position
from coevo_client.wording import Names, count, money, percent

_MOST_ROWS = 45
_MOST_STATIONS_SPELLED = 8
_WIDE_TERMINAL = 100
_SHORTEST_NAME = 12


def show_tree(page: Page, plan: PlanView) -> None:
    rows = plan.tree if page.full else _earliest(plan.tree)
    result = "profit" if plan.earns else "cost"
    columns = _figures(rows, wide=page.width >= _WIDE_TERMINAL)
    if plan.has_branches:
        columns.insert(0, Column("Chance", [percent(each.chance) for each in rows]))
        columns.append(Column(f"Total {result}", [money(each.total) for each in rows]))
    taken = sum(max(map(len, [each.heading, *each.cells])) + 2 for each in columns)
    labels = [_label(each.position, plan.names, page, page.width - taken - 3) for each in rows]
    page.heading("The futures" if plan.has_branches else "The generations")
    page.table(Column("Generation", labels, "left", whole=True), *columns, cut=False)
    if plan.has_branches:
        page.line(
            f"Total {result} is the net present {result} from today to the end of that future. "
            "Where several futures follow, it is their expected value.",
            "dim",
            indent=2,
        )
    if left_out := len(plan.tree) - len(rows):
        page.line(f"... and {count(left_out, 'later generation')} (--full shows all)", "dim", 2)


def _figures(rows: Sequence[Branch], wide: bool) -> list[Column]:
    lines = [each.generation.indicators for each in rows]
    layouts = [[station.centers for station in each.generation.figures.stations] for each in rows]
    parallel = any(sum(each) > len(each) for each in layouts)
    columns = [Column("Volume", [str(each.volume) for each in lines])]
    if parallel and max(map(len, layouts)) <= _MOST_STATIONS_SPELLED:
        columns.append(Column("Centers", ["+".join(map(str, each)) for each in layouts]))
    else:
        if parallel and wide:
            columns.append(Column("Stations", [str(each.stations) for each in lines]))
        columns.append(Column("Centers", [str(each.centers) for each in lines]))
    if any(each.generation.figures.shift_plan for each in rows):
        worked = [each.generation.hours for each in rows]
        columns.append(Column("Hours", [x.short if x else "" for x in worked], "left", whole=True))
    if wide:
        columns.append(Column("People", [str(each.people) for each in lines]))
        columns.append(Column("Moves", [str(each.tasks_moved) for each in lines]))
    return [*columns, Column("Downtime", [str(each.downtime) for each in lines])]


def _label(position: Position, names: Names, page: Page, width: int) -> str:
    """A row stays one line. A long name keeps its end, which tells the branches apart."""
    guides = _guides(position, page)
    name = names.branch(position.number)
    width = max(width - len(guides), _SHORTEST_NAME)
    if len(name) > width:
        start = f"{position.number} ..."
        name = start + name[len(start) - width :]
    return guides + name


def _earliest(branches: Sequence[Branch]) -> list[Branch]:
    """As many whole levels of the tree as fit, and at least two."""
    sizes = Counter(each.position.depth for each in branches)
    depth = 2
    while sizes[depth + 1] and sum(sizes[level] for level in range(depth + 2)) <= _MOST_ROWS:
        depth += 1
    return [each for each in branches if each.position.depth <= depth]


def _guides(position: Position, page: Page) -> str:
    trunk, middle, last = "|+`" if page.ascii_only else "\u2502\u251c\u2514"
    marks = [trunk if more else " " for more in position.forks]
    if position.starts_branch:
        marks[-1] = middle if position.forks[-1] else last
    return "".join(f"{mark} " for mark in marks)
